"""The links of Cooja's and TOSSIM's files, as the SNRs at which ns-3's PHY does as they would."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..limits import MAX_LINKS
from ..readers.cooja import DISK_MEDIA, read_cooja
from ..readers.text.names import in_natural_order
from ..readers.tossim import read_tossim
from . import phy

_UNDECODABLE_SNR_DB = -5.1  # just too faint for the PHY to lock on to
_TOSSIM_HALF_SNR_DB = 4.6  # where TOSSIM's curve for the CC2420 delivers half of the frames


class Links(NamedTuple):
    """Directed links, for a sender at 0 dBm."""

    names: list[str]
    pairs: list[tuple[int, int]]
    snr_db: Floats
    assumptions: list[str]
    positions: Floats | None = None


def cooja_links(path: Path, size: int) -> Links:
    """Within the transmitting range a link delivers Cooja's share of frames, and beyond it none."""
    places, medium, disks, assumptions = read_cooja(path)
    if disks is None:
        raise InputError(
            f"{path}: its radio medium is {medium}, but only {' and '.join(DISK_MEDIA)} can be "
            'followed; topology.kind = "positions" takes the places alone'
        )
    positions = np.array(list(places.values()))
    pairs: list[tuple[int, int]] = []
    for sender, place in enumerate(positions):
        # As in Cooja, a mote exactly at the greater range is out of reach.
        near = np.linalg.norm(positions - place, axis=1) < max(disks.range_m, disks.interference_m)
        pairs += [(sender, to) for to in np.flatnonzero(near).tolist() if to != sender]
        if len(pairs) > 2 * MAX_LINKS:
            raise InputError(
                f"{path}: more than the limit of {MAX_LINKS:,} pairs of motes hear or disturb "
                "each other"
            )
    senders, receivers = np.array(pairs, dtype=int).reshape(-1, 2).T
    metres = np.linalg.norm(positions[senders] - positions[receivers], axis=1)
    inside = (metres <= disks.range_m) & (disks.range_m > 0)
    if len(places) > 1 and not inside.any():
        raise InputError(f"{path}: no two motes are within its range of {disks.range_m:g} m")

    lost = (1 - disks.rx_ratio) * (metres / (disks.range_m or 1)) ** 2
    if medium == "UDGMConstantLoss":
        lost = np.full(len(pairs), 1 - disks.rx_ratio)
    pdr = np.where(inside, disks.tx_ratio * (1 - lost), 0)
    snr_db = np.maximum(phy.measured_snr(pdr, size), _UNDECODABLE_SNR_DB)
    if not inside.all():
        assumptions.append(
            f"in Cooja a sender {disks.range_m:g} to {disks.interference_m:g} m away destroys "
            "any reception. Here it only adds to the noise, so there are fewer collisions."
        )
    if disks.tx_ratio < 1:
        assumptions.append(
            "success_ratio_tx is drawn for each receiver, where Cooja draws it once for all."
        )
    return Links(list(places), pairs, snr_db, assumptions, positions)


def tossim_links(path: Path, size: int) -> Links:
    """Each gain over its receiver's floor, shifted so that both radios lose half at one gain."""
    gains_db, floors_dbm, assumptions = read_tossim(path)
    names = in_natural_order(floors_dbm)
    number = {name: i for i, name in enumerate(names)}
    snr_db = np.array([db - floors_dbm[receiver] for (_, receiver), db in gains_db.items()])
    shift_db = phy.snr_for(np.array([0.5]), size).item() - _TOSSIM_HALF_SNR_DB
    pairs = [(number[sender], number[receiver]) for sender, receiver in gains_db]
    return Links(names, pairs, snr_db + shift_db, assumptions)

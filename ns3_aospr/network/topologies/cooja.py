"""A Cooja simulation's links, as the SNRs at which ns-3's PHY does as Cooja would."""

from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np

from ...errors import InputError
from ...limits import MAX_LINKS
from ...readers.cooja import DISK_MEDIA, is_cooja, read_cooja
from .. import phy
from ..measured import Links, from_links
from ..network import Network
from ..radio import Radio
from .kind import Topology

_UNDECODABLE_SNR_DB = -5.1  # just too faint for the PHY to lock on to


class Cooja(Topology):
    """The motes and unit-disk links of a Cooja simulation (.csc)."""

    measured: ClassVar[bool] = True

    kind: Literal["cooja"]
    file: str

    def build(self, radio: Radio, size: int) -> Network:
        return from_links(cooja_links(Path(self.file), size), radio, size)

    @classmethod
    def recognises(cls, text: str) -> bool:
        return is_cooja(text)

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        simulation = read_cooja(path)
        if simulation.disks:
            return {}
        notes.append(
            f"{path}: its radio medium ({simulation.medium}) cannot be followed, so only the "
            "places are taken."
        )
        return {"kind": "positions"}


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


TOPOLOGY = Cooja

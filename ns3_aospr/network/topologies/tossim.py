"""TOSSIM's gains, as the SNRs at which ns-3's PHY does as TOSSIM would."""

from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from ...readers.text.names import in_natural_order
from ...readers.tossim import is_tossim, read_tossim
from .. import phy
from ..measured import Links, from_links
from ..network import Network
from ..radio import Radio
from .kind import Topology

_TOSSIM_HALF_SNR_DB = 4.6  # where TOSSIM's curve for the CC2420 delivers half of the frames


class Tossim(Topology):
    """The gains and noise floors of a TOSSIM topology file."""

    measured: ClassVar[bool] = True

    kind: Literal["tossim"]
    file: str

    def build(self, radio: Radio, size: int) -> Network:
        return from_links(tossim_links(Path(self.file), size), radio, size)

    @classmethod
    def recognises(cls, text: str) -> bool:
        return is_tossim(text)


def tossim_links(path: Path, size: int) -> Links:
    """Each gain over its receiver's floor, shifted so that both radios lose half at one gain."""
    gains_db, floors_dbm, assumptions = read_tossim(path)
    names = in_natural_order(floors_dbm)
    number = {name: i for i, name in enumerate(names)}
    snr_db = np.array([db - floors_dbm[receiver] for (_, receiver), db in gains_db.items()])
    shift_db = phy.snr_for(np.array([0.5]), size).item() - _TOSSIM_HALF_SNR_DB
    pairs = [(number[sender], number[receiver]) for sender, receiver in gains_db]
    return Links(names, pairs, snr_db + shift_db, assumptions)


TOPOLOGY = Tossim

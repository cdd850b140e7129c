"""Nodes at the places that a file lists."""

from pathlib import Path
from typing import Literal

from ...readers.cooja import is_cooja, read_cooja
from ...readers.positions import read_positions
from ...readers.text.decoding import read_text
from ..network import Network
from ..placed import from_places
from ..radio import Radio
from .kind import Topology


class Positions(Topology):
    """A file of `id x y [z]` in metres, or the places alone of a Cooja simulation."""

    kind: Literal["positions"]
    file: str

    def build(self, radio: Radio, size: int) -> Network:
        path = Path(self.file)
        if is_cooja(read_text(path)):
            places, _, _, assumptions = read_cooja(path)
        else:
            places, assumptions = read_positions(path), []
        return from_places(places, assumptions, radio, size)


TOPOLOGY = Positions

"""Reads a movement file, in whichever of the three formats it is."""

from pathlib import Path

import numpy as np

from ..text.decoding import read_text
from ..text.once import kept
from .ns2 import read_ns2
from .waypoints import BONNMOTION, COOJA, read_bonnmotion, read_cooja_positions, waypoint_format


@kept
def read_movements(path: Path) -> dict[str, np.ndarray]:
    """Each node's waypoints, as `read_ns2` gives them."""
    text = read_text(path)
    form = waypoint_format(path, text)
    if form == BONNMOTION:
        return read_bonnmotion(path, text)
    return read_cooja_positions(path, text) if form == COOJA else read_ns2(path)

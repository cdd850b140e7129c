"""Nodes on a grid."""

from typing import Literal

import numpy as np

from ...table import Count, Metres
from ..network import Network, check_size
from ..placed import from_positions
from ..radio import Radio
from .kind import Topology


class Grid(Topology):
    """Rows and columns, numbered row by row from 0 at the origin."""

    kind: Literal["grid"] = "grid"
    rows: Count = 4
    columns: Count = 4
    spacing_m: Metres = 70

    def build(self, radio: Radio, size: int) -> Network:
        check_size(self.rows * self.columns)
        rows, columns = np.divmod(np.arange(self.rows * self.columns), self.columns)
        positions = self.spacing_m * np.column_stack([columns, rows, np.zeros_like(rows)])
        return from_positions(positions, radio, size)


TOPOLOGY = Grid

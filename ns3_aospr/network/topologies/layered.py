"""Layers of relays between two ends."""

from typing import Literal

import numpy as np

from ...table import Count, Metres
from ..network import Network, check_size
from ..placed import from_positions
from ..radio import Radio
from .kind import Topology


class Layered(Topology):
    """A source, layers of relays, and a destination."""

    kind: Literal["layered"]
    layers: Count = 3
    width: Count = 3
    spacing_m: Metres = 70
    lane_m: Metres = 40

    def build(self, radio: Radio, size: int) -> Network:
        check_size(self.layers * self.width + 2)
        lanes = self.lane_m * (np.arange(self.width) - (self.width - 1) / 2)
        xs = self.spacing_m * np.arange(self.layers + 2)
        points = [(0, 0, 0), *((x, y, 0) for x in xs[1:-1] for y in lanes), (xs[-1], 0, 0)]
        return from_positions(np.array(points), radio, size)


TOPOLOGY = Layered

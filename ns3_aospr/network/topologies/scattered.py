"""Nodes at random."""

from typing import Annotated, Literal

import networkx as nx
import numpy as np
from pydantic import Field

from ...limits import MAX_NODES
from ...table import Metres, Seed
from ..network import Network
from ..placed import from_positions
from ..radio import Radio
from .kind import Topology

_MOST_DRAWS = 20  # if so many layouts leave the corners apart, the nodes are too sparse


class Scattered(Topology):
    """Nodes at random in a rectangle; the first and the last at opposite corners."""

    kind: Literal["random"]
    nodes: Annotated[int, Field(ge=2, le=MAX_NODES)] = 16
    width_m: Metres = 210
    height_m: Metres = 210
    seed: Seed = 1

    def build(self, radio: Radio, size: int) -> Network:
        """Keeps the first layout in which the corners are joined, or else the last."""
        rng = np.random.default_rng(self.seed)
        corner = np.array([self.width_m, self.height_m, 0])
        for _ in range(_MOST_DRAWS):
            positions = (corner * rng.random((self.nodes, 3))).round(2)
            positions[0], positions[-1] = 0, corner
            network = from_positions(positions, radio, size)
            if nx.has_path(network.graph, 0, self.nodes - 1):
                break
        return network


TOPOLOGY = Scattered

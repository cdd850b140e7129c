"""Nodes that move as a file says."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ...errors import InputError
from ...limits import MAX_NODES
from ...readers.mobility.movements import read_movements
from ...table import Point
from ..network import Network
from ..placed import from_positions
from ..radio import Radio
from .kind import Topology

_LEAST_SIDE_M = 10  # of the area for standing nodes, so that they stand apart


class Ns2(Topology):
    """Places and movements from an ns-2 movement file, and any more nodes that stand still."""

    kind: Literal["ns2"]
    file: str
    standing: Annotated[list[Point], Field(max_length=MAX_NODES)] = []

    def build(self, radio: Radio, size: int) -> Network:
        """At time 0, with its tracks. Standing nodes take the numbers after the file's."""
        tracks = read_movements(Path(self.file))
        places = {name: track[0, 1:].tolist() for name, track in tracks.items()}
        for number, point in enumerate(self.standing, max(map(int, tracks)) + 1):
            places[str(number)] = [*point, 0][:3]
        if len(places) == 1:
            raise InputError(
                f"{self.file}: it has only one node; add more with topology.standing = [[x, y]]"
            )
        network = from_positions(np.array(list(places.values())), radio, size, list(places))
        network.tracks = dict(enumerate(tracks.values()))
        network.ends_s = max(float(track[-1, 0]) for track in tracks.values())
        return network

    @classmethod
    def recognises(cls, text: str) -> bool:
        return "$" in text and bool(re.search(r"(?i)\$node_?\s*\(", text))

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        tracks = read_movements(path)
        if len(tracks) != 1:
            return {}
        (track,) = tracks.values()
        low, high = track[:, 1:3].min(axis=0), track[:, 1:3].max(axis=0)
        xs, ys = np.linspace(low, np.maximum(high, low + _LEAST_SIDE_M), 3).round(1).T.tolist()
        notes.append(f"{path}: it has one node, so nine that stand still are spread over its area.")
        return {"standing": [[x, y] for y in ys for x in xs]}


TOPOLOGY = Ns2

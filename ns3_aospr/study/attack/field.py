"""Where an emitter may stand, and how loud it is there."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...learning.routes.dag import Floats
from ...scenario.attacks import Emitter, PlacedAttack
from ...scenario.checks.idle_jammers import gains_db
from ...scenario.keys.jammers import JammerTable
from ...scenario.prepared import PreparedScenario

Place = tuple[float, ...] | int
"""A point (x, y, z) in metres; on measured links, a node's number."""

_DIGITS = 2  # of a coordinate in metres, as it is written to a file
_CLEARANCE_M = 0.02  # outside the keep-out, so that rounding does not take a point back in
_MOST_NODES = 300  # that sites are made from: the busiest
_MOST_OF_A_SORT = 400  # midpoints of links, or points on the edge of the keep-out
_LATTICE_POINTS = 9  # along each side of the field
_RING_POINTS = 16  # round each end of a flow
_SITES_A_LINK = 4  # sites nearer to each other than this share of a link count as one


class Field:
    """The rectangle round the nodes and half a link more, less the keep-out round the flows' ends.

    Measured links have no geometry. There the places are the nodes, and any keep-out above 0
    spares the ends. Nodes that move count where they start.
    """

    def __init__(self, prepared: PreparedScenario) -> None:
        self._scenario = prepared.scenario
        self._network = network = replace(prepared.network, tracks={})
        self.ends = sorted({end for r in prepared.route_sets for end in (r.source, r.destination)})
        self.on_nodes = bool(network.changes) or network.positions is None
        self.link_m = 1.0
        """The median length of a link."""
        if not self.on_nodes:
            assert network.positions is not None
            self._positions = positions = network.positions
            self._links = np.array(network.graph.edges)
            lengths_m = np.linalg.norm(np.subtract(*positions[self._links.T]), axis=1)
            self.link_m = max(1.0, float(np.median(lengths_m)))
            margin_m = np.array([self.link_m / 2, self.link_m / 2, 0])
            self.corners = np.array([positions.min(0) - margin_m, positions.max(0) + margin_m])

    def clearance_m(self, place: Place, to: Place | None = None) -> float:
        """How near a place, or the straight way from it `to` another, comes to a flow's end."""
        if self.on_nodes:
            return 0.0 if place in self.ends else math.inf
        start, ends = self._point(place), self._positions[self.ends]
        way = np.zeros(3) if to is None else self._point(to) - start
        along = np.clip((ends - start) @ way / max(float(way @ way), 1e-12), 0, 1)
        return float(np.linalg.norm(start + along[:, None] * way - ends, axis=1).min())

    def sites(self, keep_out_m: float, loads: Floats, also: Sequence[Place] = ()) -> list[Place]:
        """The places worth a thought: at busy nodes, between them, and along the keep-out.

        `loads` says how busy each node is. The field is widened to hold the places of `also`,
        which are sites too where the keep-out allows.
        """
        busiest = np.argsort(-loads.round(9), kind="stable").tolist()
        nodes = [n for n in busiest if self.clearance_m(n) >= keep_out_m][:_MOST_NODES]
        written = [self.site_at(place) for place in also if self.clearance_m(place) >= keep_out_m]
        if self.on_nodes:
            return list(dict.fromkeys([*nodes, *written]))
        held = np.array([*self.corners, *map(self._point, also)])
        low, high = held.min(axis=0), held.max(axis=0)
        between = self._links[np.argsort(-loads[self._links].sum(axis=1).round(9), kind="stable")]
        lattice = np.meshgrid(*np.linspace(low, high, _LATTICE_POINTS).T[:2], (low + high)[2] / 2)
        sorts = [
            self._positions[nodes],
            self._along_keep_out(keep_out_m + _CLEARANCE_M, busiest),
            self._positions[between].mean(axis=1),
            np.stack(lattice, axis=-1).reshape(-1, 3),
        ]
        by_cell: dict[Any, Place] = {}
        for points in sorts:
            room = len(by_cell) + _MOST_OF_A_SORT
            inside = ((low <= points) & (points <= high)).all(axis=1)
            for point in points[inside].round(_DIGITS) + 0.0:
                place = tuple(point.tolist())
                cell = tuple((point * _SITES_A_LINK / self.link_m).round())
                if cell not in by_cell and self.clearance_m(place) >= keep_out_m:
                    by_cell[cell] = place
                if len(by_cell) == room:
                    break
        return list(dict.fromkeys([*by_cell.values(), *written]))

    def site_at(self, place: Place) -> Place:
        """The place as `sites` has it: a point, unless the links are measured."""
        return place if self.on_nodes else tuple(self._point(place).tolist())

    def gains(self, places: Sequence[Place]) -> Floats:
        """The share of an emitter's power that arrives: a row a place, and a column a node."""
        emitters = [Emitter(node=p) if isinstance(p, int) else Emitter(p) for p in places]
        attack = PlacedAttack(JammerTable(kind="constant", node=0), emitters)
        return 10 ** (gains_db(self._scenario, self._network, attack) / 10)

    def keys_of(self, places: Sequence[Place]) -> dict[str, Any]:
        """The key of a jammer's table that puts its emitters at these places."""
        if self.on_nodes:
            return {"nodes": [self._network.names[p] for p in places if isinstance(p, int)]}
        points = [self._point(place).tolist() for place in places]
        return {"positions": [point if point[2] else point[:2] for point in points]}

    def _point(self, place: Place) -> Floats:
        return self._positions[place] if isinstance(place, int) else np.array(place, dtype=float)

    def _along_keep_out(self, radius_m: float, busiest: list[int]) -> Floats:
        """The nearest allowed points to the ends' neighbourhood: first to the nodes in it."""
        ends = self._positions[self.ends]
        offsets = self._positions[busiest[:_MOST_NODES], None] - ends
        metres = np.linalg.norm(offsets, axis=2)
        nodes, near = np.nonzero((metres > 0) & (metres < radius_m))
        pushed = ends[near] + offsets[nodes, near] * (radius_m / metres[nodes, near])[:, None]
        angles = np.linspace(0, 2 * np.pi, _RING_POINTS, endpoint=False)
        ring = radius_m * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        by_push = np.argsort(-metres[nodes, near], kind="stable")
        return np.vstack([pushed[by_push], (ends[:, None] + ring).reshape(-1, 3)])

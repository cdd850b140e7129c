"""Draws the scenarios of the hard regimes, by rules that know no router.

A draw is thrown away only for its geometry: if it lacks what its regime is about, or if the
jammers can close every route at once.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from ns3_aospr.errors import InputError
from ns3_aospr.learning.routes.orientation import least_etx
from ns3_aospr.network import phy
from ns3_aospr.scenario.checks.reach import safe_routes
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

Keys = dict[str, Any]

_MOST_TRIES = 2000


class _UnfitError(Exception):
    """The draw is not of its regime, or is hopeless."""


def draw(regime: str, rng: Generator) -> Keys:
    """The first draw that fits the regime."""
    for _ in range(_MOST_TRIES):
        try:
            return DRAWS[regime](rng)
        except _UnfitError:
            continue
    raise RuntimeError(f"no {regime} scenario in {_MOST_TRIES} draws")


def _require(condition: object) -> None:
    if not condition:
        raise _UnfitError


def _one(rng: Generator, *options: Any) -> Any:
    return options[rng.integers(len(options))]


def _between(rng: Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


class _Ground:
    """A network of about `rows` × `columns` nodes, with a flow along it and no jammer yet."""

    def __init__(
        self,
        rng: Generator,
        rows: tuple[int, int],
        columns: tuple[int, int],
        spacing_m: tuple[float, float] = (52, 78),
        kinds: Sequence[str] = ("grid", "random", "layered"),
    ) -> None:
        self.rng = rng
        across, along = (int(rng.integers(low, high + 1)) for low, high in (rows, columns))
        step_m, kind = _between(rng, *spacing_m), _one(rng, *kinds)
        shapes: dict[str, Keys] = {
            "grid": {"rows": across, "columns": along, "spacing_m": step_m},
            "random": {
                "nodes": across * along,
                "width_m": round(0.9 * step_m * (along - 1)),
                "height_m": round(0.9 * step_m * (across - 1)),
                "seed": int(rng.integers(10**6)),
            },
            "layered": {
                "layers": along - 2,
                "width": across,
                "spacing_m": step_m,
                "lane_m": round(step_m * rng.uniform(0.55, 0.85)),
            },
        }
        self.keys: Keys = {
            "payload_bytes": _one(rng, 8, 20, 20, 40, 60),
            "topology": {"kind": kind, **shapes[kind]},
            "radio": {"fading_m": _one(rng, 1.5, 2, 3, 5)},
        }
        if kind == "grid":
            first, last = (along * rng.integers(across, size=2)).tolist()
            self.keys["flows"] = [{"source": first, "destination": last + along - 1}]
        try:
            prepared = prepare(load_scenario(self.keys))
        except InputError:  # the ends are not joined, or their route does not fit a frame
            raise _UnfitError from None
        assert prepared.network.positions is not None
        self.graph, self.places = prepared.network.graph, prepared.network.positions[:, :2]
        routes = prepared.route_sets[0]
        self.ends = routes.source, routes.destination
        self.best = least_etx(self.graph, *self.ends)
        _require(len(self.best) >= 4)

    def beside(self, node: int) -> list[float]:
        angle = self.rng.uniform(0, 2 * np.pi)
        offset = self.rng.uniform(3, 8) * np.array([np.cos(angle), np.sin(angle)])
        return (self.places[node] + offset).round(1).tolist()

    def leaves_a_route(self, emitters: list[tuple[list[float], float]]) -> bool:
        """Whether every flow has a route while all these (position, power in dBm) are on."""
        on = [{"kind": "constant", "position": at, "power_dbm": dbm} for at, dbm in emitters]
        return self.is_safe_from(on)

    def is_safe_from(self, jammers: list[Keys]) -> bool:
        """Whether every flow has a route that is out of these jammers' reach."""
        p = prepare(load_scenario(self.keys | {"jammers": jammers}))
        return all(safe_routes(p.scenario, p.network, p.attacks, p.route_sets))

    def cut(self) -> list[int]:
        """Relays that every route crosses, at a random number of hops from the source."""
        source, destination = self.ends
        depths = nx.single_source_shortest_path_length(self.graph, source)
        depth = self.rng.integers(1, depths[destination])
        layer = {node for node, hops in depths.items() if hops == depth}
        beyond = nx.node_connected_component(
            self.graph.subgraph(set(self.graph) - layer), destination
        )
        return sorted(nx.node_boundary(self.graph, beyond))

    def oblivious(self, position: list[float], power_dbm: float, *kinds: str) -> Keys:
        rng = self.rng
        kind = _one(rng, *kinds)
        own = {
            "constant": {},
            "random": {"probability": _between(rng, 0.3, 0.8)},
            "periodic": {"period_ms": 1000 * _between(rng, 3, 40), "duty": _between(rng, 0.3, 0.7)},
        }[kind]
        return {"kind": kind, "position": position, "power_dbm": power_dbm, **own}

    def with_jammers_at(self, nodes: Sequence[int], power_dbm: tuple[float, float]) -> Keys:
        """The scenario, with a jammer that comes and goes beside each of these nodes."""
        emitters = [(self.beside(node), _between(self.rng, *power_dbm)) for node in nodes]
        _require(self.leaves_a_route(emitters))
        jammers = [self.oblivious(*emitter, "random", "periodic") for emitter in emitters]
        return self.keys | {"jammers": jammers}

    def some_relays(self, most: int) -> list[int]:
        """From 1 to `most` of the best route's."""
        return self.rng.permutation(self.best[1:-1])[: self.rng.integers(1, most + 1)].tolist()


def _besieged(rng: Generator, kind: str) -> tuple[_Ground, Keys]:
    """An emitter beside each node of a cut, of which up to two thirds may be on at once."""
    ground = _Ground(rng, rows=(3, 5), columns=(4, 7))
    cut = ground.cut()
    _require(3 <= len(cut) <= 7)
    positions, power_dbm = [ground.beside(node) for node in cut], _between(rng, -23, -16)
    budget = int(rng.integers(math.ceil(len(cut) / 4), 2 * len(cut) // 3 + 1))
    jammer = {"kind": kind, "positions": positions, "power_dbm": power_dbm, "budget": budget}
    jammer["memory"] = _one(rng, 0, 0, 1, 2, 4, 8)
    _require(not ground.is_safe_from([jammer]))
    for on in itertools.combinations(positions, budget):
        _require(ground.leaves_a_route([(position, power_dbm) for position in on]))
    return ground, ground.keys | {"jammers": [jammer]}


def _tight(rng: Generator) -> Keys:
    """A siege, with a deadline of two or three times the best route's delay without jamming."""
    ground, keys = _besieged(rng, "adaptive")
    attempts = sum(
        1 / ground.graph.edges[hop]["quality"] for hop in itertools.pairwise(ground.best)
    )
    size = phy.frame_bytes(keys["payload_bytes"], len(ground.best) - 1)
    return keys | {"deadline_ms": round(rng.uniform(1.8, 2.8) * attempts * phy.attempt_ms(size, 3))}


def _wide(rng: Generator, moves: bool) -> Keys:
    """One loud jammer near the middle of the best route, which covers at least three nodes."""
    ground = _Ground(rng, rows=(5, 7), columns=(6, 8), kinds=("grid", "random"))
    first, last = ground.places[list(ground.ends)]
    centre = ground.places[ground.best[len(ground.best) // 2]] + rng.uniform(-30, 30, 2)
    radius_m = rng.uniform(55, 100)  # within it, the jammer is louder than a node 70 m away
    power_dbm = round(30 * math.log10(radius_m / 70), 1)
    _require((np.linalg.norm(ground.places - centre, axis=1) < radius_m).sum() >= 3)
    if moves:
        angle = math.atan2(*(last - first)[::-1]) + rng.uniform(np.pi / 4, 3 * np.pi / 4)
        leg = rng.uniform(80, 180) * np.array([np.cos(angle), np.sin(angle)])
        stops = np.linspace(centre - leg, centre + leg, 9).round(1).tolist()
        jammer = {"kind": "moving", "waypoints": [stops[0], stops[-1]], "power_dbm": power_dbm}
        jammer["speed_mps"] = _between(rng, 1.5, 8)
    else:
        stops = [centre.round(1).tolist()]
        jammer = ground.oblivious(stops[0], power_dbm, "constant", "constant", "random", "periodic")
    _require(all(ground.leaves_a_route([(stop, power_dbm)]) for stop in stops))
    return ground.keys | {"jammers": [jammer]}


def _load(rng: Generator) -> Keys:
    """Four to ten flows, to one sink or between pairs, with a packet every 12 to 40 ms in all."""
    ground = _Ground(rng, rows=(4, 5), columns=(4, 7))
    jammed, flows = ground.some_relays(2), int(rng.integers(4, 11))
    graph = ground.graph
    nodes = sorted(nx.node_connected_component(graph, ground.ends[0]) - set(jammed))
    sinks = _one(rng, nodes, ground.ends[1:])
    pairs = [(u, v) for u in nodes for v in sinks if u != v and not graph.has_edge(u, v)]
    _require(len(pairs) >= flows)
    chosen = rng.permutation(pairs)[:flows].tolist()
    ground.keys["flows"] = [{"source": u, "destination": v} for u, v in chosen]
    ground.keys["slot_ms"] = round(flows * rng.uniform(12, 40))
    return ground.with_jammers_at(jammed, (-24, -16))


def _sparse(rng: Generator) -> Keys:
    """Long, poor links, and at most four neighbours a node on average."""
    ground = _Ground(rng, rows=(2, 4), columns=(4, 8), spacing_m=(76, 95))
    _require(ground.graph.number_of_edges() <= 2 * len(ground.graph))
    return ground.with_jammers_at(ground.some_relays(2), (-24, -16))


def _large(rng: Generator) -> Keys:
    """100 to 200 nodes, with up to four jammers along the best route."""
    ground = _Ground(rng, rows=(8, 13), columns=(10, 17), kinds=("grid", "random"))
    _require(100 <= len(ground.graph) <= 200)
    ground.keys |= {"slot_ms": 500, "deadline_ms": _one(rng, 200, 300, 400)}
    return ground.with_jammers_at(ground.some_relays(4), (-22, -4))


DRAWS: dict[str, Callable[[Generator], Keys]] = {
    "siege": lambda rng: _besieged(rng, "adaptive")[1],
    "predicted": lambda rng: _besieged(rng, "predicting")[1],
    "tight": _tight,
    "wide": lambda rng: _wide(rng, moves=False),
    "wide-moving": lambda rng: _wide(rng, moves=True),
    "load": _load,
    "sparse": _sparse,
    "large": _large,
}

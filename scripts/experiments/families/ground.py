"""A drawn network, and the rules by which the hard regimes put jammers on it. None knows a router.

A draw is thrown away only for its geometry: if it lacks what its regime is about, or if the
jammers can close every route at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from ns3_aospr.errors import InputError
from ns3_aospr.learning.routes.orientation import least_etx
from ns3_aospr.scenario.checks.reach import safe_routes
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

Keys = dict[str, Any]

_MOST_TRIES = 2000


@dataclass(frozen=True)
class Setting:
    """What a draw is made from."""

    rng: Generator
    radio: Keys
    """The keys of [radio] that every scenario of the draw has."""
    trace: Path | None = None
    """The K7 file of the Grenoble testbed."""


class UnfitError(Exception):
    """The draw is not of its regime, or is hopeless."""


def first_fit(draw: Callable[[Setting], Keys], setting: Setting) -> Keys:
    """The first draw that fits its regime."""
    for _ in range(_MOST_TRIES):
        try:
            return draw(setting)
        except UnfitError:
            continue
    raise RuntimeError(f"no scenario in {_MOST_TRIES} draws")


def require(condition: object) -> None:
    if not condition:
        raise UnfitError


def one(rng: Generator, *options: Any) -> Any:
    return options[rng.integers(len(options))]


def between(rng: Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


class Ground:
    """A network of about `rows` × `columns` nodes, with a flow along it and no jammer yet."""

    def __init__(
        self,
        setting: Setting,
        rows: tuple[int, int],
        columns: tuple[int, int],
        spacing_m: tuple[float, float] = (52, 78),
        kinds: Sequence[str] = ("grid", "random", "layered"),
    ) -> None:
        self.rng = rng = setting.rng
        across, along = (int(rng.integers(low, high + 1)) for low, high in (rows, columns))
        step_m, kind = between(rng, *spacing_m), one(rng, *kinds)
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
            "payload_bytes": one(rng, 8, 20, 20, 40, 60),
            "topology": {"kind": kind, **shapes[kind]},
            "radio": {"fading_m": one(rng, 1.5, 2, 3, 5), **setting.radio},
        }
        if "shadowing_db" in setting.radio:
            self.keys["radio"]["site_seed"] = int(rng.integers(10**6))
        if kind == "grid":
            first, last = (along * rng.integers(across, size=2)).tolist()
            self.keys["flows"] = [{"source": first, "destination": last + along - 1}]
        try:
            prepared = prepare(load_scenario(self.keys))
        except InputError:  # the ends are not joined, or their route does not fit a frame
            raise UnfitError from None
        assert prepared.network.positions is not None
        self.graph, self.places = prepared.network.graph, prepared.network.positions[:, :2]
        routes = prepared.route_sets[0]
        self.ends = routes.source, routes.destination
        self.best = least_etx(self.graph, *self.ends)
        require(len(self.best) >= 4)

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
        kind = one(rng, *kinds)
        own = {
            "constant": {},
            "random": {"probability": between(rng, 0.3, 0.8)},
            "periodic": {"period_ms": 1000 * between(rng, 3, 40), "duty": between(rng, 0.3, 0.7)},
        }[kind]
        return {"kind": kind, "position": position, "power_dbm": power_dbm, **own}

    def with_jammers_at(self, nodes: Sequence[int], power_dbm: tuple[float, float]) -> Keys:
        """The scenario, with a jammer that comes and goes beside each of these nodes."""
        emitters = [(self.beside(node), between(self.rng, *power_dbm)) for node in nodes]
        require(self.leaves_a_route(emitters))
        jammers = [self.oblivious(*emitter, "random", "periodic") for emitter in emitters]
        return self.keys | {"jammers": jammers}

    def some_relays(self, most: int) -> list[int]:
        """From 1 to `most` of the best route's."""
        return self.rng.permutation(self.best[1:-1])[: self.rng.integers(1, most + 1)].tolist()

"""The mild regimes: weak jammers on small networks, of other shapes in each family.

Jammers are placed by one rule that knows no router: beside the relays of the best node-disjoint
routes. `stochastic` has no jammer.
"""

import contextlib
from typing import Any

import networkx as nx
import numpy as np

from ns3_aospr.errors import InputError
from ns3_aospr.learning.routes.orientation import least_etx
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

from .ground import Keys, Setting, UnfitError, require

REGIMES = ("stochastic", "contaminated", "oblivious", "adaptive", "mixed", "reactive", "moving")
SHAPES: dict[str, list[dict[str, Any]]] = {
    "tuning": [
        {"kind": "grid", "rows": 4, "columns": 4, "spacing_m": 70},
        {"kind": "random", "nodes": 15, "width_m": 220, "height_m": 160},
        {"kind": "layered", "layers": 3, "width": 3, "spacing_m": 70, "lane_m": 50},
    ],
    "held-out": [
        {"kind": "grid", "rows": 3, "columns": 5, "spacing_m": 62},
        {"kind": "random", "nodes": 18, "width_m": 200, "height_m": 200},
        {"kind": "layered", "layers": 4, "width": 4, "spacing_m": 60, "lane_m": 45},
        {"kind": "grid", "rows": 3, "columns": 4, "spacing_m": 84},
        {"kind": "random", "nodes": 22, "width_m": 280, "height_m": 150},
    ],
}


def draw(regime: str, shape: Keys, setting: Setting) -> Keys:
    """A network of this shape, with the regime's jammers."""
    rng = setting.rng
    topology, radio = dict(shape), {"fading_m": float(rng.choice([2, 3, 5])), **setting.radio}
    if topology["kind"] == "random":
        topology["seed"] = int(rng.integers(10**6))
    if "shadowing_db" in radio:
        radio["site_seed"] = int(rng.integers(10**6))
    keys = {"topology": topology, "radio": radio}
    try:
        network = prepare(load_scenario(keys)).network
    except InputError:  # the ends are not joined
        raise UnfitError from None
    routes = _disjoint_relays(network.graph)
    require(len(routes) >= 2 and all(routes))  # a jammer on the only way leaves nothing to compare
    assert network.positions is not None
    return keys | {"jammers": _jammers(regime, routes, network.positions[:, :2], rng)}


def _disjoint_relays(graph: nx.Graph) -> list[list[int]]:
    graph, last = graph.copy(), len(graph) - 1
    routes: list[list[int]] = []
    with contextlib.suppress(nx.NetworkXNoPath):
        while len(routes) < 3 and all(routes):
            routes.append(least_etx(graph, 0, last)[1:-1])
            graph.remove_nodes_from(routes[-1])
    return routes


def _jammers(
    regime: str, routes: list[list[int]], positions: np.ndarray, rng: np.random.Generator
) -> list[dict[str, Any]]:
    def beside(relays: list[int]) -> list[float]:
        angle = rng.uniform(0, 2 * np.pi)
        offset = rng.uniform(4, 10) * np.array([np.cos(angle), np.sin(angle)])
        return (positions[rng.choice(relays)] + offset).round(1).tolist()

    def jammer(kind: str, near: list[list[int]], **keys: Any) -> dict[str, Any]:
        place = "waypoints" if kind == "moving" else "positions"
        power_dbm = round(rng.uniform(-24, -16))
        return {"kind": kind, place: [beside(r) for r in near], "power_dbm": power_dbm, **keys}

    def draw(low: float, high: float) -> float:
        return round(rng.uniform(low, high), 2)

    best, anywhere = routes[0], list(range(1, len(positions) - 1))
    memory = int(rng.choice([2, 4, 8, 20]))
    random = jammer("random", [best], probability=draw(0.2, 0.7))
    period_ms, duty = 1000 * draw(5, 40), draw(0.3, 0.6)
    episodes = {"onset_round": int(draw(30, 130)), "episode_rounds": int(draw(10, 35))}
    return {
        "stochastic": [],
        "contaminated": [
            jammer("contaminating", [best, best], strength=draw(0.1, 0.3), **episodes)
        ],
        "oblivious": [random, jammer("periodic", routes[1:2], period_ms=period_ms, duty=duty)],
        "adaptive": [jammer("adaptive", [*routes, anywhere], memory=memory)],
        "mixed": [random, jammer("adaptive", [*routes[1:], anywhere], memory=memory)],
        "reactive": [jammer("reactive", [best, anywhere])],
        "moving": [jammer("moving", [*routes, best], speed_mps=draw(0.5, 2))],
    }[regime]

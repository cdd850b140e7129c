"""The regimes in which the attack, the load or the network is hard."""

import itertools
import math
from collections.abc import Callable

import networkx as nx
import numpy as np

from ns3_aospr.network import phy
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

from .ground import Ground, Keys, Setting, between, one, require

_SHORT_FRAME_BYTES = 24  # ACKs and receipts are no longer, and no data frame is so short


def _besieged(setting: Setting, kind: str) -> tuple[Ground, Keys]:
    """An emitter beside each node of a cut, of which up to two thirds may be on at once."""
    rng = setting.rng
    ground = Ground(setting, rows=(3, 5), columns=(4, 7))
    cut = ground.cut()
    require(3 <= len(cut) <= 7)
    positions, power_dbm = [ground.beside(node) for node in cut], between(rng, -23, -16)
    budget = int(rng.integers(math.ceil(len(cut) / 4), 2 * len(cut) // 3 + 1))
    jammer = {"kind": kind, "positions": positions, "power_dbm": power_dbm, "budget": budget}
    jammer["memory"] = one(rng, 0, 0, 1, 2, 4, 8)
    require(not ground.is_safe_from([jammer]))
    for on in itertools.combinations(positions, budget):
        require(ground.leaves_a_route([(position, power_dbm) for position in on]))
    return ground, ground.keys | {"jammers": [jammer]}


def _tight(setting: Setting) -> Keys:
    """A siege, with a deadline of two or three times the best route's delay without jamming."""
    rng = setting.rng
    ground, keys = _besieged(setting, "adaptive")
    attempts = sum(
        1 / ground.graph.edges[hop]["quality"] for hop in itertools.pairwise(ground.best)
    )
    size = phy.frame_bytes(keys["payload_bytes"], len(ground.best) - 1)
    return keys | {"deadline_ms": round(rng.uniform(1.8, 2.8) * attempts * phy.attempt_ms(size, 3))}


def _wide(setting: Setting, moves: bool) -> Keys:
    """One loud jammer near the middle of the best route, which covers at least three nodes."""
    rng = setting.rng
    ground = Ground(setting, rows=(5, 7), columns=(6, 8), kinds=("grid", "random"))
    first, last = ground.places[list(ground.ends)]
    centre = ground.places[ground.best[len(ground.best) // 2]] + rng.uniform(-30, 30, 2)
    radius_m = rng.uniform(55, 100)  # within it, the jammer is louder than a node 70 m away
    power_dbm = round(30 * math.log10(radius_m / 70), 1)
    require((np.linalg.norm(ground.places - centre, axis=1) < radius_m).sum() >= 3)
    if moves:
        angle = math.atan2(*(last - first)[::-1]) + rng.uniform(np.pi / 4, 3 * np.pi / 4)
        leg = rng.uniform(80, 180) * np.array([np.cos(angle), np.sin(angle)])
        stops = np.linspace(centre - leg, centre + leg, 9).round(1).tolist()
        jammer = {"kind": "moving", "waypoints": [stops[0], stops[-1]], "power_dbm": power_dbm}
        jammer["speed_mps"] = between(rng, 1.5, 8)
    else:
        stops = [centre.round(1).tolist()]
        jammer = ground.oblivious(stops[0], power_dbm, "constant", "constant", "random", "periodic")
    require(all(ground.leaves_a_route([(stop, power_dbm)]) for stop in stops))
    return ground.keys | {"jammers": [jammer]}


def _load(setting: Setting) -> Keys:
    """Four to ten flows, to one sink or between pairs, with a packet every 12 to 40 ms in all."""
    rng = setting.rng
    ground = Ground(setting, rows=(4, 5), columns=(4, 7))
    jammed, flows = ground.some_relays(2), int(rng.integers(4, 11))
    graph = ground.graph
    nodes = sorted(nx.node_connected_component(graph, ground.ends[0]) - set(jammed))
    sinks = one(rng, nodes, ground.ends[1:])
    pairs = [(u, v) for u in nodes for v in sinks if u != v and not graph.has_edge(u, v)]
    require(len(pairs) >= flows)
    chosen = rng.permutation(pairs)[:flows].tolist()
    ground.keys["flows"] = [{"source": u, "destination": v} for u, v in chosen]
    ground.keys["slot_ms"] = round(flows * rng.uniform(12, 40))
    return ground.with_jammers_at(jammed, (-24, -16))


def _sparse(setting: Setting) -> Keys:
    """Long, poor links, and at most four neighbours a node on average."""
    ground = Ground(setting, rows=(2, 4), columns=(4, 8), spacing_m=(76, 95))
    require(ground.graph.number_of_edges() <= 2 * len(ground.graph))
    return ground.with_jammers_at(ground.some_relays(2), (-24, -16))


def _large(setting: Setting) -> Keys:
    """100 to 200 nodes, with up to four jammers along the best route."""
    rng = setting.rng
    ground = Ground(setting, rows=(8, 13), columns=(10, 17), kinds=("grid", "random"))
    require(100 <= len(ground.graph) <= 200)
    ground.keys |= {"slot_ms": 500, "deadline_ms": one(rng, 200, 300, 400)}
    return ground.with_jammers_at(ground.some_relays(4), (-22, -4))


def _switching(setting: Setting) -> Keys:
    """Loud emitters across the field, of which half are on where the next packet is expected."""
    rng = setting.rng
    ground = Ground(setting, rows=(7, 8), columns=(5, 7), spacing_m=(60, 72), kinds=("grid",))
    width_m, height_m = ground.places.max(axis=0)
    emitters = int(rng.integers(3, 5))
    across = (np.arange(emitters) + 0.5) * height_m / emitters
    positions = [[round(width_m * rng.uniform(0.4, 0.6)), round(y)] for y in across]
    power_dbm, budget = between(rng, -4, 1), emitters // 2
    jammer = {"kind": one(rng, "predicting", "adaptive"), "memory": one(rng, 0, 2, 4, 8)}
    jammer |= {"positions": positions, "power_dbm": power_dbm, "budget": budget}
    for on in itertools.combinations(positions, budget):
        require(ground.leaves_a_route([(position, power_dbm) for position in on]))
    return ground.keys | {"jammers": [jammer]}


def _gagged(setting: Setting) -> Keys:
    """A wide jam, and a weak jammer beside the source that spoils what comes back to it.

    That one is on except while a packet sets out, or it strikes at every short frame.
    """
    rng, keys = setting.rng, _wide(setting, moves=False)
    keys["payload_bytes"] = max(keys["payload_bytes"], 20)
    prepared = prepare(load_scenario(keys))
    assert prepared.network.positions is not None
    x, y = prepared.network.positions[prepared.route_sets[0].source, :2].round(1).tolist()
    pause_ms = between(rng, 10, 20)
    own = one(
        rng,
        {"kind": "periodic", "period_ms": 250, "phase_ms": pause_ms, "duty": 0.98 - pause_ms / 250},
        {"kind": "reactive", "max_bytes": _SHORT_FRAME_BYTES},
    )
    gag = {"position": [x - 2, y], "power_dbm": between(rng, -34, -30), **own}
    return keys | {"jammers": [*keys["jammers"], gag]}


def _forging(setting: Setting) -> Keys:
    """Up to three relays of the best route acknowledge each packet, and then discard it."""
    ground = Ground(setting, rows=(3, 5), columns=(5, 7))
    holes = ground.some_relays(3)
    require(nx.has_path(nx.restricted_view(ground.graph, holes, []), *ground.ends))
    return ground.keys | {"failures": [{"kind": "drop", "nodes": holes, "forges": True}]}


DRAWS: dict[str, Callable[[Setting], Keys]] = {
    "siege": lambda setting: _besieged(setting, "adaptive")[1],
    "predicted": lambda setting: _besieged(setting, "predicting")[1],
    "tight": _tight,
    "wide": lambda setting: _wide(setting, moves=False),
    "wide-moving": lambda setting: _wide(setting, moves=True),
    "load": _load,
    "sparse": _sparse,
    "large": _large,
    "switching": _switching,
    "gagged": _gagged,
    "forging": _forging,
}

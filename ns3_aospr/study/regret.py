"""Finds the best fixed route by replaying the scenario in ns-3."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from ..errors import InputError, suggest
from ..learning.dag import Floats, Route, RouteDag
from ..learning.means import HopModel
from ..learning.orientation import least_etx
from ..limits import MAX_EXHAUSTIVE_ROUTES
from ..scenario import phy
from ..scenario.attacks import PlacedAttack
from ..scenario.jammers import TABLES, JammerTable
from ..scenario.prepared import PreparedScenario
from ..sim.score.records import HOP_STATUSES, costs_ms
from ..sim.simulation import Progress, Simulation

METHODS = ("none", "screened", "exhaustive")
Nodes = tuple[int, ...]

_FINALISTS = 3
_HEAT_ENTRANTS = 24  # from each of the two surveys, against a jammer that listens
_HEAT_STRETCHES = 8
_HEAT_SHARE = 0.05
_RELAYING_MS = 0.9  # that a survey misses: the relay's own ACK, and its address in every frame
_SURPRISE = 3  # standard errors
_USUAL_WEIGHT = 1000  # attempts: a survey's mean backoff is noisier than the differences sought
_FRAME_SHARE = 0.6  # of an attempt's log chance of success; the rest is the ACK's


@dataclass
class BestRoute:
    """The yardstick of regret, for one scenario and seed."""

    method: str
    routes: list[Nodes]
    """One for each flow."""
    costs_ms: Floats
    """Of each packet, on those routes."""
    replays: int


def check_method(method: str, prepared: PreparedScenario) -> None:
    """Refuses an unknown method, and an exhaustive search that would never end."""
    if method not in METHODS:
        raise InputError(f"unknown regret method {method!r}; {suggest(method, METHODS)}")
    count = sum(routes.count for routes in prepared.route_sets)
    if method == "exhaustive" and count > MAX_EXHAUSTIVE_ROUTES:
        raise InputError(
            f"--regret exhaustive: {count:.3g} routes is above the limit of "
            f"{MAX_EXHAUSTIVE_ROUTES:,}; use screened, or lower router.max_hops"
        )


def find_best_route(prepared: PreparedScenario, method: str, progress: Progress) -> BestRoute:
    """Replays candidates in full. With several flows, each in turn, the others held at their best.

    A replay stops once its cost passes the best so far, which cannot change the answer.
    """
    prepared = prepared.on_routes(
        [routes.nodes_of(next(iter(routes))) for routes in prepared.route_sets]
    )
    candidates = _screen(prepared, _part_of(progress, 0, 0.4))
    if method == "exhaustive":
        for flow, routes in enumerate(prepared.route_sets):
            every = [*map(routes.nodes_of, routes), *_plain_routes(prepared, routes)]
            candidates[flow] = list(dict.fromkeys(candidates[flow] + every))
    trials = [(0, candidates[0][0])]
    trials += [(flow, nodes) for flow, own in enumerate(candidates) for nodes in own[1:]]

    best = BestRoute(method, [own[0] for own in candidates], np.array([math.inf]), len(trials))
    for done, (flow, nodes) in enumerate(trials):
        trial = [*best.routes[:flow], nodes, *best.routes[flow + 1 :]]
        part = _part_of(progress, 0.4 + 0.6 * done / len(trials), 0.6 / len(trials))
        if (cost_ms := _replay(prepared, trial, part, best.costs_ms.sum())) is not None:
            best.routes, best.costs_ms = trial, cost_ms
    return best


def _part_of(progress: Progress, start: float, size: float) -> Progress:
    return lambda share: progress(start + size * share)


def _replay(
    prepared: PreparedScenario,
    routes: list[Nodes],
    progress: Progress,
    to_beat_ms: float = math.inf,
    stretches: Sequence[range] | None = None,
) -> Floats | None:
    """Each packet's cost; None if their sum is not below `to_beat_ms`."""
    deadline_ms = prepared.scenario.deadline_ms

    def beaten(packets: np.ndarray) -> bool:
        return bool(costs_ms(packets, deadline_ms).sum() >= to_beat_ms)

    simulation = Simulation(prepared.on_routes(routes), stretches)
    simulation.add_flows()
    if simulation.run(progress, beaten) and not beaten(packets := simulation.log.packets()):
        return costs_ms(packets, deadline_ms)
    return None


def _screen(prepared: PreparedScenario, progress: Progress) -> list[list[Nodes]]:
    """For each flow, its few most promising routes, the best first."""
    if not any(attack.listens for attack in prepared.attacks):
        return _by_survey(prepared, _FINALISTS, progress)
    # A jammer that listens treats a survey otherwise than a flow. So survey with it off and with
    # it on everywhere, and let many routes meet the real thing for short stretches.
    deaf = [attack for attack in prepared.attacks if not attack.listens]
    always = [_always_on(attack) if attack.listens else attack for attack in prepared.attacks]
    surveys = [
        _by_survey(replace(prepared, attacks=attacks), _HEAT_ENTRANTS, lambda _: progress(0))
        for attacks in (always, deaf)
    ]
    rounds = prepared.scenario.rounds
    length = math.ceil(rounds * _HEAT_SHARE / _HEAT_STRETCHES)
    memory = max(getattr(attack.table, "memory", 0) for attack in prepared.attacks)
    length = min(rounds, max(length, 2 * memory, 10))
    count = max(1, min(_HEAT_STRETCHES, rounds // length))
    starts = [(2 * i + 1) * rounds // (2 * count) - (length + 1) // 2 for i in range(count)]
    stretches = [range(max(0, start), max(0, start) + length) for start in starts]

    finalists = [own[:1] for own in surveys[0]]
    for flow in range(len(finalists)):
        entrants = dict.fromkeys(surveys[0][flow] + surveys[1][flow])
        ranked: list[tuple[float, Nodes]] = []
        for nodes in entrants:
            routes = [nodes if other == flow else own[0] for other, own in enumerate(finalists)]
            to_beat_ms = ranked[_FINALISTS][0] if len(ranked) > _FINALISTS else math.inf
            cost_ms = _replay(prepared, routes, lambda _: progress(0.5), to_beat_ms, stretches)
            if cost_ms is not None:
                ranked = sorted([*ranked, (cost_ms.sum(), nodes)])
        finalists[flow] = [nodes for _, nodes in ranked[: _FINALISTS + 1]]
    return finalists


def _always_on(attack: PlacedAttack) -> PlacedAttack:
    shared = attack.table.model_dump(include=set(JammerTable.model_fields) - {"kind"})
    return PlacedAttack(TABLES["constant"](kind="constant", **shared), attack.emitters)


def _by_survey(prepared: PreparedScenario, count: int, progress: Progress) -> list[list[Nodes]]:
    """Measures each link with single frames, and adds the links' costs along the routes."""
    links = sorted({link for routes in prepared.route_sets for link in routes.links})
    simulation = Simulation(prepared)
    simulation.add_survey(links, max(routes.min_hops for routes in prepared.route_sets))
    simulation.run(progress)
    estimates = _link_costs(prepared, links, simulation.log.hops())
    number = {link: i for i, link in enumerate(links)}
    chosen = []
    for routes in prepared.route_sets:
        likely, *extremes = estimates[:, [number[link] for link in routes.links]]
        ranked = _cheapest_few(routes, likely, count)
        found = dict.fromkeys([ranked[0], *map(routes.cheapest, extremes), *ranked])
        chosen.append([routes.nodes_of(route) for route in list(found)[:count]])
    return chosen


def _link_costs(
    prepared: PreparedScenario, links: list[tuple[int, int]], hops: np.ndarray
) -> Floats:
    """Three estimates of each link's cost in ms: the likely one, a low one and a high one.

    A sender cannot tell a lost frame from a lost ACK, yet a packet goes on without its ACK. The
    estimates differ in how much of the retrying they put down to the frame.
    """
    scenario, nodes = prepared.scenario, len(prepared.network.names)
    keys = [sender * nodes + receiver for sender, receiver in links]
    link = np.searchsorted(keys, hops["sender"].astype(int) * nodes + hops["receiver"])
    ok = hops["status"] == HOP_STATUSES.index("ok")

    def total(values: np.ndarray) -> Floats:
        return np.bincount(link, values, len(links))  # type: ignore[return-value]

    def believed(count: Floats, of: Floats, predicted: Floats) -> Floats:
        """A few hundred frames are too few to rank good links, so only a clear surprise counts."""
        measured = (count + predicted) / (of + 1)
        error = np.sqrt(np.maximum(predicted * (1 - predicted), 1 / (of + 1)) / (of + 1))
        return np.where(np.abs(measured - predicted) > _SURPRISE * error, measured, predicted)

    quality = np.array([prepared.network.graph.edges[pair]["quality"] for pair in links])
    success = believed(total(ok), total(hops["transmissions"]), quality)
    usual_ms = phy.attempt_ms(phy.frame_bytes(scenario.payload_bytes), 3)
    attempt_ms = (
        total(ok * (hops["ended_ns"] - hops["enqueued_ns"]) / 1e6) + _USUAL_WEIGHT * usual_ms
    )
    attempt_ms /= total(ok * hops["transmissions"]) + _USUAL_WEIGHT
    hop, tries, lost = (
        HopModel(1, scenario.mac.max_retries + 1),
        total(np.ones(len(ok))),
        hops["received"] == 0,
    )

    def cost_ms(for_loss: Floats, for_delay: Floats) -> Floats:
        loss = np.minimum(believed(total(lost), tries, hop.failure(for_loss)), 0.999)
        delay_ms = _RELAYING_MS + attempt_ms * hop.delay_loss(for_delay)
        return delay_ms - scenario.deadline_ms * np.log1p(-loss)

    # A needless retry holds up the next relay, but costs nothing once the packet is home.
    ends = {routes.destination for routes in prepared.route_sets}
    frame = success**_FRAME_SHARE
    waited_for = np.where([receiver in ends for _, receiver in links], frame, success)
    return np.array([cost_ms(frame, waited_for), cost_ms(frame, frame), cost_ms(success, success)])


def _cheapest_few(routes: RouteDag, costs: Floats, count: int) -> list[Route]:
    """Half are the cheapest outright; the rest, for variety, the cheapest through some link."""
    graph: nx.DiGraph = nx.DiGraph()
    for number, (link, cost) in enumerate(zip(routes.links, costs.tolist(), strict=True)):
        graph.add_edge(*link, cost=cost, number=number)
    ranked = nx.shortest_simple_paths(graph, routes.source, routes.destination, "cost")
    found = dict.fromkeys([routes.cheapest(costs)])
    for nodes in itertools.islice(ranked, math.ceil(count / 2)):
        if len(nodes) - 1 <= routes.max_hops:
            found[tuple(graph.edges[link]["number"] for link in itertools.pairwise(nodes))] = None
    for link in routes.cost_through(costs).argsort(kind="stable").tolist():
        if len(found) >= count:
            break
        found[routes.cheapest(costs, through=link)] = None
    return list(found)


def _plain_routes(prepared: PreparedScenario, routes: RouteDag) -> list[Nodes]:
    """The routes of `etx` and `shortest`, which the DAG may lack."""
    ends = (routes.source, routes.destination)
    found = [tuple(least_etx(prepared.network.graph, *ends, per_hop)) for per_hop in (0, 1e6)]
    return [nodes for nodes in found if len(nodes) - 1 <= routes.max_hops]

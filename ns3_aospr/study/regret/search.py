"""The search for the best fixed route. docs/reference/regret.md describes it."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, suggest
from ...learning.routes.dag import RouteDag
from ...learning.routes.orientation import least_etx
from ...limits import MAX_EXHAUSTIVE_ROUTES
from ...network import phy
from ...results.best_route import BestRoute
from ...scenario.prepared import PreparedScenario
from ...sim.simulation import Progress
from .joint_screening import JointScreening
from .replay import Nodes, replay, sample_of_rounds
from .screening import Screening

METHODS = ("none", "screened", "sampled", "exhaustive")

_MANY_FLOWS = 8  # with more, all flows try a new route in each replay
_SAMPLED_ROUNDS, _SAMPLED_STRETCHES = 20_000, 40  # a mean cost to about 1%, from all of the run
_SAMPLE_MISLEADS = 0.1  # if the whole run's mean cost is further than this from the sample's
_MISLED = (
    "regret: the sampled rounds are unlike the whole run, so regret may be too low for every "
    "router alike; --regret screened looks at all rounds"
)
_SCREENING_SHARE = 0.1  # of the work, where a longer step follows it
_FEWEST_HOPS = 1e6  # a cost for each hop, beside which no link's ETX counts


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
    """With several flows, each flow's route changes in turn, with the others held at their best."""
    sample = None
    if method == "sampled" and prepared.scenario.rounds > 2 * _SAMPLED_ROUNDS:
        sample = sample_of_rounds(prepared, _SAMPLED_ROUNDS, _SAMPLED_STRETCHES)
    first = _SCREENING_SHARE if sample or method == "exhaustive" else 1

    def rest(share: float) -> None:
        progress(first + (1 - first) * share)

    kind = JointScreening if len(prepared.route_sets) > _MANY_FLOWS else Screening
    screening = kind(prepared, lambda share: progress(first * share), sample)
    best = screening.run()
    if method == "exhaustive":
        best = search_exhaustively(prepared, best, rest)
        return replace(best, doubt_ms=screening.decoy_gain_ms(best))
    best = replace(best, method=method)
    return _over_all_rounds(prepared, best, sample, rest) if sample else best


def _over_all_rounds(
    prepared: PreparedScenario, best: BestRoute, sample: list[range], progress: Progress
) -> BestRoute:
    """Replays in full the routes that were best in a sample, which also tests the sample."""
    whole = replay(prepared.on_routes(best.routes), progress)
    scale = prepared.scenario.rounds / sum(map(len, sample))
    expected_ms = scale * best.total_ms
    error_ms = abs(whole.total_ms - expected_ms)
    # The sample may have misjudged another route by as much as this one.
    doubt_ms = min(scale * (best.doubt_ms or 0) + error_ms, whole.total_ms)
    warnings = [_MISLED] if error_ms > _SAMPLE_MISLEADS * expected_ms else []
    return replace(best, costs_ms=whole.costs_ms, doubt_ms=doubt_ms, warnings=warnings)


def search_exhaustively(
    prepared: PreparedScenario, start: BestRoute, progress: Progress
) -> BestRoute:
    """A replay stops once it must cost more than the best so far: the answer is the same."""
    trials = [
        (flow, nodes)
        for flow, routes in enumerate(prepared.route_sets)
        for nodes in dict.fromkeys(
            [*map(routes.nodes_of, routes), *_plain_routes(prepared, routes)]
        )
        if nodes != start.routes[flow]
    ]
    scenario = prepared.scenario
    hop_ms = phy.airtime_ms(phy.frame_bytes(scenario.payload_bytes, 1))
    best = BestRoute("exhaustive", start.routes, start.costs_ms, len(trials) + 1)
    for done, (flow, nodes) in enumerate(trials):
        routes = [*best.routes[:flow], nodes, *best.routes[flow + 1 :]]
        least_ms = np.mean([min(hop_ms * (len(own) - 1), scenario.deadline_ms) for own in routes])
        tried = replay(
            prepared.on_routes(routes),
            lambda share, done=done: progress((done + share) / len(trials)),  # type: ignore[misc]
            to_beat_ms=best.total_ms,
            least_ms=float(least_ms),
        )
        if tried.complete and tried.total_ms < best.total_ms:
            best.routes, best.costs_ms = routes, tried.costs_ms
    return best


def _plain_routes(prepared: PreparedScenario, routes: RouteDag) -> list[Nodes]:
    """The routes of `etx` and `shortest`, which the DAG may lack."""
    ends = (routes.source, routes.destination)
    graph = prepared.network.graph
    found = [tuple(least_etx(graph, *ends, per_hop)) for per_hop in (0, _FEWEST_HOPS)]
    return [nodes for nodes in found if len(nodes) - 1 <= routes.max_hops]

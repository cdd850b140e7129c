"""Holds screening, its doubt and its warning against exhaustive search.

See docs/reference/regret.md.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ns3_aospr.results.best_route import could_change_a_conclusion
from ns3_aospr.results.provenance import code_hash
from ns3_aospr.results.storage import atomically, read_json, write_json
from ns3_aospr.scenario.keys.routers import Router
from ns3_aospr.scenario.prepared import PreparedScenario
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.records import costs_ms
from ns3_aospr.sim.simulation import Progress, simulate
from ns3_aospr.study.regret.replay import Nodes, replay
from ns3_aospr.study.regret.search import find_best_route, search_exhaustively
from ns3_aospr.study.running.isolation import run_isolated
from ns3_aospr.study.running.process import Failure

from ..markdown import print_table
from .random_scenarios import any_jammer, drawn

_ROUTERS = ("aospr", "aospr-fast", "etx")  # a slow learner, a quick one, and one that never learns
_FAR_OFF = 0.1  # of the true value
_CLOSE = 0.03  # of the best route's cost
_ROUNDING_MS = 1e-3
_TIMEOUT_S = 120


@dataclass
class Draw:
    """What one scenario gave. Costs are totals."""

    code: str
    """The digest of the code that gave it."""
    best_routes: list[Nodes]
    best_ms: float
    """By exhaustive search, like those routes."""
    screened_ms: float
    doubt_ms: float
    routers_ms: dict[str, float]

    @property
    def miss_ms(self) -> float:
        """By how much each regret is too low."""
        return max(self.screened_ms - self.best_ms, 0)


class Verdict(NamedTuple):
    """Whether one figure of one draw is right, and whether the user was told if not."""

    far_off: bool
    within_doubt: bool
    warned: bool


def judge(draw: Draw, router: str | None) -> Verdict:
    """A router's regret; or, with no router, the screened route's cost."""
    if router is None:
        true_ms, shown_regret_ms = draw.best_ms, 0.0
    else:
        cost_ms = draw.routers_ms[router]
        true_ms, shown_regret_ms = cost_ms - draw.best_ms, cost_ms - draw.screened_ms
    return Verdict(
        far_off=draw.miss_ms > _FAR_OFF * abs(true_ms) + _ROUNDING_MS,
        within_doubt=draw.miss_ms <= draw.doubt_ms + _ROUNDING_MS,
        warned=could_change_a_conclusion(draw.doubt_ms, draw.screened_ms, shown_regret_ms),
    )


def check_draws(seed: int, numbers: Collection[int], folder: Path, jobs: int) -> dict[int, Draw]:
    """Keeps each draw in the folder as it ends, and runs only those that today's code has not."""
    files = {number: folder / f"seed-{seed}" / f"{number}.json" for number in numbers}
    draws = {number: Draw(**read_json(file)) for number, file in files.items() if file.exists()}
    due = {number for number in numbers if number not in draws or draws[number].code != code_hash()}
    if due:
        preload([])
        tasks = (
            (number, partial(_check, prepared, draws.get(number), code_hash()))
            for number, prepared in enumerate(drawn(any_jammer, max(due) + 1, seed))
            if number in due
        )
        for number, draw in run_isolated(tasks, jobs, _TIMEOUT_S, lambda key, share: None):
            if isinstance(draw, Failure):
                draw.reraise()
            with atomically(files[number]) as draft:
                write_json(draft, asdict(draw))
    return {number: Draw(**read_json(file)) for number, file in files.items()}


def _check(prepared: PreparedScenario, earlier: Draw | None, code: str, progress: Progress) -> Draw:
    screened = find_best_route(prepared, "screened", progress)
    if earlier and _still_holds(earlier, prepared, progress):
        routes, best_ms = earlier.best_routes, earlier.best_ms
    else:
        best = search_exhaustively(prepared, screened, progress)
        routes, best_ms = best.routes, best.total_ms
    routers_ms = {}
    for name in _ROUTERS:
        records = simulate(prepared.with_router(Router.model_validate({"name": name})), progress)
        routers_ms[name] = float(costs_ms(records.packets, records.deadline_ms).sum())
    assert screened.doubt_ms is not None
    return Draw(code, routes, best_ms, screened.total_ms, screened.doubt_ms, routers_ms)


def _still_holds(earlier: Draw, prepared: PreparedScenario, progress: Progress) -> bool:
    """An exhaustive answer outlives a change of screening, but not one of the simulation."""
    routes = [tuple(nodes) for nodes in earlier.best_routes]
    ends = [(own.source, own.destination) for own in prepared.route_sets]
    same_flows = [(nodes[0], nodes[-1]) for nodes in routes] == ends
    if not same_flows or max(map(max, routes)) >= len(prepared.network.names):
        return False
    return math.isclose(replay(prepared.on_routes(routes), progress).total_ms, earlier.best_ms)


def print_tables(draws: dict[int, Draw]) -> None:
    """How close screening came, whether it said so when it did not, and each draw that missed."""
    excess = np.array([draw.miss_ms / draw.best_ms for draw in draws.values()])
    doubts = [draw.doubt_ms / draw.screened_ms for draw in draws.values()]
    beyond = sum(not judge(draw, None).within_doubt for draw in draws.values())
    headings = ["Scenarios", "Within 3%", "Largest excess", "Excess above the doubt"]
    row = [len(draws), (excess <= _CLOSE).sum(), f"{excess.max():.1%}", beyond]
    headings += ["Median doubt", "Doubt at the 90th percentile"]
    row += [f"{share:.1%}" for share in np.quantile(doubts, [0.5, 0.9])]
    print_table("The screened route's cost, over the best", headings, [row])

    headings = ["Figure", "Warned", "Over 10% off", "Of those: within the doubt", "with a warning"]
    rows = [_counts(draws.values(), router) for router in (None, *_ROUTERS)]
    print_table("Whether a miss was told", [*headings, "with neither"], rows)
    if misses := list(_misses(draws)):
        print_table("Each miss", ["Draw", "Best route (s)", "Miss (s)", "Doubt (s)"], misses)


def _counts(draws: Collection[Draw], router: str | None) -> list[object]:
    verdicts = [judge(draw, router) for draw in draws]
    far = [verdict for verdict in verdicts if verdict.far_off]
    return [
        f"Regret of `{router}`" if router else "The route's cost",
        sum(verdict.warned for verdict in verdicts),
        len(far),
        sum(verdict.within_doubt for verdict in far),
        sum(verdict.warned for verdict in far),
        sum(not verdict.within_doubt and not verdict.warned for verdict in far),
    ]


def _misses(draws: dict[int, Draw]) -> Iterator[list[object]]:
    for number, draw in draws.items():
        if draw.miss_ms > _ROUNDING_MS:
            totals_ms = (draw.best_ms, draw.miss_ms, draw.doubt_ms)
            yield [number, *(f"{total_ms / 1000:.2f}" for total_ms in totals_ms)]

"""The paper's Table I: the time of a round by enumeration, and by recursion on the DAG."""

import time
from collections.abc import Callable

import numpy as np

from ns3_aospr import Learner, Report, RouteDag
from ns3_aospr.learning.paper.aospr import Aospr

from ..markdown import print_table

PAPER_US = {
    (12, 4): (46, 15),
    (24, 4): (267, 29),
    (48, 6): (820, 62),
    (48, 12): (2622, 158),
    (64, 6): (11087, 258),
    (64, 12): (222376, 456),
    (64, 24): (1868341, 791),
}


def stages(links: int, hops: int) -> RouteDag:
    """`hops` stages in a row, which share the links as evenly as they can."""
    return RouteDag([(link % hops, link % hops + 1) for link in range(links)], 0, hops)


def least_us(action: Callable[[], object], times: int) -> float:
    """The least of five means."""
    means = []
    for _ in range(5):
        start = time.perf_counter()
        for _ in range(times):
            action()
        means.append(1e6 * (time.perf_counter() - start) / times)
    return min(means)


def step_us(learner: Learner) -> float:
    """One choose and one update, on made-up losses: only the time is of interest."""

    def step() -> None:
        choice = learner.choose()
        learner.update(choice, Report(choice.route, [0.02] * len(choice.route)))

    return least_us(step, 200)


def enumerated_us(routes: RouteDag) -> float:
    """Algorithm 1's weights, draw and link probabilities over a list of all routes, in numpy."""
    every, rng = np.array(list(routes)), np.random.default_rng(1)
    log_weights = -rng.random(len(routes.links))

    def step() -> None:
        weights = np.exp(log_weights[every].sum(axis=1))
        weights /= weights.sum()
        weights.cumsum().searchsorted(rng.random())
        np.bincount(every.ravel(), weights.repeat(every.shape[1]))

    return least_us(step, max(1, 20_000 // len(every)))


def table_one(most_routes: int = 2_000_000) -> None:
    """Prints the table. Enumeration is left out above `most_routes`."""
    rows = []
    for size, paper_us in PAPER_US.items():
        routes = stages(*size)
        enumerated = f"{enumerated_us(routes):,.0f}" if routes.count <= most_routes else "not run"
        recursion = step_us(Aospr(routes, np.random.default_rng(1)))
        rows.append([size, f"{routes.count:,.0f}", enumerated, f"{recursion:.0f}"])
        rows[-1] += [f"{us:,}" for us in paper_us]
    ours = ["(n, k)", "Routes", "Enumeration", "Recursion"]
    print_table("Table I (µs a round)", [*ours, "Paper's Algorithm 1", "Paper's Algorithm 3"], rows)


if __name__ == "__main__":
    table_one()

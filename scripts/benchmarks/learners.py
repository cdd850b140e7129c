"""The learners' share of a round, and the wait for their first packet: docs/performance.md."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ns3_aospr import RouteDag
from ns3_aospr.learning.aospr import Aospr
from ns3_aospr.learning.fast import AosprFast
from ns3_aospr.scenario.learners import build_learner
from ns3_aospr.scenario.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.simulation import simulate

from ..markdown import print_table
from .processes import output
from .table_one import step_us

SCATTERED = {"topology": {"kind": "random", "nodes": 1000, "width_m": 1300, "height_m": 1300}}
DENSE = {"topology": {"kind": "grid", "rows": 21, "columns": 21, "spacing_m": 12}}
REPEATS = 3


class Timing(NamedTuple):
    """The times of one run."""

    ready_s: float
    """Processor time from the scenario to the choice of the first route."""
    step_us: float
    """In `choose`, `update` and `reroute`, for each round after that."""
    share: float
    """The same, over the whole time of those rounds."""


def timed_run(source: Any, router: str, rounds: int) -> Timing:
    """Runs a scenario of one flow in this process."""
    spent_s = ready_s = first_s = 0.0
    start_s = time.process_time()
    prepared = prepare(load_scenario(source, {"router.name": router, "rounds": rounds + 1}))

    def timed(method: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal spent_s, ready_s, first_s
        before_s = time.perf_counter()
        result = method(*arguments)
        spent_s += time.perf_counter() - before_s
        if not ready_s:
            spent_s, ready_s, first_s = 0, time.process_time() - start_s, time.perf_counter()
        return result

    def build(routes: RouteDag, rng: np.random.Generator) -> Any:
        learner = build_learner(prepared.scenario, routes, rng)
        for name in ("choose", "update", "reroute"):
            setattr(learner, name, partial(timed, getattr(learner, name)))
        return learner

    simulate(replace(prepared, own_learner=build))
    return Timing(ready_s, 1e6 * spent_s / rounds, spent_s / (time.perf_counter() - first_s))


def timing(source: Any, router: str, rounds: int) -> Timing:
    """The medians of a few runs, each in a fork, so that none finds the network of another."""
    runs = []
    for _ in range(REPEATS):
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
            runs.append(fork.submit(timed_run, source, router, rounds).result())
    return Timing(*map(median, zip(*runs, strict=True)))


def layers(width: int) -> RouteDag:
    """Five layers of nodes, each joined to all of the next."""
    nodes = [[0], *(range(1 + width * i, 1 + width * (i + 1)) for i in range(5)), [-1]]
    return RouteDag([link for ends in pairwise(nodes) for link in product(*ends)], 0, -1)


def steps() -> None:
    """A step against a round, and against a step on ten times the links."""
    table, few, many = [], layers(10), layers(32)
    for name, kind in (("aospr", Aospr), ("aospr-fast", AosprFast)):
        small, large = timing("oblivious", name, 2000), timing(SCATTERED, name, 100)
        rng = np.random.default_rng(1)
        growth = step_us(kind(many, rng)) / step_us(kind(few, rng))
        cells = [f"{each.step_us:,.0f} µs ({each.share:.1%})" for each in (small, large)]
        table.append([f"`{name}`", *cells, f"{growth:.1f}×"])
    more = f"{len(many.links)} links against {len(few.links)}"
    headings = ["Learner", "16 nodes", "1,000 nodes", more]
    print_table("The learner's step (its share of a round)", headings, table)


def command_s(source: Any, router: str) -> float:
    """The processor time of a new process that runs one round."""
    run = f"ns3_aospr.run({source!r}, router={router!r}, rounds=1, regret='none')"
    program = f"import os, ns3_aospr; {run}; print(sum(os.times()[:4]))"
    return median(output([sys.executable, "-c", program])[0] for _ in range(REPEATS))


def first_packet() -> None:
    """`etx` builds the same network and route DAG, so the excess is the learner's own."""
    table = []
    for name, source in (("1,000 random", SCATTERED), ("441 dense", DENSE)):
        routers = ("etx", "aospr")
        whole = [command_s(source, router) for router in routers]
        loaded = [timing(source, router, 1).ready_s for router in routers]
        table.append([name, *(f"{b:.2f} s / {a:.2f} s = {b / a:.2f}" for a, b in (whole, loaded))])
    headings = ["Nodes", "From a new process", "With all libraries loaded"]
    print_table("To the first packet, `aospr` over `etx`", headings, table)


def main() -> None:
    """Loads ns-3 with a short run, and prints both tables."""
    timed_run("oblivious", "aospr", 20)
    steps()
    first_packet()


if __name__ == "__main__":
    main()

"""The learners' share of a round, and the wait for their first packet.

See docs/evidence/performance.md.
"""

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
from ns3_aospr.learning.ours.fast import AosprFast
from ns3_aospr.learning.paper.aospr import Aospr
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.learners import build_learner
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate

from ..markdown import print_table
from .processes import output
from .table_one import step_us

SCATTERED = {"topology": {"kind": "random", "nodes": 1000, "width_m": 1300, "height_m": 1300}}
DENSE = {"topology": {"kind": "grid", "rows": 21, "columns": 21, "spacing_m": 12}}
THOUSAND = {
    "topology": {"kind": "random", "nodes": 1000, "width_m": 1250, "height_m": 1250, "seed": 3}
}
REPEATS = 3


class Timing(NamedTuple):
    """The processor times of one run."""

    ready_s: float
    """From the scenario to the choice of the first route."""
    step_us: float
    """In `choose`, `update` and `reroute`, for each round after that."""
    round_us: float
    """The whole of each of those rounds."""
    frames: float
    """In a round, ACKs included."""

    @property
    def share(self) -> float:
        """The learner's, of a round."""
        return self.step_us / self.round_us


def timed_run(source: Any, router: str, rounds: int, **keys: Any) -> Timing:
    """Runs a scenario of one flow in this process."""
    spent_s = ready_s = first_s = 0.0
    start_s = time.process_time()
    overrides = {f"router.{key}": value for key, value in {"name": router, **keys}.items()}
    prepared = prepare(load_scenario(source, overrides | {"rounds": rounds + 1}))

    def timed(method: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal spent_s, ready_s, first_s
        before_s = time.process_time()
        result = method(*arguments)
        spent_s += time.process_time() - before_s
        if not ready_s:
            first_s = time.process_time()
            spent_s, ready_s = 0, first_s - start_s
        return result

    def build(routes: RouteDag, rng: np.random.Generator) -> Any:
        learner = build_learner(prepared.scenario, routes, rng)
        for name in ("choose", "update", "reroute"):
            setattr(learner, name, partial(timed, getattr(learner, name)))
        return learner

    records = simulate(replace(prepared, own_learner=build))
    whole_s = time.process_time() - first_s
    summary = score_records(records).summary
    frames = (summary["frames_sent"] + summary["ack_frames"]) / (rounds + 1)
    return Timing(ready_s, 1e6 * spent_s / rounds, 1e6 * whole_s / rounds, frames)


def timing(source: Any, router: str, rounds: int, **keys: Any) -> Timing:
    """The medians of a few runs, each in a fork, so that none finds the network of another."""
    runs = []
    for _ in range(REPEATS):
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
            runs.append(fork.submit(timed_run, source, router, rounds, **keys).result())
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


def against_etx() -> None:
    """What makes a learner's round dearer than a fixed route's: its step, or its frames."""
    table = []
    for rounds in (20, 200):  # a short run is mostly the cost of each node's first frame
        fixed = timing(THOUSAND, "etx", rounds)
        for name, each in (
            ("etx", fixed),
            ("aospr-fast", timing(THOUSAND, "aospr-fast", rounds)),
            ("aospr-fast+feedback=ideal", timing(THOUSAND, "aospr-fast", rounds, feedback="ideal")),
        ):
            figures = (f"{x:,.0f}" for x in (each.frames, each.step_us, each.round_us))
            table.append([rounds, f"`{name}`", *figures, f"{each.round_us / fixed.round_us:.1f}×"])
    headings = ["Rounds", "Router", "Frames", "Learner (µs)", "Round (µs)", "Over `etx`"]
    print_table("A round among 1,000 nodes", headings, table)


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
    """Loads ns-3 with a short run, and prints the tables."""
    timed_run("oblivious", "aospr", 20)
    steps()
    against_etx()
    first_packet()


if __name__ == "__main__":
    main()

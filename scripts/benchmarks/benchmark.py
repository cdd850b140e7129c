"""Speed and memory as ratios to baselines measured in the same run: docs/performance.md.

Run it on an idle machine. It needs g++ for the plain C++ baseline.
"""

import argparse
import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

from ns3_aospr import RouteDag
from ns3_aospr.learning.aospr import Aospr
from ns3_aospr.learning.fast import AosprFast
from ns3_aospr.scenario.learners import build_learner
from ns3_aospr.scenario.loading import load_scenario
from ns3_aospr.scenario.prepared import PreparedScenario, prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.tables import ROUTE_SEPARATOR, score_records
from ns3_aospr.sim.simulation import Simulation, simulate
from ns3_aospr.study.regret import find_best_route

from ..markdown import print_table
from .table_one import step_us

HERE = Path(__file__).resolve().parent
AOSPR = [sys.executable, "-m", "ns3_aospr"]
# Rows, columns, destination and rounds. The largest flow ends mid-grid, well within a frame's hops.
GRIDS = ((4, 4, 15, 2000), (10, 10, 99, 200), (25, 40, 500, 30))
REPEATS = 3


def output(command: list[Any], text: str = "") -> list[float]:
    """The numbers on the first line that a command prints."""
    done = subprocess.run(
        command, input=text, capture_output=True, text=True, cwd=HERE, check=False
    )
    if not done.stdout:
        raise SystemExit(f"{command} printed nothing:\n{done.stderr}")
    return [float(word) for word in done.stdout.splitlines()[0].split()]


def least_s(action: Callable[[], object]) -> float:
    """The least wall time of a few tries."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def start_up(scratch: Path) -> None:
    """From the start of the process to the first packet, or to the end of the import."""
    ours = [*AOSPR, "run", "mixed", "--router", "stopwatch:Stopwatch", "--rounds", "2", "--force"]
    ours += ["--regret", "none", "--out", str(scratch / "first")]
    theirs = [sys.executable, "-c", "from ns import ns; import time; print(time.time())"]
    pairs = np.array(
        [[-time.time() + output(each)[0] for each in (ours, theirs)] for _ in range(5)]
    )
    ratios = pairs[:, 0] / pairs[:, 1]
    row = [f"{seconds:.1f} s" for seconds in np.median(pairs, axis=0)]
    row += [f"{np.median(ratios):.2f}", f"{ratios.min():.2f} to {ratios.max():.2f}"]
    print_table("Start-up", ["First packet", "`from ns import ns`", "Ratio", "Over 5 pairs"], [row])


def timed_run(prepared: PreparedScenario) -> tuple[float, Any]:
    """The rounds with their tables; building the network is left out, as in the baselines."""
    times = []
    for _ in range(REPEATS):
        simulation = Simulation(prepared)
        simulation.add_flows()
        start = time.perf_counter()
        simulation.run(lambda share: None)
        scored = score_records(simulation.records())
        times.append(time.perf_counter() - start)
    return min(times), scored


def rounds(scratch: Path) -> None:
    """A round of aospr with in-band reports, against the same frames carried otherwise."""
    spec = importlib.util.find_spec("ns3")
    assert spec and spec.submodule_search_locations
    wheel, plain = Path(spec.submodule_search_locations[0]), scratch / "plain"
    modules = ("core", "network", "mobility", "propagation", "spectrum", "lr-wpan")
    build = ["g++", "-std=c++20", "-O2", str(HERE / "baselines/plain.cc"), "-o", str(plain)]
    build += [f"-I{wheel}/include", f"-L{wheel}/lib64", f"-Wl,-rpath,{wheel}/lib64"]
    subprocess.run([*build, *(f"-lns3.44-{module}" for module in modules)], check=True)
    table = []
    for rows, columns, destination, count in GRIDS:
        scenario = {
            "rounds": count,
            "slot_ms": 1000,
            "deadline_ms": 500,
            "topology": {"rows": rows, "columns": columns},
            "flows": [{"source": 0, "destination": destination}],
        }
        ours_s, scored = timed_run(prepare(load_scenario(scenario)))
        routes = "".join(f"{r.replace(ROUTE_SEPARATOR, ' ')}\n" for r in scored.packets["route"])
        size = [str(rows), str(columns)]
        stock_s, frames = min(output([plain, *size, "1e9"], routes) for _ in range(2))
        cut_s, _ = min(output([plain, *size, "120"], routes) for _ in range(2))
        python_s, _ = output([sys.executable, "baselines/python_callbacks.py", *size], routes)
        our_frames = scored.summary["frames_sent"] + scored.summary["ack_frames"]
        others = (f"{1000 * s / count:.2f} ({ours_s / s:.2f}×)" for s in (stock_s, cut_s, python_s))
        table.append([rows * columns, f"{1000 * ours_s / count:.2f}", *others])
        table[-1].append(f"{our_frames / count:.1f} / {frames / count:.1f}")
    headings = ["Nodes", "Ours", "Plain C++", "C++, `MaxLossDb` 120", "Python callbacks"]
    print_table(
        "Milliseconds a round (ours as a multiple)", [*headings, "Frames, ours / C++"], table
    )


def step_in_a_run(prepared: PreparedScenario) -> tuple[float, float]:
    """The microseconds a round in the learner, and their share of that same run."""
    spent_s = 0.0

    def timed(method: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal spent_s
        start = time.perf_counter()
        result = method(*arguments)
        spent_s += time.perf_counter() - start
        return result

    def build(routes: RouteDag, rng: np.random.Generator) -> Any:
        built: Any = build_learner(prepared.scenario, routes, rng)
        for name in ("choose", "update", "reroute"):
            setattr(built, name, partial(timed, getattr(built, name)))
        return built

    start = time.perf_counter()
    score_records(simulate(replace(prepared, own_learner=build)))
    return 1e6 * spent_s / prepared.scenario.rounds, spent_s / (time.perf_counter() - start)


def learner(_scratch: Path) -> None:
    """A step against a round on 16 nodes, and against a step on ten times the links."""

    def layers(width: int) -> RouteDag:
        nodes = [[0], *(range(1 + width * i, 1 + width * (i + 1)) for i in range(5)), [-1]]
        return RouteDag([link for ends in pairwise(nodes) for link in product(*ends)], 0, -1)

    table, (small, large) = [], (layers(10), layers(32))
    for name, kind in (("aospr", Aospr), ("aospr-fast", AosprFast)):
        keys = {"router.name": name, "rounds": 2000}
        (step, share), (_, stock_share) = (
            step_in_a_run(
                prepare(load_scenario("oblivious", keys | {"radio.channel_model": model}))
            )
            for model in ("fast", "stock")
        )
        rng = np.random.default_rng(1)
        growth = step_us(kind(large, rng)) / step_us(kind(small, rng))
        table.append(
            [f"`{name}`", f"{step:.0f} µs", f"{share:.1%}", f"{stock_share:.1%}", f"{growth:.1f}×"]
        )
    headings = ["Learner", "Step", "Of a round", "Of a round on the stock channel"]
    more = f"{len(large.links)} links against {len(small.links)}"
    print_table("The learner's step", [*headings, more], table)


def regret(_scratch: Path) -> None:
    """The search for the best fixed route, against the run that it scores."""
    table = []
    for name in ("oblivious", "mixed"):
        prepared = prepare(load_scenario(name))
        run_s = least_s(partial(lambda s: score_records(simulate(s)), prepared))
        search_s = least_s(partial(find_best_route, prepared, "screened", lambda _: None))
        table.append(
            [f"`{name}`", f"{run_s:.1f} s", f"{search_s:.1f} s", f"{search_s / run_s:.2f}"]
        )
    print_table("Screened regret", ["Scenario", "Run", "Search", "Ratio"], table)


def scaling(scratch: Path) -> None:
    """The whole command, and the simulation alone, at ten times the rounds."""
    figures = []
    for count in (3000, 30_000):
        command = [
            *AOSPR,
            "run",
            "oblivious",
            "--rounds",
            str(count),
            "--out",
            f"{scratch}/{count}",
        ]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            peak_mib = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
        command_s = time.perf_counter() - start
        alone_s, _ = timed_run(prepare(load_scenario("oblivious", {"rounds": count})))
        figures.append(np.array([command_s, alone_s, peak_mib]))
    table = [
        [name, *(f"{x:.{digits}f}" for x in row)]
        for name, digits, row in zip(
            ("3,000", "30,000", "Ratio"),
            (1, 1, 2),
            (*figures, figures[1] / figures[0]),
            strict=True,
        )
    ]
    headings = ["Rounds", "`aospr run` (s)", "Simulation alone (s)", "Largest process (MiB)"]
    print_table("Ten times the rounds", headings, table)


def main() -> None:
    """Runs the parts that are named, or all."""
    parts = {part.__name__: part for part in (start_up, rounds, learner, regret, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    chosen = parser.parse_args().only or list(parts)
    preload([prepare(load_scenario("mixed"))])
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()

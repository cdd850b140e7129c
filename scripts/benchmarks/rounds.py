"""The time and memory of rounds, against baselines measured in the same run.

See docs/evidence/performance.md.

Run it on an idle machine. It needs g++ for the plain C++ baseline.
"""

import argparse
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import PreparedScenario, prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.output.tables import ROUTE_SEPARATOR, score_records
from ns3_aospr.sim.simulation import Simulation, simulate
from ns3_aospr.study.regret.search import find_best_route

from ..markdown import print_table
from .processes import AOSPR, output

HERE = Path(__file__).resolve().parent
# Rows, columns, destination and rounds. The largest flow ends mid-grid, well within a frame's hops.
GRIDS = ((4, 4, 15, 2000), (10, 10, 99, 200), (25, 40, 500, 30))
REPEATS = 3


def least_s(action: Callable[[], object]) -> float:
    """The least wall time of a few tries."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def timed_run(prepared: PreparedScenario) -> tuple[float, Any]:
    """The rounds with their tables; building the network is left out, as in the baselines."""
    times = []
    for _ in range(REPEATS):
        simulation = Simulation(prepared)
        simulation.add_flows()
        start = time.perf_counter()
        scored = score_records(simulation.run(lambda share: None))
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
        python_s, _ = output(
            [sys.executable, HERE / "baselines/python_callbacks.py", *size], routes
        )
        our_frames = scored.summary["frames_sent"] + scored.summary["ack_frames"]
        others_s = (stock_s, cut_s, python_s)
        others = (f"{1000 * s / count:.2f} ({ours_s / s:#.2g}×)" for s in others_s)
        table.append([rows * columns, f"{1000 * ours_s / count:.2f}", *others])
        table[-1].append(f"{our_frames / count:.1f} / {frames / count:.1f}")
    headings = ["Nodes", "Ours", "Plain C++", "C++, `MaxLossDb` 120", "Python callbacks"]
    print_table(
        "Milliseconds a round (ours as a multiple)", [*headings, "Frames, ours / C++"], table
    )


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


def memory(scratch: Path) -> None:
    """The whole command, with its report, at ten times the rounds."""
    table, scores = [], {}
    for records, count in (("full", 10**5), ("summary", 10**5), ("summary", 10**6)):
        out = scratch / f"{records}-{count}"
        options = ["--rounds", count, "--records", records, "--regret", "none", "--out", out]
        command = [*AOSPR, "run", "oblivious", *map(str, options)]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            usage = os.wait4(process.pid, 0)[2]
        scores[records, count] = json.loads((out / "summary.json").read_text("utf-8"))
        stored_mb = sum(path.stat().st_size for path in out.glob("*.csv")) / 1e6
        figures = (usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
        table.append([records, f"{count:,}", *(f"{x:.0f}" for x in figures), f"{stored_mb:.2f}"])
    headings = ["Records", "Rounds", "Processor time (s)", "Largest process (MiB)", "Tables (MB)"]
    print_table("Ten times the rounds", headings, table)
    print(
        "The summaries at 100,000 rounds are equal:",
        scores["full", 10**5] == scores["summary", 10**5],
    )


def main() -> None:
    """Runs the parts that are named, or all."""
    parts = {part.__name__: part for part in (rounds, regret, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    chosen = parser.parse_args().only or list(parts)
    preload([prepare(load_scenario("mixed"))])
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()

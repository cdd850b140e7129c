"""Checks of the simulation against independent references.

See docs/evidence/validation.md and docs/guide/testbeds.md.

The testbed parts need --data, a folder with mote_locs.txt and grenoble.k7.gz.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

import ns3_aospr
from ns3_aospr.readers.k7 import read_k7
from ns3_aospr.results.result import read_table
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.keys.routers import ROUTERS
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.native.events import repeat
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.routing.source.agent import Agent
from ns3_aospr.sim.score.records import PROBE
from ns3_aospr.sim.simulation import Simulation

from ..markdown import print_table, with_interval
from ..parts import run_parts

Options = argparse.Namespace


def study(options: Options, name: str, scenario: Any, **keys: Any) -> ns3_aospr.Comparison:
    """A resumable comparison, with no regret and no plots."""
    keys = {"seeds": options.seeds, "regret": "none", "vary": {}, **keys}
    return ns3_aospr.sweep(scenario, out=options.out / name, plots=False, **keys)


def builtins(options: Options) -> None:
    """The built-ins on the 90 m grid with no fading, for 600 s; and aodv with its route jammed."""
    grid = {"rounds": 2400, "topology": {"spacing_m": 90}, "radio": {"fading_m": 0}}
    names = [name for name, kind in ROUTERS.items() if kind.builtin]
    runs = study(options, "builtins", grid, routers=names).runs
    delivered = (100 * runs["delivery_ratio"]).groupby(runs["router"], sort=False)
    rows = [[f"`{name}`", f"{own.median():.1f}", f"{own.min():.1f}"] for name, own in delivered]
    jammed = []
    for seed, folder in runs[runs["router"] == "aodv"][["seed", "folder"]].to_numpy():
        route = read_table(options.out / "builtins" / folder, "packets")["route"][39].split(">")
        row, column = divmod(int(route[len(route) // 2]), 4)
        jammer = {"kind": "constant", "position": [90 * column + 5, 90 * row], "power_dbm": -20}
        scenario = grid | {"jammers": [jammer | {"start_s": 10}]}
        result = ns3_aospr.run(scenario, router="aodv", seed=int(seed), regret="none")
        jammed.append(100 * result.summary["delivery_ratio"])
    rows.append(["`aodv`, jammed", f"{np.median(jammed):.1f}", f"{min(jammed):.1f}"])
    print_table("Delivered (%) on the 90 m grid", ["Router", "Median seed", "Worst seed"], rows)


def channels(options: Options) -> None:
    """The fast channel against ns-3's own, with jammers on."""
    rows = []
    for name, router in (
        ("mixed", "random"),
        ("reactive", "random"),
        ("moving", "random"),
        ("multi-source", "aospr-up"),
        ("oblivious", "flooding"),
    ):
        vary = {"radio.channel_model": ["fast", "stock"]}
        rounds = 200 if name == "multi-source" else 600
        runs = study(
            options, f"channels-{name}", name, vary=vary, routers=[router], rounds=rounds
        ).runs
        both = [own for _, own in runs.groupby("radio.channel_model")]
        rows.append([f"`{name}`, `{router}`"])
        rows[-1] += [with_interval(100 * own["delivery_ratio"].to_numpy()) for own in both]
        rows[-1] += [with_interval(own["mean_delay_ms"].to_numpy(), 2) for own in both]
    headings = ["Scenario, router", "Delivered (%), fast", "Stock", "Delay (ms), fast", "Stock"]
    print_table("The two channels", headings, rows)


def intel_lab(data: Path) -> dict[str, Any]:
    """Corner to corner of the lab in 5 hops, with a jammer at a relay of the shortest route."""
    return {
        "name": "intel-lab",
        "topology": {"kind": "positions", "file": str(data / "mote_locs.txt")},
        "radio": {"tx_power_dbm": -28},
        "flows": [{"source": 16, "destination": 44}],
        "jammers": [{"kind": "constant", "node": 5, "power_dbm": -40}],
    }


def intel(options: Options) -> None:
    """Delivery in the last third, on the Intel Berkeley lab's layout."""
    routers = ["aospr", "aospr-fast", "shortest"]
    done = study(options, "intel", intel_lab(options.data), routers=routers)
    rows = []
    for router, own in done.runs.groupby("router", sort=False):
        tables = (read_table(done.folder / folder, "packets") for folder in own["folder"])
        last = [100 * (t["status"][-len(t) // 3 :] == "delivered").mean() for t in tables]
        rows.append([f"`{router}`", with_interval(last), f"{min(last):.1f} to {max(last):.1f}"])
    print_table("Intel lab: delivered in the last third (%)", ["Router", "Mean", "Seeds"], rows)


def calibration_errors(trace: Path, channel: int, rounds: int) -> np.ndarray:
    """For each directed link, simulated less measured delivery of single frames, over the trace.

    The whole trace is squeezed into `rounds` rounds, in each of which every link sends a frame.
    """
    samples = read_k7(trace, channel)
    measured = defaultdict(list)
    for sample in samples:
        measured[sample.sender, sample.receiver].append(sample)
    slot_ms, end_s = 6 * len(measured), samples[-1].time_s or 1
    speedup = end_s / (rounds * slot_ms / 1000)
    topology = {"kind": "k7", "file": str(trace), "channel": channel, "speedup": speedup}
    flow = dict(zip(("source", "destination"), max(samples, key=lambda s: s.pdr)[1:3], strict=True))
    scenario = {"rounds": rounds, "slot_ms": slot_ms, "topology": topology, "flows": [flow]}
    keys = {"mac.max_retries": 0, "radio.min_link_quality": 0.01}
    prepared = prepare(load_scenario(scenario, keys))
    links = [[prepared.network.number(name, "link") for name in link] for link in measured]

    preload([prepared])
    simulation = Simulation(prepared)
    agent, log = Agent(simulation.log, prepared.network.graph), simulation.log

    def send_on_every_link(number: int) -> None:
        packet = log.begin(0, number)
        for turn, link in enumerate(links):
            agent.send_unreported(PROBE, packet, link, bytes(20), after_ms=6 * turn)

    repeat(send_on_every_link, simulation.radios.origin_ms, slot_ms, range(rounds))
    simulated = (
        simulation.run(lambda share: None).hops["received"].reshape(rounds, len(links)).mean(axis=0)
    )
    times_s = np.arange(rounds) * end_s / rounds
    expected = []
    for own in measured.values():
        latest = np.searchsorted([sample.time_s for sample in own], times_s, side="right") - 1
        expected.append(np.array([sample.pdr for sample in own])[latest.clip(0)].mean())
    return simulated - np.array(expected)


def grenoble(options: Options) -> None:
    """Calibration on channel 26, and four routers on a long flow with and without a jammer."""
    trace = options.data / "grenoble.k7.gz"
    errors = np.abs(calibration_errors(trace, 26, rounds=1000))
    row = [len(errors), f"{100 * (errors <= 0.05).mean():.1f}%", f"{errors.max():.3f}"]
    print_table("Grenoble: single frames", ["Links", "Within 0.05", "Largest error"], [row])
    quiet = {
        "topology": {"kind": "k7", "file": str(trace), "channel": 26, "speedup": 220},
        "flows": [{"source": 0, "destination": 24}],
    }
    route = ns3_aospr.check(quiet).rpartition(" ")[2].split(">")
    jammer = {"kind": "constant", "node": route[len(route) // 2], "power_dbm": -30, "start_s": 60}
    rows = []
    for name, scenario in (("none", quiet), ("on", quiet | {"jammers": [jammer]})):
        routers = ["aospr", "aospr-fast", "aodv", "olsr"]
        runs = study(options, f"grenoble-{name}", scenario, routers=routers).runs
        scores = (("delivery_ratio", 100), ("mean_cost_ms", 1), ("frames_per_delivered", 1))
        rows += [
            [name, f"`{router}`", *(with_interval(k * own[s].to_numpy()) for s, k in scores)]
            for router, own in runs.groupby("router", sort=False)
        ]
    headings = ["Jammer", "Router", "Delivered (%)", "Cost (ms)", "Frames / delivered"]
    print_table(f"Grenoble: {'>'.join(route)}, jammer at {jammer['node']}", headings, rows)


def main() -> None:
    """Runs the parts that are named. It resumes where it stopped."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("results/validation"))
    run_parts(parser, builtins, channels, intel, grenoble)


if __name__ == "__main__":
    main()

"""The routers that broadcast, on networks of up to 1,000 nodes: docs/evidence/performance.md."""

import argparse
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import Simulation

from ..markdown import print_table, with_interval

BROADCASTERS = ("flooding", "aospr-anypath")
CHANNELS = ("fast", "stock")

_THOUSAND_SIDE_M = 1250  # of the square that holds 1,000 nodes
# No early packet fits in such a warm-up. Its frames would take time, but not be counted.
_NO_EARLY_FLOODS = {"slot_ms": 1000, "router": {"warmup_s": 1}}


@dataclass(frozen=True)
class Measured:
    """A run's processor time, without building its network or its tables, and what it carried."""

    cpu_s: float
    rounds: int
    summary: dict[str, Any]
    receiving_ms: float

    @property
    def frame_us(self) -> float:
        """The processor time of a frame."""
        return 1e6 * self.cpu_s / self.summary["frames_sent"]

    @property
    def round_ms(self) -> float:
        """The processor time of a round."""
        return 1e3 * self.cpu_s / self.rounds


def scattered(nodes: int) -> dict[str, Any]:
    """Nodes at random in a square, at the same density whatever their number."""
    side_m = _THOUSAND_SIDE_M * math.sqrt(nodes / 1000)
    square = {"width_m": side_m, "height_m": side_m}
    return {"topology": {"kind": "random", "nodes": nodes, "seed": 3, **square}}


def measure(
    scenario: dict[str, Any], router: str, rounds: int, channel: str = "fast", seed: int = 1
) -> Measured:
    """One run, in this process."""
    keys = {"router.name": router, "rounds": rounds, "radio.channel_model": channel, "seed": seed}
    if router == "flooding":
        scenario = _NO_EARLY_FLOODS | scenario
    prepared = prepare(load_scenario(scenario, keys))
    preload([prepared])
    simulation = Simulation(prepared)
    simulation.add_flows()
    start_s = time.process_time()
    records = simulation.run(lambda share: None)
    cpu_s = time.process_time() - start_s
    scored = score_records(records)
    assert scored.nodes is not None
    return Measured(cpu_s, rounds, scored.summary, scored.nodes["rx_ms"].mean())


def routers() -> None:
    """Our routers against `etx`. The longer runs show the cost once the gains are cached."""
    rows = []
    for rounds in (20, 100):
        etx, anypath, fast = (
            measure(scattered(1000), router, rounds)
            for router in ("etx", "aospr-anypath", "aospr-fast")
        )
        frames = f"{anypath.frame_us:.0f} / {etx.frame_us:.0f}"
        whole = f"{fast.round_ms:.1f} / {etx.round_ms:.1f}"
        frame_ratio, round_ratio = anypath.frame_us / etx.frame_us, fast.round_ms / etx.round_ms
        rows.append([rounds, frames, f"{frame_ratio:.1f}×", whole, f"{round_ratio:.1f}×"])
    headings = ["Rounds", "µs a frame, `aospr-anypath` / `etx`", "Ratio"]
    print_table("1,000 nodes", [*headings, "ms a round, `aospr-fast` / `etx`", "Ratio"], rows)


def growth() -> None:
    """A frame of `flooding` as the network grows. The channel sums signals from 201 nodes on."""
    frames = 9000
    frame_us = {
        nodes: measure(scattered(nodes), "flooding", frames // nodes).frame_us
        for nodes in (100, 225, 900)
    }
    rows = [[nodes, f"{us:.0f}", f"{us / frame_us[100]:.2f}×"] for nodes, us in frame_us.items()]
    print_table("`flooding` at one density", ["Nodes", "µs a frame", "Against 100 nodes"], rows)


def channels() -> None:
    """The fast channel against the stock one."""
    rows = []
    for nodes, rounds in ((20, 200), (100, 20), (1000, 1)):
        cells = []
        for router in BROADCASTERS:
            fast, stock = (measure(scattered(nodes), router, rounds, c).frame_us for c in CHANNELS)
            cells.append(f"{fast:,.0f} / {stock:,.0f} = {fast / stock:.2g}")
        rows.append([nodes, *cells])
    headings = ["Nodes", *(f"`{router}`" for router in BROADCASTERS)]
    print_table("µs a frame, on the fast channel / the stock one", headings, rows)


def agreement(seed_count: int) -> None:
    """Summed signals against the stock channel, with four flows that crowd 225 nodes."""
    flows = [{"source": source, "destination": source + 100} for source in range(4)]
    scenario = scattered(225) | {"flows": flows, "slot_ms": 100}
    seeds = range(1, 1 + seed_count)
    rows = []
    for router, rounds in (("flooding", 3), ("aospr-anypath", 15)):
        fast, stock = (
            np.array([_outcome(measure(scenario, router, rounds, channel, s)) for s in seeds]).T
            for channel in CHANNELS
        )
        for channel, columns in zip(CHANNELS, (fast, stock), strict=True):
            rows.append([f"`{router}`", channel, *map(with_interval, columns)])
    headings = ["Router", "Channel", "Delivered (%)", "Delay (ms)", "Frames", "Receiving (ms)"]
    print_table("225 nodes under load", headings, rows)


def _outcome(run: Measured) -> list[float]:
    delivered, delay_ms, frames = (
        run.summary[key] for key in ("delivery_ratio", "mean_delay_ms", "frames_sent")
    )
    return [100 * delivered, delay_ms, frames, run.receiving_ms]


if __name__ == "__main__":
    timings = {part.__name__: part for part in (routers, growth, channels)}
    parts = [*timings, "agreement"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seeds", type=int, default=5, help="for the agreement")
    options = parser.parse_args()
    for name in options.only:
        if name in timings:
            timings[name]()
        else:
            agreement(options.seeds)

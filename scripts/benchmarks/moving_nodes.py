"""100 moving nodes on the fast channel and on the stock one: docs/evidence/performance.md."""

import argparse
import time
from typing import Any

import numpy as np

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate

from ..markdown import print_table, with_interval

SCENARIO: dict[str, Any] = {
    "slot_ms": 1000,
    "topology": {"kind": "grid", "rows": 10, "columns": 10, "spacing_m": 45},
    "mobility": {"kind": "waypoint", "speed_mps": [0.5, 1.5]},
    "flows": [{"source": 0, "destination": 99}],
    "router": {"warmup_s": 5},
}


def measure(router: str, model: str, seed: int, rounds: int) -> tuple[float, float, float]:
    """CPU milliseconds a round, the percentage delivered, and a node's seconds of receiving."""
    keys = {"router.name": router, "radio.channel_model": model, "seed": seed, "rounds": rounds}
    prepared = prepare(load_scenario(SCENARIO, keys))
    preload([prepared])
    start = time.process_time()
    scored = score_records(simulate(prepared))
    spent_ms = 1000 * (time.process_time() - start)
    assert scored.nodes is not None
    receiving_s = scored.nodes["rx_ms"].mean() / 1000
    return spent_ms / rounds, 100 * scored.summary["delivery_ratio"], receiving_s


def main() -> None:
    """A row a router. The differences are paired by seed, which fixes the movement."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routers", nargs="+", default=["aospr-fast", "etx", "flooding"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--rounds", type=int, default=100)
    options = parser.parse_args()
    rows = []
    for router in options.routers:
        fast, stock = (
            np.array(
                [measure(router, model, 1 + n, options.rounds) for n in range(options.seeds)]
            ).T
            for model in ("fast", "stock")
        )
        rows.append(
            [
                f"`{router}`",
                f"{fast[0].mean():.2f} / {stock[0].mean():.2f}",
                f"{fast[0].mean() / stock[0].mean():.2f}×",
                with_interval(fast[1] - stock[1], sign="+"),
                with_interval(100 * (fast[2] / stock[2] - 1), sign="+"),
            ]
        )
    headings = ["Router", "CPU ms a round, fast / stock", "Ratio"]
    headings += ["Delivery, fast − stock (points)", "Time receiving, fast against stock (%)"]
    print_table("100 moving nodes", headings, rows)


if __name__ == "__main__":
    main()

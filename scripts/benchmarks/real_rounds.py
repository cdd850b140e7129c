"""What a round costs with a real chip, a real site and hopping: docs/evidence/performance.md."""

import argparse
import time
from typing import Any

import numpy as np

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import PreparedScenario, prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate

from ..markdown import print_table

_SPACING_M = 66
_CHIP_LOSES_DB = 5.58  # against the ideal radio; the power makes it good, so links stay as long
_ROUNDS_TIMES_NODES = 50_000
_CHIP = {"chip": "at86rf231", "tx_power_dbm": _CHIP_LOSES_DB}
_REAL: dict[str, Any] = {
    "radio": _CHIP | {"shadowing_db": 4, "coherence_ms": 200, "survey_frames": 100},
    "hopping": {"dwell_ms": 100},
}
_MILD: dict[str, Any] = {  # every key is at work, but the routers meet nearly the ideal links
    "radio": _CHIP
    | {"shadowing_db": 0.1, "coherence_ms": 1, "survey_frames": 10**6, "cca_threshold_dbm": -91},
    "hopping": {"dwell_ms": 250},
}


def variants(router: str, side: int, rounds: int) -> list[PreparedScenario]:
    """A jammed grid: ideal, mild, real, and real with Wi-Fi."""
    middle_m = _SPACING_M * (side - 1) / 2
    jammer = {"kind": "random", "position": [middle_m, middle_m]}
    ideal = {
        "rounds": rounds,
        "topology": {"kind": "grid", "rows": side, "columns": side, "spacing_m": _SPACING_M},
        "router": {"name": router},
        "jammers": [jammer],
    }
    everywhere = jammer | {"channels": "all", "power_dbm": -10 + _CHIP_LOSES_DB}  # as loud on each
    mild, real = (ideal | keys | {"jammers": [everywhere]} for keys in (_MILD, _REAL))
    wifi = real | {"jammers": [everywhere, {"kind": "wifi", "position": [middle_m, 0]}]}
    return [prepare(load_scenario(scenario)) for scenario in (ideal, mild, real, wifi)]


def measure(prepared: PreparedScenario) -> tuple[float, float]:
    """CPU milliseconds and frames, each for a round."""
    start = time.process_time()
    frames = score_records(simulate(prepared)).summary["frames_sent"]
    rounds = prepared.scenario.rounds
    return 1000 * (time.process_time() - start) / rounds, frames / rounds


def main() -> None:
    """A row for each router and size. The variants take turns, and each one's best time counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routers", nargs="+", default=["etx", "aospr", "aospr-anypath"])
    parser.add_argument("--sides", nargs="+", type=int, default=[4, 10], help="of the grids")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    rows = []
    for side in options.sides:
        for router in options.routers:
            scenarios = variants(router, side, _ROUNDS_TIMES_NODES // side**2)
            preload(scenarios)
            repeats = [list(map(measure, scenarios)) for _ in range(options.repeats)]
            ms, frames = np.min(repeats, axis=0).T
            ratios = [f"{own / ms[0]:.2f}×" for own in ms[1:]]
            counts = " / ".join(f"{own:.1f}" for own in frames)
            rows.append([side**2, f"`{router}`", f"{ms[0]:.2f}", *ratios, counts])
    headings = ["Nodes", "Router", "Ideal (ms)", "Mild", "Real", "With Wi-Fi", "Frames a round"]
    print_table("A round with real radios", headings, rows)


if __name__ == "__main__":
    main()

"""The soak's draws of collection traffic, failures, movement and currents."""

from pathlib import Path
from typing import Any

import numpy as np


def with_conditions(
    rng: np.random.Generator,
    scenario: dict[str, Any],
    calm: bool,
    nodes: int,
    reach_m: float,
    file: Path,
) -> dict[str, Any]:
    """The scenario with some of them. A calm one keeps its nodes sound and at rest."""
    scenario, run_s = dict(scenario), scenario["rounds"] * scenario["slot_ms"] / 1000
    if rng.random() < 0.15:
        scenario["flows"] = [{"source": "all", "destination": int(rng.integers(nodes))}]
    if rng.random() < 0.3:
        keys = ("voltage_v", "tx_ma", "rx_ma", "idle_ma")
        scenario["energy"] = {key: rng.uniform(0.1, 30) for key in keys if rng.random() < 0.5}
    if calm:
        return scenario
    if rng.random() < 0.5:
        scenario["failures"] = [_failure(rng, nodes, run_s) for _ in range(rng.integers(1, 7))]
    speed_mps = min(1000, reach_m / run_s * float(rng.choice([0.3, 3, 30])))
    if (draw := rng.random()) < 0.25:
        scenario["mobility"] = {
            "speed_mps": [speed_mps / 2, speed_mps] if rng.random() < 0.5 else speed_mps,
            "pause_s": rng.choice([0, run_s / 10]),
            "nodes": rng.choice(nodes, 3) if rng.random() < 0.5 else None,
        }
    elif draw < 0.4:
        file.write_text(_movements(rng, nodes - 1, 2 * reach_m, run_s, speed_mps), "utf-8")
        scenario["topology"] = {"kind": "ns2", "file": file, "standing": [[reach_m, reach_m]]}
    return scenario


def _failure(rng: np.random.Generator, nodes: int, run_s: float) -> dict[str, Any]:
    start_s = rng.choice([0, rng.uniform(0, run_s)], p=[0.2, 0.8])
    failure = {"kind": "crash", "nodes": rng.choice(nodes, rng.integers(1, 4)), "start_s": start_s}
    if rng.random() < 0.8:
        failure["stop_s"] = start_s + rng.choice([1e-4, 0.01, run_s / 4])
    if rng.random() < 0.3:
        failure |= {"kind": "drop", "probability": rng.choice([0.3, 1])}
    return failure


def _movements(
    rng: np.random.Generator, nodes: int, side_m: float, run_s: float, speed_mps: float
) -> str:
    """Walks that are cut short, stops and jumps."""
    lines = []
    for node in (f"$node_({number})" for number in range(nodes)):
        lines += [f"{node} set {axis}_ {rng.uniform(0, side_m)}" for axis in "XY"]
        for time_s, x, y in rng.random((rng.integers(5), 3)) * [run_s, side_m, side_m]:
            orders = [f"setdest {x} {y} {speed_mps}", f"setdest {x} {y} 0", f"set X_ {x}"]
            lines.append(f'$ns_ at {time_s} "{node} {rng.choice(orders, p=[0.7, 0.15, 0.15])}"')
    return "\n".join(lines)

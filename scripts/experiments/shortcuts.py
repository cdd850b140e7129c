"""Holds our two shortcuts against the full methods, on random scenarios.

docs/reference/regret.md has the figures of screening, and docs/evidence/validation.md those of the
channel.
"""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ns3_aospr.scenario.prepared import PreparedScenario
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Progress, simulate
from ns3_aospr.study.running.isolation import default_jobs, run_isolated
from ns3_aospr.study.running.process import Failure

from ..markdown import print_table
from .random_scenarios import drawn, faint_signals
from .screening_check import check_draws, print_tables

_SEEDS = 4


def _each(check: Callable[..., Any], scenarios: Iterable[PreparedScenario]) -> np.ndarray:
    preload([])
    tasks = enumerate(partial(check, prepared) for prepared in scenarios)
    results = dict(run_isolated(tasks, default_jobs(), 120, lambda key, share: None))
    for result in results.values():
        if isinstance(result, Failure):
            result.reraise()
    return np.array([results[number] for number in range(len(results))])


def _both_channels(prepared: PreparedScenario, progress: Progress) -> list[list[float]]:
    def delivery(model: str, seed: int) -> float:
        radio = prepared.scenario.radio.model_copy(update={"channel_model": model})
        scenario = prepared.scenario.model_copy(update={"radio": radio, "seed": seed})
        packets = simulate(replace(prepared, scenario=scenario), progress).packets
        return float((packets["arrived_ns"] >= 0).mean())

    first, sent = prepared.scenario.seed, prepared.scenario.rounds * len(prepared.route_sets)
    seeds = range(first, first + _SEEDS)
    return [[np.mean([delivery(m, s) for s in seeds]), _SEEDS * sent] for m in ("fast", "stock")]  # type: ignore[list-item]


def channel_differences(count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Delivery on the fast channel less that on the stock one, and that in standard errors."""
    (fast, sent), (stock, _) = _each(_both_channels, drawn(faint_signals, count, seed)).transpose(
        1, 2, 0
    )
    mean = (fast + stock) / 2
    return fast - stock, (fast - stock) / np.sqrt(2 * np.maximum(mean * (1 - mean), 1e-9) / sent)


def channel(seed: int) -> None:
    """The fast channel against ns-3's own."""
    difference, errors = channel_differences(100, seed)
    row = [
        len(errors),
        f"{100 * difference.mean():+.2f}",
        (abs(errors) > 1.96).sum(),
        f"{abs(errors).max():.1f}",
    ]
    headings = ["Scenarios", "Mean difference (points)", "Beyond 1.96 errors", "Largest, in errors"]
    print_table("Delivery on the fast channel, less the stock one", headings, [row])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("screening", "channel"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draws", type=int, default=200, help="scenarios to screen")
    parser.add_argument("--jobs", type=int, default=default_jobs(), help="draws to screen at once")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("results/screening"),
        help="keeps each screened draw, so that the same command resumes",
    )
    options = parser.parse_args()
    if options.draws < 1 or options.jobs < 1:
        parser.error("--draws and --jobs must be at least 1")
    if "screening" in options.parts:
        print_tables(check_draws(options.seed, range(options.draws), options.out, options.jobs))
    if "channel" in options.parts:
        channel(options.seed)

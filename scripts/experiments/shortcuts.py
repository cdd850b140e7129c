"""Holds our two shortcuts against the full methods, on random scenarios.

See docs/evidence/validation.md.
"""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ns3_aospr.scenario.prepared import PreparedScenario
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Progress, simulate
from ns3_aospr.study.regret.search import find_best_route
from ns3_aospr.study.running.isolation import default_jobs, run_isolated
from ns3_aospr.study.running.process import Failure

from ..markdown import print_table
from .random_scenarios import any_jammer, drawn, faint_signals

_SEEDS = 4


def _each(check: Callable[..., Any], scenarios: Iterable[PreparedScenario]) -> np.ndarray:
    preload([])
    tasks = enumerate(partial(check, prepared) for prepared in scenarios)
    results = dict(run_isolated(tasks, default_jobs(), 120, lambda key, share: None))
    for result in results.values():
        if isinstance(result, Failure):
            result.reraise()
    return np.array([results[number] for number in range(len(results))])


def _both_searches(prepared: PreparedScenario, progress: Progress) -> tuple[float, bool]:
    screened, exhaustive = (
        find_best_route(prepared, m, progress) for m in ("screened", "exhaustive")
    )
    return screened.costs_ms.sum() / exhaustive.costs_ms.sum() - 1, bool(screened.warnings)


def screening_errors(count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """By what share the screened route costs more than the best, and whether screening warned."""
    excess, warned = _each(_both_searches, drawn(any_jammer, count, seed)).T
    return excess, warned.astype(bool)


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


def screening(seed: int) -> None:
    """Screened against exhaustive regret."""
    excess, warned = screening_errors(200, seed)
    far = excess > 0.1
    row = [
        len(excess),
        (excess <= 0.03).sum(),
        f"{excess.max():.1%}",
        warned.sum(),
        (far & ~warned).sum(),
    ]
    headings = ["Scenarios", "Within 3%", "Largest excess", "Warned", "Over 10%, with no warning"]
    print_table("The screened route's cost, over the best", headings, [row])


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
    parts = {part.__name__: part for part in (screening, channel)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options.seed)

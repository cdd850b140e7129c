"""Tunes `q-routing` on the tuning family: docs/evidence/q-routing.md.

By default it measures every setting's effect at once. Each scenario is run eight times, with each
setting low in four runs and high in the others, by columns of a Hadamard matrix. Seven settings
fit, so the scenarios draw anew which of them share a column, and with which sign.
With `--try`, it compares whole sets of values with the defaults instead.
"""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.linalg import hadamard

from ns3_aospr.protocols.q_routing import QRouting
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate
from ns3_aospr.study.request import Request

from ..markdown import print_table, with_interval
from .families import REGIMES, generate

LEVELS: dict[str, tuple[float, float]] = {
    "learning_rate": (0.03, 0.2),
    "failure_ms": (4, 25),
    "cut_ms": (15, 100),
    "retry_ms": (2, 15),
    "return_ms": (5, 45),
    "news_ms": (1.5, 8),
    "announce_gap_ms": (200, 1500),
    "quiet_ms": (10, 50),
    "haste": (0.2, 1),
    "ask_every": (6, 48),
    "explore": (0.005, 0.08),
    "mac.busy_retries": (0, 3),
}
_RUNS = 8  # of a scenario, in the search for effects


def cost_ms(scenario: dict[str, Any], settings: Mapping[str, float]) -> float:
    """A setting is an attribute of `QRouting`, or a scenario's dotted key."""
    keys = {key: value for key, value in settings.items() if "." in key}
    attributes = {name: value for name, value in settings.items() if name not in keys}
    request = Request(scenario, keys)
    prepared = request.prepare(request.label(type("Tuned", (QRouting,), attributes)))
    return float(score_records(simulate(prepared)).summary["mean_cost_ms"])


def scenarios(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Of the tuning family alone."""
    for draw in options.draws:
        for regime in options.regimes:
            scenario = generate("tuning", regime, draw)
            yield scenario | {"rounds": round(options.share * scenario["rounds"])}


def effects(options: argparse.Namespace) -> None:
    """How much the cost rises from each setting's low value to its high one."""
    rng, columns, found = np.random.default_rng(options.draws), hadamard(_RUNS)[:, 1:], []
    for scenario in scenarios(options):
        chosen = rng.permutation(len(LEVELS)) % (_RUNS - 1)
        design = columns[:, chosen] * rng.choice([-1, 1], len(LEVELS))
        costs_ms = [cost_ms(scenario, _settings(signs)) for signs in design]
        found.append(100 * np.log(costs_ms) @ design / (_RUNS / 2))
    rows = [
        [f"`{name}`", f"{low:g} to {high:g}", with_interval(changes, 1, "+")]
        for (name, (low, high)), changes in zip(LEVELS.items(), np.transpose(found), strict=True)
    ]
    print_table("Effects on the cost", ["Setting", "Values", "Change (%)"], rows)


def trial(options: argparse.Namespace) -> None:
    """Each set of values against the defaults, on the same scenarios and seeds."""
    sets: list[dict[str, float]] = [{}, *options.sets]
    costs_ms = np.array([[cost_ms(each, one) for one in sets] for each in scenarios(options)]).T
    rows = [
        [json.dumps(one), f"{ms.mean():.2f}", with_interval(100 * np.log(ms / costs_ms[0]), 1, "+")]
        for one, ms in zip(sets, costs_ms, strict=True)
    ]
    print_table("Against the defaults", ["Settings", "Mean cost (ms)", "Change (%)"], rows)


def _settings(signs: np.ndarray) -> dict[str, float]:
    pairs = zip(LEVELS.items(), signs, strict=True)
    return {name: high if sign > 0 else low for (name, (low, high)), sign in pairs}


def main() -> None:
    """Prints one table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, nargs="+", default=[0], help="their indices")
    parser.add_argument("--regimes", nargs="+", choices=REGIMES, default=REGIMES, metavar="NAME")
    parser.add_argument("--share", type=float, default=1, help="of each regime's rounds")
    parser.add_argument("--try", dest="sets", nargs="+", type=json.loads, metavar="JSON")
    options = parser.parse_args()
    (trial if options.sets else effects)(options)


if __name__ == "__main__":
    main()

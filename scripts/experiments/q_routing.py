"""Tunes `q-routing` on the tuning family: docs/reference/protocol.md.

By default it measures the effects of seven settings at once. Each scenario is run eight times, with
each setting low in four runs and high in the others, by the columns of a Hadamard matrix. Each
scenario draws their order and signs anew, so that interactions average out.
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
    "learning_rate": (0.03, 0.15),
    "cut_ms": (10, 50),
    "most_tries": (2, 8),
    "retry_wait_ms": (0, 15),
    "haste": (0.5, 1.2),
    "announce_gap_ms": (400, 2000),
    "mac.busy_retries": (0, 3),
}
_DESIGN = hadamard(len(LEVELS) + 1)[:, 1:]  # a row a run; -1 is a setting's low value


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
    rng, found = np.random.default_rng(options.draws), {}
    for scenario in scenarios(options):
        design = rng.permutation(_DESIGN, axis=1) * rng.choice([-1, 1], len(LEVELS))
        costs_ms = np.array([cost_ms(scenario, _settings(signs)) for signs in design])
        found[scenario["name"]] = [costs_ms.mean(), *(2 * costs_ms @ design / len(design))]
    headings = [f"`{name}` {low:g} to {high:g}" for name, (low, high) in LEVELS.items()]
    _print("The cost, and each setting's effect (ms)", ["Cost", *headings], found)


def trial(options: argparse.Namespace) -> None:
    """Each set of values against the defaults, on the same scenarios and seeds."""
    found = {}
    for scenario in scenarios(options):
        usual_ms = cost_ms(scenario, {})
        changes_ms = [cost_ms(scenario, settings) - usual_ms for settings in options.sets]
        found[scenario["name"]] = [usual_ms, *changes_ms]
    _print("The cost, and its changes (ms)", ["Cost", *map(json.dumps, options.sets)], found)


def _print(title: str, headings: list[str], found: Mapping[str, list[float]]) -> None:
    rows = [[name, *(f"{ms:.1f}" for ms in row)] for name, row in found.items()]
    means = map(with_interval, np.transpose(list(found.values())))
    print_table(title, ["Scenario", *headings], [*rows, ["Mean", *means]])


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

"""Plays the routers on the held-out scenarios, and prints the tables of docs/evidence/league.md.

The `trace` regime needs --data, a folder with grenoble.k7.gz. Every part resumes where it stopped.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

import pandas as pd

import ns3_aospr
from ns3_aospr.learning.ours.fast import Ingredient

from ..markdown import print_table, with_interval
from . import standings
from .families import FAMILIES, REGIMES, generate, is_real
from .standings import CONTROLS, GRADIENTS, OURS, RIVALS

GROUPS = {
    "rivals": [router for router in RIVALS if router not in GRADIENTS],
    "corridors": [OURS, *GRADIENTS, *CONTROLS],
}
"""Each has folders of its own, so that one can be played again without the other."""

PRICES = (0, 0.5, 1.5, 10)
"""The default plays too."""
PRICED_REGIMES = ("stochastic", "adaptive", "siege", "wide", "sparse", "switching", "walking")

ATTACKED = (OURS, *GRADIENTS, "aospr-anypath", "flooding")
ATTACKED_NETWORKS = (("siege", 0), ("siege", 1), ("predicted", 0), ("predicted", 1))
"""In each, the jammer's means can reach every route, but cannot close all at once."""


def scenarios(options: argparse.Namespace) -> Iterator[tuple[str, int, dict[str, Any]]]:
    """Each with its regime and its draw."""
    trace = options.data and options.data / "grenoble.k7.gz"
    for draw in range(options.draws):
        for regime in options.regimes or REGIMES:
            if trace or regime != "trace":
                yield regime, draw, generate(options.family, regime, draw, trace)


def play(options: argparse.Namespace, name: str, routers: Sequence[str]) -> pd.DataFrame:
    """A row a run."""
    tables = []
    for regime, draw, scenario in scenarios(options):
        folder = options.out / options.family / name / f"{regime}-{draw}"
        study: Any
        if options.stored:
            study = ns3_aospr.load(folder)
        else:
            study = ns3_aospr.compare(
                scenario, routers=routers, records="summary", out=folder, **_running(options)
            )
        for failure in study.manifest["failures"].values():
            print(f"failed: {failure['error']}: {failure['command']}")
        tables.append(study.runs.assign(regime=regime, draw=draw, real=is_real(regime, draw)))
    return pd.concat(tables)


def _running(options: argparse.Namespace) -> dict[str, Any]:
    chosen = {key: getattr(options, key) for key in ("seeds", "rounds", "jobs")}
    return chosen | {"regret": "none", "plots": False}


def league(options: argparse.Namespace) -> None:
    """With `--routers` or `--group`, those play alone, and only their means are printed."""
    if options.routers:
        standings.means(play(options, "chosen", options.routers))
    elif options.group:
        standings.means(play(options, options.group, GROUPS[options.group]))
    else:
        runs = pd.concat(play(options, name, routers) for name, routers in GROUPS.items())
        standings.print_all(runs, options.out)


def prices(options: argparse.Namespace) -> None:
    """The front of cost against airtime, beside the routers of fixed width."""
    options.regimes = options.regimes or PRICED_REGIMES
    priced = play(options, "prices", [f"{OURS}+airtime_price={price}" for price in PRICES])
    others = play(options, "corridors", GROUPS["corridors"])
    standings.front(pd.concat([priced, others]), options.out)


def worst(options: argparse.Namespace) -> None:
    """Each of the best routers at its worst, after a search of equal length for each."""
    tables = {}
    for regime, draw in ATTACKED_NETWORKS:
        name = f"{regime}-{draw}"
        folder = options.out / options.family / "worst" / name
        found: Any
        if options.stored:
            found = ns3_aospr.load(folder)
        else:
            found = ns3_aospr.attack(
                generate(options.family, regime, draw),
                routers=ATTACKED,
                trials=options.trials,
                trial_rounds=options.trial_rounds,
                out=folder,
                **_running(options),
            )
        tables[name] = found.table
    standings.worst_cases(tables)


def ablation(options: argparse.Namespace) -> None:
    """What each ingredient of aospr-fast is worth."""
    labels = {f"aospr-fast+without={name}": name for name in get_args(Ingredient)}
    cost = standings.by_scenario(play(options, "ablation", ["aospr-fast", *labels]))
    rows = [
        [name, with_interval(cost[key] - cost["aospr-fast"], 2, "+")]
        for key, name in labels.items()
    ]
    print_table("Extra cost (ms) without each ingredient", ["Without", "Mean"], rows)


PARTS = {part.__name__: part for part in (league, prices, worst, ablation)}


def _names(text: str) -> list[str]:
    return text.split(",")


def main() -> None:
    """Plays one part."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, default="league")
    parser.add_argument("--family", choices=FAMILIES, default="held-out")
    parser.add_argument("--draws", type=int, default=3, help="scenarios in each regime")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--regimes", type=_names)
    parser.add_argument("--rounds", type=int, help="by default, each regime's own")
    parser.add_argument("--routers", type=_names)
    parser.add_argument("--group", choices=GROUPS)
    parser.add_argument("--trials", type=int, default=30, help="of each search for a worst case")
    parser.add_argument("--trial-rounds", type=int, default=40)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--stored", action="store_true", help="print what --out holds; run nothing")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/league"))
    options = parser.parse_args()
    if not options.data:
        print("With no --data, the trace regime is left out.")
    PARTS[options.part](options)


if __name__ == "__main__":
    main()

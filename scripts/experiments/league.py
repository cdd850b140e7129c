"""Plays the routers on the held-out scenarios, and prints the tables of docs/evidence/league.md."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import pandas as pd

import ns3_aospr
from ns3_aospr.learning.ours.fast import Ingredient
from ns3_aospr.scenario.keys.routers import ROUTERS

from ..markdown import print_table, with_interval
from . import standings
from .families import LISTENING, REGIMES, SHAPES, generate

CONTENDERS = (
    *standings.NEW,
    "aospr-fast",
    "aospr",
    "ospr+resend=3",
    "etx",
    "flooding",
    "aodv",
    "rpl",
)
OTHERS = (
    *(f"{name}+resend=3" for name in ("thompson", "combucb1", "spr-exp3")),
    *(name for name, kind in ROUTERS.items() if kind.builtin and name not in CONTENDERS),
)
"""With `--others`, they play too."""


def play(options: argparse.Namespace, name: str, routers: Sequence[str]) -> pd.DataFrame:
    """A row a run. Each draw is a scenario of its own, with a seed of its own."""
    tables = []
    for draw in range(options.draws):
        for regime in options.regimes.split(","):
            comparison = ns3_aospr.compare(
                generate(options.family, regime, draw),
                routers=routers,
                seeds=1,
                rounds=options.rounds,
                regret="screened" if "aospr" in routers and regime not in LISTENING else "none",
                jobs=options.jobs,
                out=options.out / options.family / name / f"{regime}-{draw}",
                plots=False,
            )
            for failure in comparison.manifest["failures"].values():
                print(f"failed: {failure['error']}: {failure['command']}")
            tables.append(comparison.runs.assign(regime=regime, draw=draw))
    return pd.concat(tables)


def league(options: argparse.Namespace) -> None:
    """With `--routers`, those play alone, and only their means are printed."""
    if options.routers:
        standings.means(play(options, "chosen", options.routers.split(",")))
        return
    runs = play(options, "contenders", CONTENDERS)
    if options.others:
        runs = pd.concat([runs, play(options, "others", OTHERS)])
    standings.print_all(runs, options.out)


def ablation(options: argparse.Namespace) -> None:
    """What each ingredient of aospr-fast is worth."""
    labels = {f"aospr-fast+without={name}": name for name in get_args(Ingredient)}
    cost = standings.by_scenario(play(options, "ablation", ["aospr-fast", *labels]))
    rows = [
        [name, with_interval(cost[key] - cost["aospr-fast"], 2, "+")]
        for key, name in labels.items()
    ]
    print_table("Extra cost (ms) without each ingredient", ["Without", "Mean"], rows)


def main() -> None:
    """It resumes where it stopped."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=SHAPES, default="held-out")
    parser.add_argument("--draws", type=int, default=2, help="scenarios in each regime")
    parser.add_argument("--regimes", default=",".join(REGIMES))
    parser.add_argument("--rounds", type=int, help="by default, each regime's own")
    parser.add_argument("--routers")
    parser.add_argument("--others", action="store_true", help="add the remaining routers")
    parser.add_argument("--ablation", action="store_true")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/league"))
    options = parser.parse_args()
    (ablation if options.ablation else league)(options)


if __name__ == "__main__":
    main()

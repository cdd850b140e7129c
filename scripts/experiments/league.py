"""Every router on the held-out scenarios, and the ablation of aospr-fast: docs/league.md."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import pandas as pd

import ns3_aospr
from ns3_aospr.learning.fast import Ingredient
from ns3_aospr.scenario.routers import ROUTERS

from ..markdown import print_table, with_interval
from .families import REGIMES, SHAPES, generate

FAST = "aospr-fast"
LEARNERS = ("aospr", "thompson", "combucb1", "ospr", "spr-exp3")
BUILTINS = [name for name, kind in ROUTERS.items() if kind.builtin]
EVERYONE = [
    FAST,
    f"{FAST}+resend=0",
    *(label for name in LEARNERS for label in (name, f"{name}+resend=3")),
    *BUILTINS,
]


def play(
    options: argparse.Namespace, name: str, routers: Sequence[str], regret: str
) -> pd.DataFrame:
    """A row a run. Each draw is a scenario of its own, with a seed of its own."""
    tables = []
    for draw in range(options.draws):
        for regime in REGIMES:
            comparison = ns3_aospr.compare(
                generate(options.family, regime, draw),
                routers=routers,
                seeds=1,
                rounds=options.rounds,
                regret=regret,
                out=options.out / options.family / name / f"{regime}-{draw}",
                plots=False,
            )
            for failure in comparison.manifest["failures"].values():
                print(f"failed: {failure['error']}: {failure['command']}")
            tables.append(comparison.runs.assign(regime=regime, draw=draw))
    return pd.concat(tables)


def by_regime(runs: pd.DataFrame, title: str, score: str, scale: float = 1) -> None:
    """A row a router, a column a regime."""
    means = scale * runs.pivot_table(score, "router", "regime", sort=False)
    rows = [[f"`{router}`", *(f"{x:z.1f}" for x in row)] for router, row in means.iterrows()]
    print_table(title, ["Router", *means.columns], rows)


def against_rivals(runs: pd.DataFrame) -> None:
    """aospr-fast less the best rival of each class, paired by draw."""
    rows = []
    for regime, own in runs.groupby("regime", sort=False):
        cost = own.pivot_table("mean_cost_ms", "draw", "router")
        regret = own.groupby("router")["regret_ms"].mean() / 1000
        row = [regime, f"{regret[FAST]:.1f} / {regret['aospr']:.1f}"]
        learners = [router for router in cost if not router.startswith((FAST, *BUILTINS))]
        for ours, rivals in (
            (FAST, learners),
            (FAST, [router for router in cost if router in BUILTINS]),
            (f"{FAST}+resend=0", [router for router in learners if "resend" not in router]),
        ):
            best = cost[rivals].mean().idxmin()
            row.append(f"{with_interval((cost[ours] - cost[best]).dropna(), sign='+')} `{best}`")
        rows.append(row)
    headings = ["Regime", "Regret (s), against `aospr`'s", "Cost (ms) less the best learner's"]
    print_table(
        "Against the rivals", [*headings, "Less the best built-in's", "Nobody resends"], rows
    )


def league(options: argparse.Namespace) -> None:
    """The league's tables."""
    runs = play(options, "league", options.routers.split(","), "screened")
    against_rivals(runs)
    cost = runs.pivot_table("mean_cost_ms", ["regime", "draw"], "router", sort=False)
    wins = cost.lt(cost[FAST], axis=0).sum().sort_values(ascending=False, kind="stable")
    rows = [[f"`{router}`", count] for router, count in wins.items() if count]
    print_table(f"Scenarios, of {len(cost)}, with a lower cost than ours", ["Router", "Wins"], rows)
    by_regime(runs, "Mean cost (ms)", "mean_cost_ms")
    by_regime(runs, "Delivered (%)", "delivery_ratio", 100)
    scores = [
        "frames_per_delivered",
        "airtime_per_delivered_ms",
        "p95_delay_ms",
        "longest_outage_s",
    ]
    medians = runs.groupby("router", sort=False)[scores].median()
    print_table(
        "Overheads and tails: the median run",
        [
            "Router",
            "Frames / delivered",
            "Airtime / delivered (ms)",
            "p95 delay (ms)",
            "Outage (s)",
        ],
        [[f"`{router}`", *(f"{x:.1f}" for x in row)] for router, row in medians.iterrows()],
    )


def ablation(options: argparse.Namespace) -> None:
    """What each ingredient of aospr-fast is worth."""
    labels = {f"{FAST}+without={name}": name for name in get_args(Ingredient)}
    runs = play(options, "ablation", [FAST, *labels], "none")
    cost = runs.pivot_table("mean_cost_ms", ["regime", "draw"], "router", sort=False)
    rows = []
    for label, name in labels.items():
        extra = cost[label] - cost[FAST]
        by_regimes = (f"{extra[regime].mean():+z.1f}" for regime in REGIMES)
        rows.append([name, *by_regimes, with_interval(extra, 2, "+")])
    print_table("Extra cost (ms) without each ingredient", ["Without", *REGIMES, "All"], rows)


def main() -> None:
    """It resumes where it stopped."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=SHAPES, default="held-out")
    parser.add_argument("--draws", type=int, default=10, help="scenarios in each regime")
    parser.add_argument("--rounds", type=int, default=3000)
    parser.add_argument("--routers", default=",".join(EVERYONE))
    parser.add_argument("--ablation", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("results/league"))
    options = parser.parse_args()
    (ablation if options.ablation else league)(options)


if __name__ == "__main__":
    main()

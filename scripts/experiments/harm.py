"""What the listening jammers do to each router: the table of docs/reference/jammers.md."""

import argparse
from pathlib import Path

import ns3_aospr

from ..markdown import print_table, with_interval

ROUTERS = ("aospr-fast", "aospr-fast+resend=0", "aospr", "thompson", "random")
JAMMERS = (("adaptive", 0), ("adaptive", 4), ("predicting", 4))


def main() -> None:
    """It resumes where it stopped."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rounds", type=int, default=1500)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/harm"))
    options = parser.parse_args()
    rows = []
    for budget in (1, 2):
        for kind, memory in JAMMERS:
            keys = {"kind": kind, "memory": memory, "budget": budget}
            runs = ns3_aospr.compare(
                "predicted",
                routers=ROUTERS,
                seeds=options.seeds,
                rounds=options.rounds,
                overrides={f"jammers.0.{key}": value for key, value in keys.items()},
                regret="none",
                out=options.out / f"{kind}-{memory}-{budget}",
                jobs=options.jobs,
                plots=False,
            ).runs
            costs = (runs.loc[runs["router"] == router, "mean_cost_ms"] for router in ROUTERS)
            rows.append([budget, f"`{kind}`", memory, *(with_interval(c, 0) for c in costs)])
    headings = ["`budget`", "`kind`", "`memory`", *(f"`{router}`" for router in ROUTERS)]
    print_table("Mean cost (ms)", headings, rows)


if __name__ == "__main__":
    main()

"""Every router on `collection`, `blackhole` and `mobile`: docs/reference/conditions.md."""

import argparse
from pathlib import Path

import ns3_aospr
from ns3_aospr.results.result import read_table
from ns3_aospr.scenario.keys.routers import ROUTERS

from ..markdown import print_table, with_interval

SCENARIOS = ("collection", "blackhole", "mobile")
COLUMNS = {
    "Delivered (%)": ("delivery_ratio", 100, 1),
    "In the last third (%)": ("last_third", 100, 1),
    "Worst flow (%)": ("worst_flow_delivery_ratio", 100, 1),
    "Cost (ms)": ("mean_cost_ms", 1, 1),
    "Airtime / delivered (ms)": ("airtime_per_delivered_ms", 1, 1),
    "Busiest node (J)": ("max_node_active_energy_mj", 1e-3, 2),
}


def last_third(folder: Path) -> float:
    """The share of a stored run's last third of rounds that was delivered."""
    packets = read_table(folder, "packets")
    late = packets["round"] >= 2 * (packets["round"].max() + 1) // 3
    return float((packets["status"][late] == "delivered").mean())


def play(scenario: str, options: argparse.Namespace) -> None:
    """Prints a row a router, the cheapest first."""
    several = scenario == "collection"
    # `fixed` needs a route, and routers that share measurements need flows to share them with.
    everyone = [n for n, kind in ROUTERS.items() if n != "fixed" and (several or not kind.shares)]
    comparison = ns3_aospr.compare(
        scenario,
        routers=options.routers or everyone,
        seeds=options.seeds,
        rounds=options.rounds,
        regret="none",
        jobs=options.jobs,
        out=options.out / scenario,
        plots=False,
    )
    for failure in comparison.manifest["failures"].values():
        print(f"failed: {failure['error']}: {failure['command']}")
    runs = comparison.runs.query("status == 'ok'")
    runs = runs.assign(last_third=[last_third(comparison.folder / f) for f in runs["folder"]])
    columns = {name: how for name, how in COLUMNS.items() if several or "flow" not in name}
    rows = [
        [
            f"`{router}`",
            *(
                with_interval(scale * own[key].dropna(), digits)
                for key, scale, digits in columns.values()
            ),
        ]
        for router, own in sorted(runs.groupby("router"), key=lambda g: g[1]["mean_cost_ms"].mean())
    ]
    print_table(f"`{scenario}`", ["Router", *columns], rows)


def main() -> None:
    """A repeated command runs only what is missing."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=SCENARIOS)
    parser.add_argument("--routers", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rounds", type=int)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/conditions"))
    options = parser.parse_args()
    for scenario in options.scenarios:
        play(scenario, options)


if __name__ == "__main__":
    main()

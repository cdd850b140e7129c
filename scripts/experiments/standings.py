"""The league's tables and its plots, from a table with a row a run."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ns3_aospr.report.plots import style
from ns3_aospr.report.plots.tradeoff import cost_against_airtime

from ..markdown import print_table, with_interval

OURS = "aospr-corridor"
GRADIENTS = ("gradient", "gradient+copies=1")
RIVALS = (*GRADIENTS, "flooding", "q-routing", "rpl", "aodv", "aospr-anypath", "aospr")
CONTROLS = (
    f"{OURS}+learns_route=false",
    *(f"{OURS}+width={width}" for width in ("narrow", "medium", "wide")),
)
"""The last fixed width, a flood, is `gradient` with reports that can teach it nothing."""
NO_JAMMER = ("stochastic", "forging", "walking")

_COST, _AIRTIME = "mean_cost_ms", "airtime_per_delivered_ms"
_CLOSE, _FAR = 1.1, 1.25  # times the best rival's cost


def by_scenario(runs: pd.DataFrame, score: str = _COST) -> pd.DataFrame:
    """A row a scenario, and a column a router: the mean over the seeds."""
    return runs.pivot_table(score, ["regime", "draw"], "router", sort=False)


def _over_best_rival(runs: pd.DataFrame) -> pd.DataFrame:
    cost = by_scenario(runs)
    return cost.div(cost[list(RIVALS)].min(axis=1), axis=0)


def _over_gradient(runs: pd.DataFrame, score: str) -> pd.DataFrame:
    table = by_scenario(runs, score)
    return table.div(table["gradient"], axis=0)


def overall(runs: pd.DataFrame) -> None:
    """Each scenario counts alike, however long its delays. The intervals are over scenarios."""
    cost, airtime = _over_best_rival(runs), _over_gradient(runs, _AIRTIME)
    rows = [
        [
            f"`{router}`",
            with_interval(cost[router], 2),
            (cost[router] <= _CLOSE).sum(),
            (cost[router] <= _FAR).sum(),
            f"{cost[router].max():.2f}",
            with_interval(airtime[router].dropna(), 2),
        ]
        for router in cost.mean().sort_values().index
    ]
    headings = ["Router", "Cost over the best rival's", f"Within {_CLOSE}", f"Within {_FAR}"]
    print_table(f"{len(cost)} scenarios", [*headings, "Worst", "Airtime over `gradient`'s"], rows)


def by_regime(runs: pd.DataFrame) -> None:
    """Our router against the best rival of each scenario, and against `gradient`."""
    parts = dict(list(runs.groupby("regime", sort=False)))
    parts["no jammer"] = runs[runs["regime"].isin(NO_JAMMER)]
    parts |= {"ideal radio": runs[~runs["real"]], "real radio": runs[runs["real"]]}
    rows = []
    for name, part in parts.items():
        if part.empty:
            continue
        cost, over_best = by_scenario(part), _over_best_rival(part)[OURS]
        rows.append(
            [
                name,
                f"{cost[OURS].mean():.1f}",
                f"`{cost[list(RIVALS)].mean().idxmin()}`",
                f"{over_best.mean():.2f}",
                f"{over_best.max():.2f}",
                *(f"{_over_gradient(part, s)[OURS].mean():.2f}" for s in (_COST, _AIRTIME)),
            ]
        )
    headings = ["Regime", "Cost (ms)", "Best rival", "Over the best rival's", "Worst"]
    print_table(f"`{OURS}`", [*headings, "Over `gradient`'s", "Airtime over `gradient`'s"], rows)


def controls(runs: pd.DataFrame) -> None:
    """What each kind of learning adds. Each difference is paired by scenario."""
    cost, airtime = by_scenario(runs), by_scenario(runs, _AIRTIME)
    rows = [
        [f"`{router}`", *(with_interval(s[router] / s[OURS], 2) for s in (cost, airtime))]
        for router in (*CONTROLS, *GRADIENTS)
    ]
    print_table(f"Over `{OURS}`", ["Router", "Cost", "Airtime"], rows)


def means(runs: pd.DataFrame) -> None:
    """A row a regime, and a column a router."""
    table = by_scenario(runs).groupby("regime", sort=False).mean()
    rows = [[regime, *(f"{x:.0f}" for x in row)] for regime, row in table.iterrows()]
    print_table("Mean cost (ms)", ["Regime", *(f"`{router}`" for router in table)], rows)


def worst_cases(tables: Mapping[str, pd.DataFrame]) -> None:
    """`tables` has each network's table from `ns3_aospr.attack`."""
    rows = []
    for name, table in tables.items():
        worst = table.set_index("router")["worst_ms"]
        cells = [f"{row.worst_ms:.1f} ±{row.worst_ms_ci:.1f}" for row in table.itertuples()]
        rows.append([name, *cells, f"{worst[OURS] / worst.drop(OURS).min():.2f}"])
    routers = [f"`{router}`" for router in worst.index]
    print_table("Worst cost (ms)", ["Network", *routers, "Ours over the best rival's"], rows)


def front(runs: pd.DataFrame, folder: Path) -> None:
    """Prints and draws each router's mean cost and airtime."""
    points = runs.groupby("router", sort=False)[[_AIRTIME, _COST]].mean()
    rows = [[f"`{router}`", *(f"{x:.1f}" for x in row)] for router, row in points.iterrows()]
    print_table("The front", ["Router", "Airtime a delivery (ms)", "Cost (ms)"], rows)
    with style.drawing():
        figure = cost_against_airtime(points.drop(CONTROLS[0]).reset_index(), intervals=False)
        left, bottom = 0.9 * points.min()
        figure.axes[0].set_xlim(left=left)
        figure.axes[0].set_ylim(bottom=bottom)
        (folder / "front.png").write_bytes(style.render(figure, "png"))


def print_all(runs: pd.DataFrame, folder: Path) -> None:
    """The runs go to the folder, as runs.csv."""
    overall(runs)
    by_regime(runs)
    controls(runs)
    means(runs[runs["router"].isin((OURS, *RIVALS))])
    runs.to_csv(folder / "runs.csv", index=False)

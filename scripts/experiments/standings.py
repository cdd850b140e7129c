"""The league's tables and its plot, from a table with a row a run."""

from pathlib import Path

import pandas as pd

from ns3_aospr.report.plots import style
from ns3_aospr.report.plots.tradeoff import cost_against_airtime

from ..markdown import print_table
from .families import LISTENING

OURS, STRICT = "aospr-anypath", "aospr-guarded+resend=0"
CONTROLS = ("etx+forwarding=anypath", "thompson+forwarding=anypath")
NEW = (OURS, *CONTROLS, "aospr-guarded", STRICT)
"""The routers with anypath forwarding or the guard. All others are their rivals."""

_AIRTIME = "airtime_per_delivered_ms"


def by_scenario(runs: pd.DataFrame, score: str = "mean_cost_ms") -> pd.DataFrame:
    """A row a scenario, and a column a router."""
    return runs.pivot_table(score, ["regime", "draw"], "router", sort=False)


def _by_regime(table: pd.DataFrame | pd.Series) -> "pd.api.typing.DataFrameGroupBy":
    return table.groupby("regime", sort=False)


def ranks(runs: pd.DataFrame) -> None:
    """Each scenario counts alike, however long its delays."""
    cost, airtime = by_scenario(runs), by_scenario(runs, _AIRTIME)
    rank, over_best = cost.rank(axis=1, method="min"), cost.div(cost.min(axis=1), axis=0)
    rows = [
        [
            f"`{router}`",
            f"{rank[router].mean():.1f}",
            (rank[router] == 1).sum(),
            f"{over_best[router].median():.2f}",
            f"{over_best[router].max():.2f}",
            f"{(airtime[router] / airtime['flooding']).median():.2f}",
        ]
        for router in rank.mean().sort_values().index
    ]
    headings = ["Router", "Mean rank", "First in", "Cost over the best: median", "Worst"]
    print_table(f"Ranks in {len(cost)} scenarios", [*headings, "Airtime over flooding's"], rows)


def against_rivals(runs: pd.DataFrame) -> None:
    """aospr-anypath against whichever rival is best in each scenario, and against the controls."""
    cost, airtime = by_scenario(runs), by_scenario(runs, _AIRTIME)
    ours, best = cost[OURS], cost.drop(columns=list(NEW)).min(axis=1)
    air = airtime[OURS] / airtime["flooding"]
    parts = {regime: own.index for regime, own in _by_regime(cost)} | {"all": cost.index}
    rows = [
        [
            name,
            *(f"{column[part].mean():.1f}" for column in (ours, best)),
            f"{(ours <= best)[part].sum()} of {len(part)}",
            f"{(ours / best)[part].max():.2f}",
            f"{air[part].mean():.2f}",
            *(f"{cost[control][part].mean():.1f}" for control in CONTROLS),
        ]
        for name, part in parts.items()
    ]
    headings = ["Regime", "Cost (ms)", "Best rival's", "No dearer in", "Worst ratio"]
    headings += ["Airtime over flooding's", *(f"`{control}`" for control in CONTROLS)]
    print_table(f"`{OURS}`", headings, rows)


def guard_against_paper(runs: pd.DataFrame) -> None:
    """With strict forwarding and no resending: delivery where the jammer listens, else regret."""
    delivered, regret = 100 * by_scenario(runs, "delivery_ratio"), by_scenario(runs, "regret_ms")
    rows = [
        [
            regime,
            *(f"{own[router].mean():.1f}" for router in (STRICT, "aospr")),
            f"{(own[STRICT] - own['aospr']).min():+.1f}",
        ]
        for regime, own in _by_regime(delivered)
        if regime in LISTENING
    ]
    headings = ["Regime", f"`{STRICT}`", "`aospr`"]
    print_table("Delivered (%)", [*headings, "Worst difference"], rows)
    rows = [
        [
            regime,
            *(f"{own[r] / 1000:z.1f}" for r in (STRICT, "aospr")),
            f"{own[STRICT] / own['aospr']:z.2f}",
        ]
        for regime, own in _by_regime(regret).mean().iterrows()
    ]
    print_table("Regret (s)", [*headings, "Ratio"], rows)


def means(runs: pd.DataFrame) -> None:
    """A row a regime, and a column a router."""
    table = _by_regime(by_scenario(runs)).mean()
    rows = [[regime, *(f"{x:.0f}" for x in row)] for regime, row in table.iterrows()]
    print_table("Mean cost (ms)", ["Regime", *(f"`{router}`" for router in table)], rows)


def print_all(runs: pd.DataFrame, folder: Path) -> None:
    """The plot goes to the folder."""
    ranks(runs)
    against_rivals(runs)
    guard_against_paper(runs)
    means(runs[~runs["router"].isin(NEW)])
    medians = runs.groupby("router", sort=False)[[_AIRTIME, "mean_cost_ms"]].median().reset_index()
    with style.drawing():
        figure = cost_against_airtime(medians, intervals=False)
        (folder / "league.png").write_bytes(style.render(figure, "png"))

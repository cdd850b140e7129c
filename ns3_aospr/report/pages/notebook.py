"""How a result shows itself in a notebook: as its table, and the plot that says most."""

from matplotlib.figure import Figure

from ...results.comparison import Comparison
from ...results.result import Result
from ...results.worst_cases import WorstCases
from ...sim.score.output.tables import ScoredTables
from ..plots import curves
from ..plots.binned import binned
from ..plots.search import harm_against_trials
from ..plots.style import drawing, render
from ..plots.sweep import against
from ..plots.tradeoff import cost_against_airtime
from ..text.key_words import words_for
from ..text.tables import Table, run_table, score_rows, score_table
from ..text.verdict import run_verdict, verdict
from ..text.worst_cases import worst_tables, worst_verdict
from .templates import filled


def as_html(result: ScoredTables | Comparison | WorstCases) -> str:
    """`AosprHelper.results()` has no scenario or regret behind it, so it shows only its scores."""
    if isinstance(result, Comparison):
        return _study_html(result)
    if isinstance(result, WorstCases):
        return _search_html(result)
    if isinstance(result, Result):
        return _run_html(result)
    table = Table(f"{result.summary['sent']} packets", ["", "Score"], score_rows(result.summary))
    return _html("", result.summary.get("warnings", []), table, "", None)


def _run_html(result: Result) -> str:
    """With its regret over time or, if it has none, its delivery."""
    summary = result.summary
    runs = {summary["router"]: [binned(result)]}
    with drawing():
        if result.regret is None:
            plot = "Delivery over time", curves.over_time(runs, "delivery")
        else:
            plot = "Regret over time", curves.regret(runs, lambda _: {})
        return _html(run_verdict(summary), summary.get("warnings", []), run_table(summary), *plot)


def _study_html(comparison: Comparison) -> str:
    """With cost against airtime or, for a sweep, against its first key."""
    runs = comparison.runs[comparison.runs["status"] == "ok"]
    with drawing():
        plot: tuple[str, Figure | None] = "", None
        if len(runs) and comparison.varied:
            key = comparison.varied[0]
            plot = f"Cost against {words_for(key).name}", against(comparison, key, "mean_cost_ms")
        elif len(runs):
            plot = "Cost against airtime", cost_against_airtime(runs)
        return _html(verdict(comparison), comparison.warnings, score_table(comparison), *plot)


def _search_html(found: WorstCases) -> str:
    """With the harm found against the trials spent."""
    with drawing():
        plot = "Cost against trials", harm_against_trials(found)
        return _html(worst_verdict(found), found.warnings, worst_tables(found)[0], *plot)


def _html(text: str, warnings: list[str], table: Table, caption: str, figure: Figure | None) -> str:
    image = figure and render(figure, "png")
    return filled(
        "notebook", verdict=text, warnings=warnings, table=table, caption=caption, image=image
    )

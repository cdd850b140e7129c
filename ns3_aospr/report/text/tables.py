"""Scores as text: the tables that the terminal and the report share."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...results.comparison import Comparison
from ...results.result import Result
from ...results.varied import spelling
from ...sim.score.scores import SCORES, shown_scores
from ...sim.score.scores.regret import DOUBT
from ...sim.score.scores.score import Score
from .key_words import words_for

_FLOW_SCORES = (
    "delivery_ratio",
    "mean_cost_ms",
    "regret_ms",
    "mean_delay_ms",
    "p95_delay_ms",
    "throughput_bps",
)
_MOST_ROUTES = 4
_LEAST_DOUBT_S = 0.1  # the least that a table shows: "up to 0.0 s" would deny a doubt
_HEADING_WIDTH = 12  # characters: about that of a mean with its interval


@dataclass
class Table:
    """Cells of text. The first `labels` columns name the row."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    labels: int = 1
    note: str = ""
    note_is_for_all: bool = False
    """Otherwise the note is on the regret, and a part of the table with no regret omits it."""


def tables_of(stored: Result | Comparison) -> list[Table]:
    """A run's scores, and its flows' if it has several; or a study's means and differences."""
    if isinstance(stored, Comparison):
        tables = [score_table(stored)]
        if len(stored.manifest["routers"]) > 1:
            tables.append(score_table(stored, differences=True))
        return tables
    tables = [run_table(stored.summary)]
    if stored.flows is not None and len(stored.flows) > 1:
        tables.append(flow_table(stored.flows, stored.summary.get(DOUBT)))
    return tables


def heading_lines(heading: str) -> list[str]:
    """A heading stacked for a narrow column, with its unit on a line of its own."""
    parts = heading.replace(" (", "\n(").replace(" / ", " /\n").split("\n")
    unbroken: Any = {"break_long_words": False, "break_on_hyphens": False}
    return [line for part in parts for line in textwrap.wrap(part, _HEADING_WIDTH, **unbroken)]


def doubt_note(doubts_s: Iterable[float | None]) -> str:
    """What the greatest of these doubts means for the regret; nothing, if none is known."""
    known = [doubt for doubt in doubts_s if doubt is not None and not math.isnan(doubt)]
    if not known:
        return ""
    if max(known) == 0:
        return "The search found no sign that the true regret is higher."
    most_s = max(known)
    bound = f"under {_LEAST_DOUBT_S}" if most_s < _LEAST_DOUBT_S else f"up to {most_s:.1f}"
    return (
        f"The true regret could be {bound} s higher, "
        "since a route that was never replayed might be cheaper."
    )


def score_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A heading and a value for each score that the summary has."""
    return [
        [score.heading, score.text(summary[score.key])]
        for score in shown_scores()
        if score.key in summary and (score.key != DOUBT or summary[DOUBT] is not None)
    ]


def run_table(summary: dict[str, Any]) -> Table:
    """One run's scores."""
    rows = score_rows(summary)
    if "idle_energy_mj" in summary:
        rows.append(["Energy of idle listening (J)", f"{summary['idle_energy_mj'] / 1000:.2f}"])
    if summary["sent"] > summary["rounds"] and "worst_flow_delivery_ratio" in summary:
        worst = SCORES["worst_flow_delivery_ratio"]
        rows.append([worst.heading, worst.text(summary[worst.key])])
    if summary["best_routes"]:
        how = f"{summary['regret_method']}, {summary['routes_replayed']} replayed"
        routes = summary["best_routes"]
        if len(routes) > _MOST_ROUTES:
            routes = [*routes[: _MOST_ROUTES - 1], f"and {len(routes) - _MOST_ROUTES + 1} more"]
        rows.append([f"Best fixed route ({how})", "\n".join(routes)])
    if summary["overlap"]:
        rows.append(["Overlap κ", f"{summary['overlap']:.2f}"])
    losses = {"late": summary["late"], **summary["drops"]}
    rows += [[f"Lost: {reason}", str(count)] for reason, count in losses.items() if count]
    for number, jammer in enumerate(summary["jammers"]):
        energy_mj = float(f"{jammer['energy_mj']:.3g}")  # three digits, but no exponent for 2,360
        spent = f"{jammer['airtime_s']:.1f} s, {energy_mj:,.12g} mJ"
        rows.append([f"Jammer {number} ({jammer['kind']})", spent])
    title = f"{summary['scenario']}, seed {summary['seed']}, {summary['sent']} packets"
    return Table(title, ["", summary["router"]], rows, note=doubt_note([summary.get(DOUBT)]))


def flow_table(flows: pd.DataFrame, doubt_s: float | None) -> Table:
    """One run's scores, by flow. The doubt is that of all flows' regret together."""
    scores = {key: SCORES[key] for key in _FLOW_SCORES if key in flows}
    scores["mean_hops"] = Score("mean_hops", "Hops")
    rows = [
        [f"{flow['source']} → {flow['destination']}"]
        + [score.text(flow[key]) for key, score in scores.items()]
        for _, flow in flows.iterrows()
    ]
    headings = ["Flow", *(score.heading for score in scores.values())]
    note = f"{doubt_note([doubt_s])} That is for all flows together." if doubt_s else ""
    return Table("By flow", headings, rows, note=note)


def delivery_by_flow(flows: Mapping[str, list[pd.DataFrame]]) -> Table:
    """Each router's delivery in each flow, from its table of flows for each seed."""
    columns = {
        router: pd.concat(seeds)
        .groupby(["source", "destination"], sort=False)["delivery_ratio"]
        .mean()
        for router, seeds in flows.items()
    }
    rows = [
        [" → ".join(ends), *map(SCORES["delivery_ratio"].text, shares)]
        for ends, *shares in pd.concat(columns, axis=1).itertuples()
    ]
    return Table("Delivered (%) by flow, as the mean of the seeds", ["Flow", *flows], rows)


def score_table(comparison: Comparison, differences: bool = False) -> Table:
    """Means with 95% intervals; or differences from the first router, paired by seed."""
    table, first = comparison.intervals, comparison.manifest["routers"][0]
    scores = [score.key for score in shown_scores() if table[score.key].notna().any()]
    labels = [*(words_for(key).heading for key in comparison.varied), "Router"]
    seeds = len(comparison.manifest["seeds"])
    title = f"Means of {seeds} seeds, with 95% intervals" if seeds > 1 else "One seed"
    if differences:
        table, title = table[table["router"] != first], f"Each minus {first}, paired by seed"
        scores = [score for score in scores if score != DOUBT]  # it cancels out
    failures = bool(table["failed"].any()) and not differences
    rows = [
        [spelling(key, texts, row[key]) for key, texts in comparison.manifest["vary"].items()]
        + [row["router"]]
        + ([str(row["failed"])] if failures else [])
        + [_cell(row, score, differences) for score in scores]
        for _, row in table.iterrows()
    ]
    headings = [*labels, "Failed runs"] if failures else labels
    note = doubt_note(table[DOUBT]) if DOUBT in scores else ""
    return Table(title, headings + [SCORES[s].heading for s in scores], rows, len(labels), note)


def _cell(row: pd.Series, score: str, difference: bool) -> str:
    if score == DOUBT:
        return SCORES[score].text(row[score])
    column, sign = (f"{score}_diff", "+") if difference else (score, "")
    return SCORES[score].text(row[column], row[f"{column}_ci"], sign) + _left_out(row, score)


def _left_out(row: pd.Series, score: str) -> str:
    """A run that delivered nothing has no delay, so a mean may be of fewer runs than there are."""
    count = row[f"{score}_runs"]
    return f" ({count} of {row['runs']})" if 0 < count < row["runs"] else ""

"""A result in a sentence or two. A difference is real only if its 95% interval leaves out 0."""

import math
from collections import Counter
from typing import Any

import pandas as pd

from ...results.comparison import Comparison, by_point, interval, paired
from .key_words import point_in_words

_COST = "mean_cost_ms"


def run_verdict(summary: dict[str, Any]) -> str:
    """One run, in a sentence."""
    return (
        f"{summary['router']} delivered {100 * summary['delivery_ratio']:.1f}% of its packets, "
        f"at a mean cost of {summary[_COST]:.1f} ms."
    )


def verdict(comparison: Comparison) -> str:
    """Who has the lowest mean cost, if the seeds bear that out."""
    runs = comparison.runs[comparison.runs["status"] == "ok"]
    if runs.empty:
        text = "No run finished."
    elif len(by_point(runs, comparison.varied)) == 1:
        text = _at_one_point(runs)
    elif runs["router"].nunique() == 1:
        text = _of_one_router(comparison, runs)
    else:
        text = _over_points(comparison, runs)
    if unfinished := len(comparison.runs) - len(runs):
        text += f" {unfinished} of {len(comparison.runs)} runs failed or are missing."
    return text


def _is_real(gap_ms: float, half_ms: float) -> bool:
    return gap_ms > half_ms  # with one seed the half-width is NaN, and this is false


def _gap(gap_ms: float, half_ms: float) -> str:
    """With enough digits that a real gap does not read as equal to its half-width."""
    digits = 1
    while _is_real(gap_ms, half_ms) and round(gap_ms, digits) == round(half_ms, digits):
        digits += 1
    half = "" if math.isnan(half_ms) else f" ±{half_ms:.{digits}f}"
    return f"{gap_ms:z.{digits}f}{half} ms"


def _cheapest(runs: pd.DataFrame) -> tuple[str, dict[str, tuple[float, float]]]:
    """The router of the lowest mean, and the interval of each other one's extra cost, in order."""
    means = runs.groupby("router", sort=False)[_COST].mean()
    best, *others = means.sort_values(kind="stable").index
    return best, {other: paired(runs, _COST, other, best) for other in others}


def _at_one_point(runs: pd.DataFrame) -> str:
    best, gaps = _cheapest(runs)
    cost_ms, delivery = runs.loc[runs["router"] == best, [_COST, "delivery_ratio"]].mean()
    figures = f"{cost_ms:.1f} ms a packet, with {100 * delivery:.1f}% delivered"
    if not gaps:
        return f"{best} costs {figures}."
    close = [router for router, gap in gaps.items() if not _is_real(*gap)]
    rival = next(iter(close or gaps))
    more = f"{rival} costs {_gap(*gaps[rival])} more"
    if not close:
        return f"{best} has the lowest cost: {figures}. {more}."
    if math.isnan(gaps[rival][0]):
        return f"{best} costs {figures}. It finished no seed that {rival} did."
    if runs["seed"].nunique() == 1:
        return f"{best} costs {figures}. {more}, but one seed cannot tell routers apart."
    return f"These seeds cannot tell {best} from {' or '.join(close)}. It costs {figures}; {more}."


def _of_one_router(comparison: Comparison, runs: pd.DataFrame) -> str:
    points = [
        (point_in_words(comparison, point), rows.set_index("seed")[_COST])
        for point, rows in by_point(runs, comparison.varied)
    ]
    points.sort(key=lambda point: point[1].mean())
    ends = [f"{costs.mean():.1f} ms ({name})" for name, costs in (points[0], points[-1])]
    text = f"{runs['router'].iloc[0]}'s mean cost runs from {ends[0]} to {ends[1]}."
    gap_ms, half_ms = interval((points[-1][1] - points[0][1]).dropna())
    if math.isnan(half_ms):
        return f"{text} One seed cannot tell these apart."
    finding = "more than" if _is_real(gap_ms, half_ms) else "within"
    return f"{text} The difference, {_gap(gap_ms, half_ms)}, is {finding} the noise of these seeds."


def _over_points(comparison: Comparison, runs: pd.DataFrame) -> str:
    points = [_cheapest(rows) for _, rows in by_point(runs, comparison.varied)]
    if runs["seed"].nunique() == 1:
        ((best, count),) = Counter(best for best, _ in points).most_common(1)
        ahead = f"{best} came first at {count} of {len(points)} points"
        return f"{ahead}, but one seed cannot tell routers apart."
    wins = Counter(
        best for best, gaps in points if gaps and all(_is_real(*gap) for gap in gaps.values())
    )
    undecided = "these seeds cannot tell which router costs least."
    if not wins:
        return f"At each of the {len(points)} points, {undecided}"
    (best, count), *others = wins.most_common()
    rest = "".join(f", {router} at {own}" for router, own in others)
    text = f"{best} has the lowest cost at {count} of {len(points)} points{rest}."
    left = len(points) - wins.total()
    return f"{text} At the other {left}, {undecided}" if left else text

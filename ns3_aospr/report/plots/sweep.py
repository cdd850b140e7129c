"""The plot of a score against a key that a sweep varied."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ...results.comparison import Comparison, interval
from ...results.varied import typed_values
from ...sim.score.scores import SCORES
from ..lettering import LABEL_PT, LINE_INCHES, SMALL_PT, legible, width_pt, wrapped
from ..text.key_words import is_amount, words_for
from .style import add_legend, legend_label, look, new_axes

_RANGES = {"delivery_ratio": (0, 100), "regret_ms": (-math.inf, math.inf)}  # the rest: from 0 up
_MOST_LINEAR_RATIO = 50  # beyond it, the smaller values would be drawn on top of each other
_AXIS_PT = 290  # the length of the horizontal axis, at least
_SIDE_LABEL_PT = 130  # the room for a value's name beside the vertical axis
_MOST_NAME_LINES = 4  # a value may be a whole list of edges
_GROUP_WIDTH = 0.7  # the most that one value's routers take of the way to the next value
_ROUTER_STEP = 0.12  # between two routers at one value, in the same measure
_MARKER_INCHES = 0.09
_HEADROOM = 1.03  # a score's axis over its highest bar
_MOST_TICKS = 6  # so that long numbers do not touch
_LEAST_ROWS_INCHES, _FRAME_INCHES = 2.4, 0.6  # the height of all rows, and of the axis under them
_PT_AN_INCH = 72


def against(comparison: Comparison, key: str, score: str) -> Figure:
    """A seed's runs at the other keys' values are averaged."""
    values = typed_values(key, comparison.manifest["vary"][key])
    routers = comparison.manifest["routers"]
    on_scale = is_amount(key) and all(type(value) in (int, float) for value in values.values())
    names = list(map(legible, values))
    fits_under = all(width_pt(f"{name}  ", LABEL_PT) <= _AXIS_PT / len(names) for name in names)
    sideways = not on_scale and not fits_under
    places = np.array(list(values.values()), float) if on_scale else np.arange(len(values))
    step = 0 if on_scale else min(_ROUTER_STEP, _GROUP_WIDTH / len(routers))
    order = places.argsort()
    least, most = _RANGES.get(score, (0, math.inf))

    figure, axes = new_axes("", "")
    for index, router in enumerate(routers):
        runs = comparison.runs[comparison.runs["router"] == router]
        mean, half = _intervals(runs, key, list(values.values()), score)[:, order]
        bars = np.abs(np.clip([mean - half, mean + half], least, most) - mean)
        at = places[order] + step * (index - (len(routers) - 1) / 2)
        style = look(index, marked=True)
        style.update(label=legend_label(router), capsize=2, elinewidth=1)
        if not on_scale:
            style["linestyle"] = "none"
        if sideways:
            axes.errorbar(mean, at, xerr=bars, **style)
        else:
            axes.errorbar(at, mean, yerr=bars, **style)
    for drawn in (*axes.lines, *axes.collections):
        drawn.set(clip_on=False, in_layout=False, zorder=3)  # a marker at 0 or 100% stays whole

    heading = words_for(key).heading
    if sideways:
        _names_beside(figure, axes, names, heading, len(routers))
    elif on_scale:
        _scale_under(axes, places, heading)
    else:
        axes.set_xticks(places, names)
        axes.set(xlim=(-0.5, len(values) - 0.5), xlabel=wrapped(heading, _AXIS_PT, LABEL_PT))
        axes.grid(visible=False, axis="x")
    _score_axis(axes, "x" if sideways else "y", score)
    add_legend(figure, axes)
    return figure


def _intervals(runs: pd.DataFrame, key: str, values: list[Any], score: str) -> np.ndarray:
    """A row of means and a row of half-widths, in the unit that is shown."""
    by_seed = (runs[runs[key] == value].groupby("seed")[score].mean() for value in values)
    return SCORES[score].scale * np.array([interval(seeds.dropna()) for seeds in by_seed]).T


def _score_axis(axes: Axes, name: Any, score: str) -> None:
    low, high = axes.get_xlim() if name == "x" else axes.get_ylim()
    if score in _RANGES:
        limits = np.clip([low, high], *_RANGES[score])
    else:
        limits = np.array([0, _HEADROOM * high])
    axes.set(**{f"{name}lim": limits, f"{name}label": SCORES[score].heading})
    axes.ticklabel_format(axis=name, style="plain", useOffset=False)
    if name == "x":
        axes.locator_params("x", nbins=4)


def _scale_under(axes: Axes, places: np.ndarray, heading: str) -> None:
    if places.min() > 0 and places.max() > _MOST_LINEAR_RATIO * places.min():
        heading += ", logarithmic"
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(numticks=_MOST_TICKS))
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif len(places) == 1:
        axes.set_xticks(places)
    else:
        whole = bool((places == places.round()).all())
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10], integer=whole))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:z,.10g}".replace("-", "−")))
    axes.set_xlabel(wrapped(heading, _AXIS_PT, LABEL_PT))


def _names_beside(figure: Figure, axes: Axes, texts: list[str], heading: str, routers: int) -> None:
    """Names too long to stand side by side get a row each."""
    names = [wrapped(text, _SIDE_LABEL_PT, most_lines=_MOST_NAME_LINES) for text in texts]
    if len(set(names)) < len(names):  # they differ only in what was left out
        names = [f"({number}) {name}" for number, name in enumerate(names, 1)]
    lines = max(name.count("\n") + 1 for name in names)
    row_inches = max(LINE_INCHES * (lines + 1), _MARKER_INCHES * routers / _GROUP_WIDTH)
    rows_inches = max(_LEAST_ROWS_INCHES, row_inches * len(names))
    figure.set_figheight(rows_inches + _FRAME_INCHES)
    axes.set_yticks(range(len(names)), names, fontsize=SMALL_PT)
    axes.set(
        ylim=(len(names) - 0.5, -0.5), ylabel=wrapped(heading, _PT_AN_INCH * rows_inches, LABEL_PT)
    )
    axes.grid(visible=False, axis="y")
    for row in range(1, len(names)):
        axes.axhline(row - 0.5, color="#cccccc", linewidth=0.6)

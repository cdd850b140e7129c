"""Plots of scores: over time, and as distributions."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ...learning.routes.dag import Floats
from ...results.comparison import interval
from ...sim.score.totals.curves import bin_width
from ..lettering import LINE_INCHES, SMALL_PT, wrapped
from .binned import Binned
from .style import COLOURS, add_legend, legend_label, look, new_axes

Runs = Mapping[str, list[Binned]]
"""For each router, its run with each seed."""

_WINDOWS = 40  # of rounds: enough to show learning, and each with packets to average
_POINTS = 400  # of a curve: more would not show
_LEAST_LINE_POINTS = 3  # a curve with fewer gets markers, or it might not be seen
_LINEAR_S = 10  # beside the bounds, which are far above any real regret, the rest is logarithmic
_SHOWN_SHARE = 0.999  # of the delays, so that a straggler does not stretch the axis
_DELAY_ROOM, _BAR_ROOM = 1.1, 1.15  # an axis over its largest value; a bar's figure needs more
_BAR_HEIGHT = 0.6  # of its row
_ROW_INCHES, _FRAME_INCHES = 0.38, 1.4  # the height of a bar's row, and of the axis and margins
_NAME_PT = 120  # the room for a router's name beside its bar
_CAUSES = (
    "no_ack",
    "channel_busy",
    "no_route",
    "late",
    "queue_full",
    "flood_died",
    "false_ack",
    "in_flight",
    "crashed",
    "discarded",
    "loop",
    "hop_limit",
    "no_taker",
)


def regret(runs: Runs, bounds: Callable[[Floats], Mapping[str, Floats]]) -> Figure:
    """Regret so far. `bounds` gives any lines to draw beside it, at these rounds."""
    figure, axes = new_axes("Round", "Regret (s)")
    for index, (router, seeds) in enumerate(runs.items()):
        tables = [run.regret for run in seeds if run.regret is not None]
        rows = np.unique(np.linspace(0, len(tables[0]) - 1, _POINTS).astype(int))
        rounds = tables[0]["round"].to_numpy()[rows] + 1
        _band(axes, rounds, [t["regret_ms"].to_numpy()[rows] / 1000 for t in tables], router, index)
    for name, bound_ms in bounds(rounds).items():
        axes.plot(rounds, bound_ms / 1000, color="black", linewidth=1, label=name)
        axes.set_yscale("symlog", linthresh=_LINEAR_S)
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
        axes.set_ylabel(f"Regret (s), logarithmic beyond ±{_LINEAR_S}")
    axes.axhline(0, color="#999999", linewidth=0.6, zorder=1)
    add_legend(figure, axes)
    return figure


def over_time(runs: Runs, what: str) -> Figure:
    """The "delivery" or the "delay" in successive windows of rounds."""
    label = "Delivered (%)" if what == "delivery" else "Delay of delivered packets (ms)"
    figure, axes = new_axes("Round", label)
    for index, (router, seeds) in enumerate(runs.items()):
        rounds = seeds[0].summary["rounds"]
        width = bin_width(rounds) * math.ceil(rounds / bin_width(rounds) / _WINDOWS)
        count = round(rounds / width)  # a short remainder joins the last window, or it would spike
        sums = (
            run.curves.groupby((run.curves["round"] // width).clip(upper=count - 1)).sum()
            for run in seeds
        )
        curves = [
            100 * own["delivered"] / own["sent"]
            if what == "delivery"
            else own["delay_ms"] / own["delivered"]
            for own in sums
        ]
        edges = np.r_[width * np.arange(count), rounds]
        middles = (edges[:-1] + edges[1:]) / 2
        _band(axes, middles, curves, router, index, (0, 100 if what == "delivery" else math.inf))
    if what == "delay":
        axes.set_ylim(bottom=0)
    add_legend(figure, axes)
    return figure


def delay_distribution(runs: Runs, deadline_ms: float) -> Figure:
    """The share of all packets sent that arrived within each delay."""
    figure, axes = new_axes("Delay (ms)", "Packets arrived by then (%)")
    so_far = {
        router: pd.concat([run.delays for run in seeds])
        .groupby("delay_ms")["packets"]
        .sum()
        .cumsum()
        for router, seeds in runs.items()
    }
    on_time = [own[own.index <= deadline_ms] for own in so_far.values()]
    ends = ((own >= _SHOWN_SHARE * own.iloc[-1]).idxmax() for own in on_time if len(own))
    delays_ms = np.linspace(
        0, min(deadline_ms, _DELAY_ROOM * max(ends, default=deadline_ms)), _POINTS
    )
    for index, (router, own) in enumerate(so_far.items()):
        arrived = np.r_[0, own][np.searchsorted(own.index, delays_ms, side="right")]
        sent = sum(run.summary["sent"] for run in runs[router])
        axes.plot(delays_ms, 100 * arrived / sent, label=legend_label(router), **look(index))
    axes.set(xlim=(0, delays_ms[-1]), ylim=(-1, 102))
    add_legend(figure, axes)
    return figure


def drops(runs: Runs) -> Figure:
    """Packets not delivered, by cause."""
    names = [wrapped(router, _NAME_PT) for router in runs]
    row_inches = max(_ROW_INCHES, LINE_INCHES * max(name.count("\n") + 1 for name in names))
    figure, axes = new_axes(
        "Packets not delivered (% of sent)", "", _FRAME_INCHES + row_inches * len(runs)
    )
    shares = {}
    for router, seeds in runs.items():
        causes = pd.DataFrame(
            [run.summary["drops"] | {"late": run.summary["late"]} for run in seeds]
        )
        shares[router] = 100 * causes.sum() / sum(run.summary["sent"] for run in seeds)
    left = np.zeros(len(shares))
    for colour, cause in zip(
        (*COLOURS, "#000000", "#7B3294", "#B2DF8A", "#BBBBBB", "#F0E442"), _CAUSES, strict=True
    ):
        widths = np.array([own.get(cause, 0) for own in shares.values()])
        if widths.any():
            axes.barh(range(len(shares)), widths, _BAR_HEIGHT, left, color=colour, label=cause)
            left += widths
    for row, total in enumerate(left):
        axes.text(total, row, f" {total:.2f}", va="center", fontsize=SMALL_PT)
    axes.set_yticks(range(len(shares)), names, fontsize=SMALL_PT)
    axes.set(xlim=(0, _BAR_ROOM * left.max() or 1), ylim=(len(shares) - 0.5, -0.5))
    axes.grid(visible=False, axis="y")
    add_legend(figure, axes)
    return figure


def _band(
    axes: Axes, x: Any, curves: list[Any], label: str, index: int, within: Any = (None, None)
) -> None:
    mean, half = np.array([interval(seeds[~np.isnan(seeds)]) for seeds in np.transpose(curves)]).T
    axes.plot(x, mean, label=legend_label(label), **look(index, marked=len(x) < _LEAST_LINE_POINTS))
    low, high = (pd.Series(edge).clip(*within) for edge in (mean - half, mean + half))
    axes.fill_between(x, low, high, color=look(index)["color"], alpha=0.15, linewidth=0)

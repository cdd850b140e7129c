"""The plot of cost against airtime: what each router pays for its delay."""

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ...results.comparison import interval
from ...sim.score.scores import SCORES
from .style import COLOURS, add_legend, legend_label, look, new_axes

_AXES = ["airtime_per_delivered_ms", "mean_cost_ms"]
_MOST_LINEAR_RATIO = 8  # beyond it, one poor router would squeeze the rest into a corner
_MOST_FINE_RATIO = 100  # beyond it, only the powers of ten have room for a tick
_LINEAR_ROOM, _LOG_ROOM = 1.08, 1.4  # an axis over its furthest point, so that markers stay whole


def cost_against_airtime(runs: pd.DataFrame, intervals: bool = True) -> Figure:
    """A point for each `router` of the runs: its means, with 95% intervals over its rows.

    A line joins the routers that no other beats in both. A run that delivered nothing has a cost,
    but no airtime a delivery. Call it, and render the figure, inside `style.drawing()`.
    """
    figure, axes = new_axes(SCORES[_AXES[0]].heading, SCORES[_AXES[1]].heading)
    points = []
    for index, (router, own) in enumerate(runs.groupby("router", sort=False)):
        means, halves = np.array([interval(own[score].dropna()) for score in _AXES]).T
        style = look(index, marked=True)
        style.update(linestyle="none", markersize=6)
        if index // len(COLOURS) % 2:  # the colours and markers have begun again
            style["markerfacecolor"] = "white"
        silent = int(own[_AXES[0]].isna().sum())
        note = f" (none delivered in {silent} of {len(own)})" if silent else ""
        axes.plot(*means, label=legend_label(f"{router}{note}"), zorder=3, **style)
        if not np.isnan(means).any():
            points.append(tuple(means))
            if intervals:
                below = np.minimum(halves, means)
                x_bar, y_bar = np.array([below, halves]).T[:, :, None]
                x, y = means
                axes.errorbar(x, y, y_bar, x_bar, "none", ecolor=style["color"], elinewidth=1)
    if points:
        front = np.array(sorted(points))
        front = front[front[:, 1] <= np.minimum.accumulate(front[:, 1])]
        for axis, values in zip((axes.xaxis, axes.yaxis), np.transpose(points), strict=True):
            _scale(axis, values)
        edge = [(front[0, 0], axes.get_ylim()[1]), *front, (axes.get_xlim()[1], front[-1, 1])]
        axes.plot(*np.transpose(edge), color="#999999", linewidth=0.8, drawstyle="steps-post")
    add_legend(figure, axes)
    return figure


def _scale(axis: Axis, values: np.ndarray) -> None:
    name = axis.axis_name  # type: ignore[attr-defined]
    if values.max() <= _MOST_LINEAR_RATIO * values.min():
        axis.axes.set(**{f"{name}lim": (0, _LINEAR_ROOM * axis.get_data_interval()[1])})
        return
    limits = values.min() / _LOG_ROOM, values.max() * _LOG_ROOM
    axis.axes.set(**{f"{name}scale": "log", f"{name}lim": limits})
    axis.set_major_locator(
        LogLocator(subs=(1, 2, 3, 5) if values.max() < _MOST_FINE_RATIO * values.min() else (1,))
    )
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())
    axis.set_label_text(f"{axis.get_label_text()}, logarithmic")

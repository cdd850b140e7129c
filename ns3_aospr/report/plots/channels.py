"""The plot of delivery by channel, for a network that hops."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...results.comparison import interval
from ...scenario.keys.schema import Scenario
from .curves import Runs
from .style import COLOURS, add_legend, jammer_look, legend_label, look, new_axes

_OUTCOMES = {"received": COLOURS[0], "lost on the air": COLOURS[4], "channel busy": "#BBBBBB"}
_WIDTH = 0.7  # of a channel's bar or its row of dots, where channels are 1 apart
_STRIP_HEIGHTS = (104, 108)  # above 100%, for the channels of jammers and of Wi-Fi
_TOP = 111


def by_channel(runs: Runs, scenario: Scenario) -> Figure:
    """What became of the tries to send a data frame: bars for one run, and dots for several."""
    shares = {
        router: [outcome_shares(run.summary) for run in seeds] for router, seeds in runs.items()
    }
    first, *others = (table for tables in shares.values() for table in tables)
    figure, axes = new_axes("Channel", "Tries received (%)" if others else "Tries (%)")
    if others:
        _dots(axes, shares)
    else:
        _bars(axes, first)
    _mark_jammers(axes, scenario)
    axes.set_xticks(range(len(scenario.channels)), map(str, scenario.channels))
    axes.set(xlim=(-0.6, len(scenario.channels) - 0.4), ylim=(0, _TOP), yticks=range(0, 101, 20))
    axes.grid(visible=False, axis="x")
    add_legend(figure, axes)
    return figure


def outcome_shares(summary: dict[str, Any]) -> pd.DataFrame:
    """A row a channel, and a column of percentages for each outcome; NaN where none was tried."""
    counts = pd.DataFrame(summary["channels"]).set_index("channel")
    lost = counts["transmissions"] - counts["received"]
    outcomes = pd.concat([counts["received"], lost, counts["busy"]], axis=1, keys=list(_OUTCOMES))
    return 100 * outcomes.div(outcomes.sum(axis=1), axis=0)


def _bars(axes: Axes, shares: pd.DataFrame) -> None:
    below = np.zeros(len(shares))
    for outcome, colour in _OUTCOMES.items():
        heights = shares[outcome].fillna(0).to_numpy()
        axes.bar(range(len(shares)), heights, _WIDTH, below, color=colour, label=outcome)
        below += heights


def _dots(axes: Axes, shares: dict[str, list[pd.DataFrame]]) -> None:
    for index, (router, tables) in enumerate(shares.items()):
        received = pd.concat([table["received"] for table in tables], axis=1)
        means, halves = np.array([interval(seeds.dropna()) for _, seeds in received.iterrows()]).T
        x = np.arange(len(means)) + _WIDTH * ((index + 0.5) / len(shares) - 0.5)
        style = look(index, marked=True)
        style.update(linestyle="none")
        axes.plot(x, means, label=legend_label(router), clip_on=False, zorder=3, **style)
        low, high = np.clip([means - halves, means + halves], 0, 100)
        axes.vlines(x, low, high, style["color"], linewidth=0.8)
    for border in np.arange(len(means) - 1) + 0.5:
        axes.axvline(border, color="#e8e8e8", linewidth=0.8, zorder=0)


def _mark_jammers(axes: Axes, scenario: Scenario) -> None:
    covered: dict[tuple[str, str], set[int]] = defaultdict(set)
    for table in scenario.jammers:
        covered[jammer_look(table.kind)].update(table.own_channels or [scenario.home_channel])
    for height, ((name, colour), channels) in zip(_STRIP_HEIGHTS, covered.items(), strict=False):
        x = np.flatnonzero([channel in channels for channel in scenario.channels])
        if len(x):
            axes.hlines(np.full(len(x), height), x - 0.5, x + 0.5, colour, linewidth=3, label=name)

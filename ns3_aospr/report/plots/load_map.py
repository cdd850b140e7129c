"""Who carries the load: each node's energy and relaying, from above."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...results.result import Result
from ..lettering import SMALL_PT
from .map import FEW_NODES, INSIDE_CHARACTERS, MOST_LABELS, crowding, new_map
from .scene import short_name
from .style import add_title

# The areas, in square points, of nodes that relay nothing.
_NAMED_AREAS = (130, 70)  # among few nodes, and among as many as still get names
_CROWD_AREA, _LEAST_AREA = 2500, 4  # beyond that: of all nodes together, and of each
_RELAY_GROWTH = 5  # relaying every packet adds so many times the area
_DARK_SHARE = 0.6  # of the colour scale, above which a name is written in white


def draw_load(result: Result, nodes: pd.DataFrame, most_mj: float) -> Figure:
    """A node's colour is its energy of sending and receiving, and its size what it relayed."""
    figure, axes, place = new_map(result.network)
    axes.margins(0.12)
    add_title(axes, f"{result.summary['router']}, seed {result.summary['seed']}")
    labelled = len(nodes) <= MOST_LABELS
    least = (
        _NAMED_AREAS[crowding(len(nodes))]
        if labelled
        else max(_LEAST_AREA, _CROWD_AREA / len(nodes))
    )
    areas = least * (1 + _RELAY_GROWTH * nodes["packets_relayed"] / result.summary["sent"])
    x, y = np.array([place[name] for name in nodes["node"]]).T
    scale: Any = {"cmap": "YlOrRd", "vmin": 0, "vmax": most_mj or 1}
    dots = axes.scatter(x, y, areas, nodes["active_mj"], ec="#333", lw=0.6, zorder=3, **scale)
    figure.colorbar(dots, ax=axes, label="Sending and receiving (mJ)", shrink=0.8)
    for name, mj in zip(nodes["node"], nodes["active_mj"], strict=True) if labelled else ():
        inside = len(name) <= INSIDE_CHARACTERS
        axes.annotate(
            short_name(name),
            place[name],
            (0, 0 if inside else 10),
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            fontsize=6.5 if len(nodes) <= FEW_NODES else 5.5,
            color="white" if inside and mj > _DARK_SHARE * most_mj else "black",
        )
    ring: Any = {"marker": "o", "color": "#333", "markerfacecolor": "white", "linestyle": "none"}
    key = [
        Line2D([], [], markersize=(least * (1 + _RELAY_GROWTH * share)) ** 0.5, label=label, **ring)
        for share, label in ((0, "relays nothing"), (0.5, "relays half of all packets"))
    ]
    figure.legend(
        handles=key,
        loc="outside lower center",
        ncols=2,
        fontsize=SMALL_PT,
        borderpad=0.9,
        handletextpad=1.2,
    )
    return figure

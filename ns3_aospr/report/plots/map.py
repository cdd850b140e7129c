"""The network from above: nodes, jammers, and how much each link carried."""

from bisect import bisect_left
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...results.result import Result
from ..lettering import SMALL_PT
from .binned import crossings
from .scene import first_places, short_name
from .style import COLOURS, JAMMER_COLOUR, add_title, jammer_look, new_axes

FEW_NODES = 30  # up to here, there is room for large marks
MOST_LABELS = 70  # beyond this many nodes, their names would overlap
INSIDE_CHARACTERS = 3  # of a name that fits inside its node's mark
_CROWD_NODES = 300  # from here on, a node is a dot
_FULL_WIDTH = 7  # in points, of a link that carried every packet
_FRAME_INCHES, _SQUARE_INCHES = 1.5, 3.6  # the height of title, axis and legend; of a square map
_FLATTEST = 0.25  # height over width: a line of nodes still needs room for its marks
_LEAST_EXTENT = 1e-9  # keeps that ratio finite if the nodes stand in a column
# The areas of marks, in square points, among few nodes, up to MOST_LABELS, and beyond.
_FAILURE_AREAS, _EMITTER_AREAS = (750, 420, 120), (900, 600, 150)
_NAMED_AREAS = (230, 130)  # of a node with its name inside
_PLAIN_AREA, _DOT_AREA, _LEAST_END_AREA, _LEGEND_AREA = 30, 6, 50, 70
_LINK, _WAY = "#d9d9d9", "#b5b5b5"
_STAR: Any = (8, 1)


def draw_map(result: Result) -> Figure:
    """A link's width is the share of the packets that crossed it."""
    network = result.network
    figure, axes, place = new_map(network)
    by_link: Counter[tuple[str, ...]] = Counter()
    for link, count in crossings(result).items():
        by_link[tuple(sorted(link))] += count
    broadcasts = (
        " (broadcasts are not drawn)" if result.summary["delivered"] and not by_link else ""
    )
    title = f"{result.summary['router']}, seed {result.summary['seed']}{broadcasts}"
    add_title(axes, title)
    shares = np.minimum(np.array(list(by_link.values())) / result.summary["sent"], 1)
    used = [(place[u], place[v]) for u, v in by_link]
    widths = (_FULL_WIDTH * shares).tolist()
    axes.add_collection(LineCollection(used, colors=COLOURS[0], linewidths=widths, zorder=2))

    draw_nodes(axes, network, place)
    draw_failures(axes, network.get("failures", []), place)
    _draw_jammers(axes, result, place)
    key: list[Any] = [
        Line2D([], [], color=COLOURS[0], linewidth=_FULL_WIDTH * share, label=label)
        for share, label in ((1, "every packet"), (0.25, "a quarter"))
    ]
    moves = bool(network.get("waypoints"))
    faint: Any = {"label": "a node's way", "linestyle": ":"} if moves else {"label": "unused link"}
    key.append(Line2D([], [], color=_WAY if moves else _LINK, linewidth=1, **faint))
    key += axes.get_legend_handles_labels()[0]
    legend = figure.legend(handles=key, loc="outside lower center", ncols=3, fontsize=SMALL_PT)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes([_LEGEND_AREA])
    return figure


def new_map(network: dict[str, Any]) -> tuple[Figure, Axes, dict[str, Any]]:
    """A figure with the links or, where nodes move, their ways; and each node's first place."""
    place = first_places(network)
    ways = [np.array(track)[:, 1:3] for track in network.get("waypoints", {}).values()]
    width, height = np.ptp(np.vstack([list(place.values()), *ways]), axis=0) + _LEAST_EXTENT
    x_label = "x (m); nodes are drawn where they start" if ways else "x (m)"
    shape = float(np.clip(height / width, _FLATTEST, 1))
    figure, axes = new_axes(x_label, "y (m)", _FRAME_INCHES + _SQUARE_INCHES * shape)
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(visible=False)
    axes.margins(0.07)
    if not network["in_metres"]:
        axes.set_axis_off()
    links: Any = [(place[u], place[v]) for u, v, _ in network["links"]]
    look: Any = {"colors": _WAY, "linestyles": ":"} if ways else {"colors": _LINK}
    axes.add_collection(LineCollection(ways or links, linewidths=0.7, zorder=1, **look))
    return figure, axes, place


def crowding(nodes: int) -> int:
    """Which of three sizes of mark suits so many nodes, from the largest."""
    return bisect_left((FEW_NODES, MOST_LABELS), nodes)


def draw_nodes(axes: Axes, network: dict[str, Any], place: dict[str, Any]) -> None:
    """With their names, where there is room."""
    labelled = len(place) <= MOST_LABELS
    inside = labelled and max(map(len, place)) <= INSIDE_CHARACTERS
    if inside:
        size = _NAMED_AREAS[crowding(len(place))]
    else:
        size = _PLAIN_AREA if len(place) < _CROWD_NODES else _DOT_AREA
    roles = {end: [flow[end] for flow in network["flows"]] for end in ("source", "destination")}
    relays = [node for node in place if not any(node in ends for ends in roles.values())]
    kinds: list[tuple[Any, ...]] = [(relays, "white", "o", None)]
    kinds += [(roles["source"], "#A8E6CF", "s", "source")]
    kinds += [(roles["destination"], "#FFD98E", "D", "destination")]
    for nodes, colour, marker, label in kinds:
        x, y = np.reshape([place[node] for node in nodes], (-1, 2)).T
        area = max(size, _LEAST_END_AREA) if label else size
        axes.scatter(x, y, area, colour, marker=marker, ec="#333", lw=0.7, zorder=4, label=label)
    for name, point in place.items() if labelled else ():
        axes.annotate(
            short_name(name),
            point,
            (0, 0 if inside else 8),
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            fontsize=8 if inside and len(place) <= FEW_NODES else 6.5,
            zorder=6,
        )


def draw_failures(axes: Axes, failures: list[dict[str, Any]], place: dict[str, Any]) -> None:
    """Marks the nodes of these entries of network.json."""
    size = _FAILURE_AREAS[crowding(len(place))]
    for kind, marker, label in (("crash", "X", "crashes"), ("drop", "o", "discards")):
        nodes = {each["node"] for each in failures if each["kind"] == kind}
        if nodes:
            x, y = np.array([place[node] for node in sorted(nodes)]).T
            axes.scatter(x, y, size, "#222222", marker=marker, lw=0, zorder=3, label=label)


def draw_emitters(
    axes: Axes, points: Any, nodes: int, colour: str = JAMMER_COLOUR, **look: Any
) -> None:
    """Larger than a node and behind it, since a jammer often sits right beside one."""
    size = _EMITTER_AREAS[crowding(nodes)]
    x, y = np.reshape(points, (-1, 2)).T
    axes.scatter(x, y, size, colour, marker=_STAR, lw=0, zorder=3, **look)


def _draw_jammers(axes: Axes, result: Result, place: dict[str, Any]) -> None:
    named = set()
    for table, emitters in zip(result.scenario.jammers, result.network["emitters"], strict=True):
        points = [place[each] if isinstance(each, str) else each[:2] for each in emitters]
        name, colour = jammer_look(table.kind)
        label = None if name in named else name
        draw_emitters(axes, points, len(place), colour, alpha=0.65, label=label)
        named.add(name)
        if waypoints := getattr(table, "waypoints", None):
            x, y = np.array([point[:2] for point in waypoints]).T
            axes.plot(x, y, color=JAMMER_COLOUR, linestyle="--", zorder=3, label="its patrol")

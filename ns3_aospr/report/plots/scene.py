"""Where the nodes and the emitters are drawn, at any time of a run."""

from typing import Any

import networkx as nx
import numpy as np

from jammers import Moving, Setting

from ...learning.routes.dag import Floats
from ...scenario.keys.schema import Scenario

_SPECTRAL_NODES = 400  # from here on, the finer layout by springs takes too long
_ROW_GAP, _ROW_REACH = 0.2, 0.8  # of the row of unjoined nodes, in a layout that spans −1 to 1
_WHOLE_CHARACTERS, _END_CHARACTERS = 10, 8  # of a name that is shown whole, and of a longer one


def first_places(network: dict[str, Any]) -> dict[str, Any]:
    """Each node's x and y at the start. A network with no positions is laid out by its links."""
    if network["positions"]:
        return dict(zip(network["nodes"], np.array(network["positions"])[:, :2], strict=True))
    graph: nx.Graph = nx.Graph([(u, v) for u, v, _ in network["links"]])
    ends = {flow["source"] for flow in network["flows"]}
    joined = set().union(*(nx.node_connected_component(graph, end) for end in ends))
    graph.remove_nodes_from(set(graph) - joined)
    place = (
        nx.kamada_kawai_layout(graph) if len(graph) < _SPECTRAL_NODES else nx.spectral_layout(graph)
    )
    apart = [node for node in network["nodes"] if node not in joined]  # in a row underneath
    floor = min(y for _, y in place.values()) - _ROW_GAP
    xs = np.linspace(-_ROW_REACH, _ROW_REACH, len(apart))
    return place | {node: np.array([x, floor]) for node, x in zip(apart, xs, strict=True)}


def on_track(track: Any, times_s: Any) -> Floats:
    """The x and y, at each time, of a node with these waypoints."""
    time_s, x, y = np.asarray(track).T[:3]
    return np.array([np.interp(times_s, time_s, axis) for axis in (x, y)]).T


def on_patrol(scenario: Scenario, jammer: int, times_s: Any) -> Floats | None:
    """The x and y, at each time, of a jammer that patrols; None for any other."""
    table: Any = scenario.jammers[jammer]
    if table.kind != "moving":
        return None
    setting = Setting(1, scenario.slot_ms, np.random.default_rng(0))
    patrol = Moving(setting, table.waypoints, table.speed_mps)
    return np.array([patrol.positions(1000 * s // scenario.slot_ms)[0][:2] for s in times_s])


def short_name(name: str) -> str:
    """A node's label on a map. Hardware addresses differ at their ends."""
    return name if len(name) <= _WHOLE_CHARACTERS else f"…{name[-_END_CHARACTERS:]}"

"""Unrolls a hop limit into the graph, so that every path of the result is a route."""

from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

__all__ = ["Arcs", "Floats", "Ints", "Route", "group", "unroll"]

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Route = tuple[int, ...]
"""A route: the numbers of its links in `RouteDag.links`, from source to destination."""


@dataclass(frozen=True)
class Arcs:
    """Arcs sorted by tail, between states in topological order from the source, 0, to the sink.

    A state is a node with a number of hops left, and an arc is a link out of a state.
    """

    tails: Ints
    heads: Ints
    links: Ints
    link_count: int
    sink: int
    max_hops: int
    nodes: Ints
    """The node of each state, as a number that rises along every route."""

    def without_hop_limit(self) -> "Arcs":
        """One state a node, and one arc a link. Its paths may be longer than `max_hops`."""
        _, node_of_state = np.unique(self.nodes, return_inverse=True)
        senders, receivers = np.empty((2, self.link_count), np.intp)
        senders[self.links] = node_of_state[self.tails]
        receivers[self.links] = node_of_state[self.heads]
        links = np.argsort(senders, kind="stable")
        sink = int(node_of_state[-1])
        columns = (senders[links], receivers[links], links)
        return Arcs(*columns, self.link_count, sink, self.max_hops, np.arange(sink + 1))


def group(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """(members, first): the places that hold key k are members[first[k] : first[k + 1]]."""
    sizes = np.bincount(keys, minlength=count)
    return np.argsort(keys, kind="stable"), np.concatenate([[0], sizes.cumsum()])


def unroll(
    links: Sequence[tuple[int, int]], source: int, destination: int, max_hops: int
) -> tuple[Arcs, list[int]]:
    """The arcs of all routes, and the place in `links` of each link that the arcs use."""
    graph: nx.DiGraph[int] = nx.DiGraph(list(links))
    try:
        order = list(nx.topological_sort(graph))
    except nx.NetworkXUnfeasible:
        raise ValueError(f"the links contain the cycle {nx.find_cycle(graph)}") from None
    fewest, most = _hops_to(destination, graph, order)
    if source == destination or fewest.get(source, max_hops + 1) > max_hops:
        raise ValueError(f"no route of at most {max_hops} hops from {source} to {destination}")

    place = {node: i for i, node in enumerate(order)}
    senders, receivers = (np.array([place[link[end]] for link in links]) for end in (0, 1))
    limit = min(max_hops, most[source])
    needed = np.array([fewest.get(node, limit) for node in order])
    usable = np.array([most.get(node, 0) for node in order])
    by_sender, first = group(senders, len(order))
    reached = np.zeros((len(order), limit + 1), dtype=bool)
    reached[place[source], limit] = True
    parts = []
    for node in range(len(order)):
        (budgets,) = reached[node].nonzero()
        onward = by_sender[first[node] : first[node + 1]]
        rows, columns = (needed[receivers[onward]] < budgets[:, None]).nonzero()
        budget, link = budgets[rows], onward[columns]
        after = receivers[link]
        left = np.minimum(budget - 1, usable[after])
        reached[after, left] = True
        parts.append((node * (limit + 1) + budget, after * (limit + 1) + left, link))

    tails, heads, used = map(np.concatenate, zip(*parts, strict=True))
    states = np.flatnonzero(reached)
    tails, heads = states.searchsorted(tails), states.searchsorted(heads)
    kept = np.flatnonzero(np.bincount(used))
    hops, nodes = _most_hops(tails, heads), states // (limit + 1)
    arcs = Arcs(tails, heads, kept.searchsorted(used), len(kept), len(states) - 1, hops, nodes)
    return arcs, kept.tolist()


def _hops_to(
    destination: int, graph: nx.DiGraph, order: list[int]
) -> tuple[dict[int, int], dict[int, int]]:
    """The fewest and the most hops from each node that has a way there."""
    fewest, most = {destination: 0}, {destination: 0}
    for node in reversed(order):
        onward = [after for after in graph[node] if after in fewest]
        if onward and node != destination:
            fewest[node] = 1 + min([fewest[after] for after in onward])
            most[node] = 1 + max([most[after] for after in onward])
    return fewest, most


def _most_hops(tails: Ints, heads: Ints) -> int:
    depth = [0] * (int(heads.max()) + 1)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        if depth[head] <= depth[tail]:
            depth[head] = depth[tail] + 1
    return depth[-1]

"""From a radio graph, which has cycles, to a flow's acyclic set of routes."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import networkx as nx
import numpy as np

from .dag import RouteDag

__all__ = ["least_etx", "orient", "single_route"]

_TIE_DIGITS = 9  # so that equal potentials tie on every machine
_FIRST, _LAST = -2, 1  # ranks beyond those of all potentials, which run from −1 to 0


def least_etx(graph: nx.Graph, source: int, destination: int, per_hop: float = 0) -> list[int]:
    """The nodes of the route with the fewest expected transmissions, plus `per_hop` a hop."""
    return nx.dijkstra_path(
        graph, source, destination, lambda _u, _v, link: per_hop + 1 / link["quality"]
    )


def single_route(nodes: Iterable[int]) -> RouteDag:
    """The set that holds just this route."""
    links = list(pairwise(nodes))
    return RouteDag(links, links[0][0], links[-1][1])


def orient(
    graph: nx.Graph, source: int, destination: int, longest: int, max_hops: int | None = None
) -> RouteDag:
    """Points each link from higher to lower electrical potential between the two ends.

    Current flows along every detour, even one that starts away from the destination, so these
    survive. Edges need a `quality`. No route has more than `longest` hops, nor more than
    `max_hops`, which by default leaves room for the detours round any one place.
    Costs O(nodes³) for the potentials.
    """
    nodes = sorted(nx.node_connected_component(graph, source))
    potential = _potentials(graph, nodes, source, destination)
    rank = {node: (-potential[node], node) for node in nodes}
    rank[source], rank[destination] = (_FIRST, source), (_LAST, destination)
    best = least_etx(graph, source, destination)
    if len(best) - 1 > min(longest, max_hops or longest):
        best = nx.shortest_path(graph, source, destination)
    rank.update(zip(best, sorted(rank[node] for node in best), strict=True))  # it must survive

    links = sorted((u, v) if rank[u] < rank[v] else (v, u) for u, v in graph.edges(nodes))
    wanted = max_hops or _room_for_detours(links, graph, best)
    quality = [graph.edges[link]["quality"] for link in links]
    return RouteDag(links, source, destination, min(wanted, longest), quality)


def _potentials(
    graph: nx.Graph, nodes: list[int], source: int, destination: int
) -> dict[int, float]:
    conductance = nx.to_numpy_array(graph, nodes, weight="quality")
    equations = np.diag(conductance.sum(axis=1)) - conductance
    ends = [nodes.index(source), nodes.index(destination)]
    equations[ends] = 0
    equations[ends, ends] = 1
    volts = np.zeros(len(nodes))
    volts[ends[0]] = 1
    potentials = np.linalg.solve(equations, volts).round(_TIE_DIGITS)
    return dict(zip(nodes, potentials.tolist(), strict=True))


def _room_for_detours(links: list[tuple[int, int]], graph: nx.Graph, best: list[int]) -> int:
    source, destination = best[0], best[-1]
    after, before = defaultdict(list), defaultdict(list)
    for sender, receiver in links:
        after[sender].append(receiver)
        before[receiver].append(sender)

    def avoiding(nodes: Iterable[int]) -> list[int]:
        return _fewest_hops(after, before, source, destination, set(nodes) - {source, destination})

    shortest = avoiding([])
    detours = [best]
    for node in shortest[1:-1]:
        detours += [avoiding([node]), avoiding([node, *graph[node]])]
    if destination in after[source]:  # it uses no node, so it would be found again and again
        after[source].remove(destination)
        before[destination].remove(source)
    used: set[int] = set()
    disjoint = shortest
    while disjoint:
        detours.append(disjoint)
        used.update(disjoint)
        disjoint = avoiding(used)
    hops = len(shortest) - 1
    return max(2 * hops, hops + 2, *(len(detour) - 1 for detour in detours))


def _fewest_hops(
    after: dict[int, list[int]],
    before: dict[int, list[int]],
    source: int,
    destination: int,
    avoided: set[int],
) -> list[int]:
    """Searches from both ends, with the ties of `nx.shortest_path`. Empty if there is no route.

    networkx hides nodes behind a view, which is ten times slower.
    """
    ways = [{source: [source]}, {destination: [destination]}]
    fringes = [[source], [destination]]
    while all(fringes):
        backward = len(fringes[0]) > len(fringes[1])
        side = 1 if backward else 0
        own, other = ways[side], ways[1 - side]
        level, fringes[side] = fringes[side], []
        for node in level:
            for neighbour in (before if backward else after)[node]:
                if neighbour not in own and neighbour not in avoided:
                    own[neighbour] = [*own[node], neighbour]
                    fringes[side].append(neighbour)
                    if neighbour in other:
                        return ways[0][neighbour] + ways[1][neighbour][-2::-1]
    return []

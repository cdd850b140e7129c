"""The backup forwarders of each hop of a route, under anypath forwarding."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import networkx as nx

from ..means import ONE_WAY

__all__ = ["BackupForwarders"]

_MOST_A_HOP = 3  # each makes the sender wait longer before it retries
_MOST_A_ROUTE = 24  # each lengthens every frame before it
_LEAST_PROGRESS = 0.3  # in transmissions: a smaller difference between two nodes is a tie
_UNLISTED_CHANCE = 0.1  # that a frame crosses a link too weak to be in the graph


class _Offer(NamedTuple):
    """A node that could back up a hop. Offers sort so that each hop's best come first."""

    rank: int
    hop: int
    node: int


class BackupForwarders:
    """Ranks the neighbours of a route by the transmissions that they need to finish it.

    A node backs up a hop if it is clearly further on than the hop's sender, and not clearly
    further than its receiver. It never leaves the route's side, so a detour stays a detour.
    Ranking forwarders by expected transmissions is from ExOR (Biswas and Morris, SIGCOMM 2005).

    >>> graph = nx.grid_2d_graph(2, 3)
    >>> graph.add_edges_from([((0, 0), (1, 1)), ((1, 1), (0, 2))])
    >>> nx.set_edge_attributes(graph, 1.0, "quality")
    >>> BackupForwarders(graph).along([(0, 0), (0, 1), (0, 2)], room=8)
    [[(0, 1), (1, 1), (1, 2)], [(0, 2)]]
    """

    def __init__(self, graph: nx.Graph) -> None:
        self._chance = {
            node: {other: link["quality"] ** ONE_WAY for other, link in links.items()}
            for node, links in graph.adjacency()
        }

    def along(self, route: Sequence[int], room: int) -> list[list[int]]:
        """For each hop its receiver and then its backups, best first; `room` nodes at most."""
        steps = [1 / self._chance[u].get(v, _UNLISTED_CHANCE) for u, v in pairwise(route)]
        to_go = dict(zip(route[::-1], accumulate(steps[::-1], initial=0.0), strict=True))
        beside = self._beside(to_go)
        by_to_go = sorted(beside, key=beside.__getitem__)

        offers = []
        for hop, (sender, receiver) in enumerate(pairwise(route)):
            least, most = (to_go[node] - _LEAST_PROGRESS for node in (receiver, sender))
            first, end = (bisect_left(by_to_go, x, key=beside.__getitem__) for x in (least, most))
            chance = self._chance[sender]
            worths = [
                (chance.get(node, _UNLISTED_CHANCE) * (to_go[sender] - beside[node] + 1), node)
                for node in by_to_go[first:end]
            ]
            best = sorted(worths, reverse=True)[:_MOST_A_HOP]
            offers += [_Offer(rank, hop, node) for rank, (_, node) in enumerate(best)]

        hops = [[receiver] for receiver in route[1:]]
        taken = sorted(offers)[: min(max(0, room - len(hops)), _MOST_A_ROUTE)]
        for offer in sorted(taken, key=lambda offer: beside[offer.node]):
            hops[offer.hop].append(offer.node)
        return hops

    def _beside(self, to_go: dict[int, float]) -> dict[int, float]:
        """From the transmissions that the route's nodes have to go, those of their neighbours."""
        beside: dict[int, float] = {}
        for node, left in to_go.items():
            for other, arrives in self._chance[node].items():
                if other not in to_go and left + 1 / arrives < beside.get(other, math.inf):
                    beside[other] = left + 1 / arrives
        return beside

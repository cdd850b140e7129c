"""Who may stand in for each hop of a route, under anypath forwarding."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import networkx as nx

from .means import ONE_WAY

__all__ = ["StandIns"]

_MOST_A_HOP = 3
_MOST_A_ROUTE = 24  # each lengthens every frame before it
_LEAST_PROGRESS = 0.3  # in transmissions


class StandIns:
    """Ranks the neighbours of a route by the transmissions that they need to finish it.

    A node stands in for a hop if it is clearly further on than the hop's sender, and not clearly
    further than its receiver. It never leaves the route's side, so a detour stays a detour.

    >>> graph = nx.grid_2d_graph(2, 3)
    >>> graph.add_edges_from([((0, 0), (1, 1)), ((1, 1), (0, 2))])
    >>> nx.set_edge_attributes(graph, 1.0, "quality")
    >>> StandIns(graph).along([(0, 0), (0, 1), (0, 2)], room=8)
    [[(0, 1), (1, 1), (1, 2)], [(0, 2)]]
    """

    def __init__(self, graph: nx.Graph) -> None:
        self._chance = {
            node: {other: link["quality"] ** ONE_WAY for other, link in links.items()}
            for node, links in graph.adjacency()
        }

    def along(self, route: Sequence[int], room: int) -> list[list[int]]:
        """For each hop its receiver and then its stand-ins, best first; `room` nodes at most."""
        chance = self._chance
        steps = [1 / chance[u].get(v, 0.1) for u, v in pairwise(route)]
        to_go = dict(zip(route[::-1], accumulate(steps[::-1], initial=0.0), strict=True))
        beside: dict[int, float] = {}
        for node, left in to_go.items():
            for other, arrives in chance[node].items():
                if other not in to_go and left + 1 / arrives < beside.get(other, 1e9):
                    beside[other] = left + 1 / arrives

        offers = []
        for hop, (sender, receiver) in enumerate(pairwise(route)):
            least, most = (to_go[end] - _LEAST_PROGRESS for end in (receiver, sender))
            worths = [
                (chance[sender].get(node, 0.1) * (to_go[sender] - left + 1), node)
                for node, left in beside.items()
                if least <= left < most
            ]
            best = sorted(worths, reverse=True)[:_MOST_A_HOP]
            offers += [(rank, hop, node) for rank, (_, node) in enumerate(best)]

        hops = [[receiver] for receiver in route[1:]]
        for _, hop, node in sorted(
            sorted(offers)[: min(room - len(hops), _MOST_A_ROUTE)], key=lambda o: beside[o[2]]
        ):
            hops[hop].append(node)
        return hops

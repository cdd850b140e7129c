"""Brings all routes to one length, with a chain of imaginary links behind the destination."""

from functools import lru_cache

import networkx as nx
import numpy as np

from .dag import Floats, Route, RouteDag
from .mixture import Mixture, cover_of


class Padding:
    """A route that is d hops shorter than the longest takes the chain's first d links.

    They are numbered after the real links. `steps` has a node for each node and count of hops.
    """

    def __init__(self, routes: RouteDag) -> None:
        self.routes = routes
        real, hops, end = len(routes.links), routes.max_hops, routes.destination
        self.link_count = real + hops - routes.min_hops
        graph = nx.DiGraph([(u, v, {"link": link}) for link, (u, v) in enumerate(routes.links)])
        hops_left = nx.shortest_path_length(graph, target=end)
        link_of, reached = {}, {routes.source}
        for hop in range(hops):
            onward = [*graph.out_edges(sorted(reached), data="link")]
            onward += [(end, end, real + hops - 1 - hop)] if end in reached else []
            onward = [(u, v, link) for u, v, link in onward if hop + hops_left[v] < hops]
            link_of |= {(u * (hops + 1) + hop, v * (hops + 1) + hop + 1): n for u, v, n in onward}
            reached = {v for _, v, _ in onward}
        self.steps = RouteDag(list(link_of), routes.source * (hops + 1), end * (hops + 1) + hops)
        self.link_of_step = np.array([link_of[step] for step in self.steps.links])

        self.cover = list(cover_of(routes).routes)
        """Routes that together contain every link, those of the chain too (C)."""
        if min(map(len, self.cover)) > routes.min_hops:
            self.cover.append(routes.cheapest(np.ones(real)))
        covered = [link for route in self.cover for link in self.padded(route)]
        self.cover_shares = np.bincount(covered) / len(self.cover)
        """For each link, the share of the covering routes that contain it."""

    def padded(self, route: Route) -> list[int]:
        """The route's links, and then its part of the chain."""
        real = len(self.routes.links)
        return [*route, *range(real, real + self.routes.max_hops - len(route))]


@lru_cache(maxsize=64)
def padding_of(routes: RouteDag) -> Padding:
    """The padding of a route set, computed once."""
    return Padding(routes)


class PaddedMixture(Mixture):
    """Draws any covering route with probability `explored`, and otherwise a route by weight."""

    def __init__(self, padding: Padding, log_weights: Floats, explored: float) -> None:
        self._padding = padding
        self._log_weights = log_weights
        self._explored = explored
        self._shares, self._log_total = padding.steps.weigh(log_weights[padding.link_of_step])

    def padded_probabilities(self) -> Floats:
        """The chance that each link, real or of the chain, is on the drawn route."""
        padding = self._padding
        by_weight = np.bincount(padding.link_of_step, padding.steps.link_shares(self._shares))
        return (1 - self._explored) * by_weight + self._explored * padding.cover_shares

    def link_probabilities(self) -> Floats:
        return self.padded_probabilities()[: len(self._padding.routes.links)]

    def probability(self, route: Route) -> float:
        by_weight = np.exp(self._log_weights[self._padding.padded(route)].sum() - self._log_total)
        covering = self._padding.cover.count(route) / len(self._padding.cover)
        return float((1 - self._explored) * by_weight + self._explored * covering)

    def draw(self, rng: np.random.Generator) -> Route:
        padding = self._padding
        if rng.random() < self._explored:
            return padding.cover[rng.integers(len(padding.cover))]
        links = padding.link_of_step[list(padding.steps.draw(self._shares, rng))]
        return tuple(links[links < len(padding.routes.links)].tolist())

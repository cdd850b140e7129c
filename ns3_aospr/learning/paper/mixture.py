"""The distribution of Algorithm 1: exponential weights, mixed with covering routes."""

from functools import lru_cache, partial
from itertools import chain

import numpy as np

from ..routes.arcs import Ints
from ..routes.dag import Floats, Route, RouteDag

__all__ = ["Cover", "Mixture", "cover_of"]

_NEW_LINK_COST = 0.5  # of a covered link's cost, so that few routes cover all links
_CROWDING_COST = 8  # in hops, of a node that is on all the routes so far
_WEAKNESS_POWER = 3  # of 1 / quality: a packet lost on a weak link measures none behind it
_TIE_DIGITS = 9  # so that equal costs tie on every machine


class Cover:
    """Routes that together contain every link (C). Each link has one owner among them.

    They take in many new links, and spread over the nodes, so that one jammer spoils few.
    """

    def __init__(self, routes: RouteDag) -> None:
        _, receivers = np.unique([node for _, node in routes.links], return_inverse=True)
        least_etx = routes.cost_through(1 / routes.quality).round(_TIE_DIGITS)
        order = np.argsort(-least_etx, kind="stable")
        strength = routes.quality**_WEAKNESS_POWER
        costs = (_NEW_LINK_COST / strength, 1 / strength)
        find = routes.compiled.cover if routes.compiled else partial(_cover, routes)
        self.routes, self.owner = find(order, receivers, *costs, _CROWDING_COST)
        self._links = np.fromiter(chain.from_iterable(self.routes), np.intp)
        self._routes = np.repeat(np.arange(len(self.routes)), [len(r) for r in self.routes])
        self.packed = np.column_stack([self._links, self._routes]).astype(np.int32).tobytes()
        """The link and the route of every hop, for the compiled code."""

    def masses(self, exploration: Floats) -> Floats:
        """The mass of each covering route: the sum of its own links' ε."""
        return np.bincount(self.owner, exploration)  # type: ignore[return-value]

    def link_masses(self, masses: Floats) -> Floats:
        """For each link, the mass of all covering routes through it."""
        return np.bincount(self._links, masses[self._routes])  # type: ignore[return-value]


def _cover(
    routes: RouteDag, order: Ints, receivers: Ints, new: Floats, covered: Floats, crowding: float
) -> tuple[list[Route], Ints]:
    """Takes the cheapest route through each link in turn, unless the link has an owner by then."""
    found: list[Route] = []
    owner = np.full(len(order), -1)
    load = np.zeros(receivers.max() + 1)
    for link in order:
        if owner[link] < 0:
            costs = np.where(owner < 0, new, covered)
            costs += crowding * load[receivers] / max(1, load.max())
            route = routes.cheapest(costs, through=link)
            owned = [own for own in route if owner[own] < 0]
            owner[owned] = len(found)
            load[receivers[list(route)]] += len(owned)
            found.append(route)
    return found, owner


@lru_cache(maxsize=64)
def cover_of(routes: RouteDag) -> Cover:
    """The covering routes of a route set, computed once."""
    return Cover(routes)


class Mixture:
    """Draws covering route c with probability masses[c], and otherwise a route by weight."""

    def __init__(self, routes: RouteDag, log_weights: Floats, masses: Floats) -> None:
        self._routes = routes
        self._cover = cover_of(routes)
        self._log_weights = routes.per_link(log_weights)
        self._masses = np.asarray(masses, float)
        self._explored = sum(self._masses.tolist())
        if len(masses) != len(self._cover.routes):
            raise ValueError(f"{len(masses)} masses for {len(self._cover.routes)} covering routes")

    def link_probabilities(self) -> Floats:
        """The chance that each link is on the drawn route (ρ̃)."""
        routes = self._routes
        if routes.compiled:
            return routes.compiled.mix(
                self._log_weights, 1 - self._explored, self._cover.packed, self._masses
            )
        probabilities = routes.link_shares(routes.weigh(self._log_weights)[0])
        probabilities *= 1 - self._explored
        probabilities += self._cover.link_masses(self._masses)
        return probabilities

    def probability(self, route: Route) -> float:
        """The chance of drawing this route (ρ)."""
        _, log_total = self._routes.weigh(self._log_weights)
        by_weight = np.exp(self._log_weights[list(route)].sum() - log_total)
        covering = self._masses[[other == route for other in self._cover.routes]].sum()
        return float((1 - self._explored) * by_weight + covering)

    def draw(self, rng: np.random.Generator) -> Route:
        """Draws a route."""
        point = rng.random()
        if point < self._explored:
            index = int(self._masses.cumsum().searchsorted(point, side="right"))
            return self._cover.routes[min(index, len(self._masses) - 1)]
        return self._routes.sample(self._log_weights, rng)

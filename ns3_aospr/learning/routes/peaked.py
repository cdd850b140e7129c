"""Draws routes at less cost where nearly all the weight lies on short ones."""

import numpy as np

from .compiled import CompiledSweeps
from .dag import Floats, Route, RouteDag

__all__ = ["PeakedRoutes"]

_LEAST_ARCS_A_LINK = 4  # with fewer, a try that fails costs too much beside what one can save


class PeakedRoutes:
    """`RouteDag`'s draws and link chances, for log weights that strongly favour short routes.

    A hop limit splits each link into many arcs: about 18 among 1,000 nodes. Here the sums go over
    the links instead, as if there were no limit. They also bound the chance of a route that is too
    long. Unless that is below a float's rounding, the sums are done again over the arcs. So the
    results are `RouteDag`'s, for any weights, and from the same random numbers.
    """

    def __init__(self, routes: RouteDag) -> None:
        self._routes = routes

    def sample(self, log_weights: Floats, rng: np.random.Generator) -> Route:
        """See `RouteDag.sample`."""
        routes = self._routes
        if unlimited := self._unlimited_for(log_weights):
            return unlimited.sample(routes.per_link(log_weights), rng)
        return routes.sample(log_weights, rng)

    def link_chances(self, log_weights: Floats) -> Floats:
        """The chance that a route drawn by weight contains each link."""
        routes = self._routes
        if sweeps := self._unlimited_for(log_weights) or routes.compiled:
            return sweeps.link_chances(routes.per_link(log_weights))
        return routes.link_shares(routes.weigh(log_weights)[0])

    def _unlimited_for(self, log_weights: Floats) -> CompiledSweeps | None:
        compiled = self._routes.compiled
        if not compiled or compiled.arcs_a_link < _LEAST_ARCS_A_LINK:
            return None
        unlimited = compiled.without_hop_limit
        return unlimited if unlimited.keeps_to_limit(self._routes.per_link(log_weights)) else None

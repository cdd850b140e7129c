"""Checks the routes that a learner chooses, and gives their nodes."""

from array import array
from itertools import pairwise

from ....errors import PluginError
from ....learning.learner import Learner
from ....learning.routes.dag import Route

_ROUTES_KEPT = 10_000  # a learner that explores may never choose one twice


class CheckedRoutes:
    """Each route is checked once."""

    def __init__(self, learner: Learner) -> None:
        self._learner = learner
        self._nodes: dict[Route, array] = {}

    def nodes_of(self, route: Route) -> array:
        """Their numbers, from the source on. Raises if it is none of the learner's routes."""
        if nodes := self._nodes.get(route):
            return nodes
        if len(self._nodes) > _ROUTES_KEPT:
            self._nodes.clear()
        nodes = self._nodes[route] = array("H", self._checked(route))
        return nodes

    def _checked(self, route: Route) -> tuple[int, ...]:
        routes = self._learner.routes
        known = all(link in range(len(routes.links)) for link in route)
        nodes = routes.nodes_of(route) if known else ()
        joined = known and [routes.links[link] for link in route] == list(pairwise(nodes))
        name = type(self._learner).__name__
        if not joined or nodes[-1] != routes.destination:
            raise PluginError(
                f"{name} chose {route}, which is not one of its routes: a route lists numbers of "
                "routes.links, from the source to the destination"
            )
        if len(route) > routes.max_hops:
            raise PluginError(
                f"{name} chose the route {route}, by the nodes {'>'.join(map(str, nodes))}. It has "
                f"{len(route)} hops, and the limit is {routes.max_hops}: keep to routes.max_hops, "
                "or raise router.max_hops"
            )
        return nodes

"""Predicts which nodes will carry a packet, from the paths that earlier ones took."""

import numpy as np

from ..learner import Trip
from ..routes.dag import Floats, Route, RouteDag

__all__ = ["NodeRisks"]

_BLAME_COST = 3  # in transmissions, of a node that is surely jammed
_UNPROVEN_COST = 0.3  # in transmissions, of a node that has carried nothing lately
_BLAME_STEP = 0.4  # of the way to certainty, for each packet that went round the node
_NEIGHBOURS_SHARE = 0.5  # of that step: jammers strike places
_MEMORY_REPORTS = 30  # until blame and proof have faded to 1/e


class NodeRisks:
    """A node that carried a packet is proven. One that a packet had to go round is blamed."""

    def __init__(self, routes: RouteDag) -> None:
        self._routes = routes
        self._senders, self._receivers = np.array(routes.links).T
        nodes = max(self._senders.max(), self._receivers.max()) + 1
        self._blame, self._proof = np.zeros((2, nodes))

    def costs(self) -> Floats:
        """The predicted transmissions of each link."""
        risks = _BLAME_COST * self._blame + _UNPROVEN_COST * (1 - self._proof)
        return 1 / self._routes.quality + risks[self._receivers]

    def update(self, route: Route, trip: Trip) -> None:
        """Takes in the path of a packet for which this route was predicted. It may be empty."""
        self._blame *= 1 - 1 / _MEMORY_REPORTS
        self._proof *= 1 - 1 / _MEMORY_REPORTS
        nodes = self._routes.nodes_of(route)
        if not trip.path or trip.stuck or len(trip.path) > len(nodes):
            missed = [node for node in nodes[1:-1] if node not in trip.path]
            steps = np.zeros(len(self._blame))
            steps[self._neighbours(missed)] = _NEIGHBOURS_SHARE * _BLAME_STEP
            steps[missed] = _BLAME_STEP
            self._blame += steps * (1 - self._blame)
        carriers = [node for node in trip.path if node < len(self._blame)]
        self._blame[carriers] = 0
        self._proof[carriers] = 1

    def _neighbours(self, nodes: list[int]) -> np.ndarray:
        after = self._receivers[np.isin(self._senders, nodes)]
        before = self._senders[np.isin(self._receivers, nodes)]
        return np.concatenate([after, before])

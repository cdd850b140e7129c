"""Two ways to route past a jammer that watches the traffic.

docs/reference/guarded.md describes them.
"""

import math

import numpy as np

from ..learner import Report
from ..means import HopModel
from ..routes.dag import Floats, Route, RouteDag
from ..routes.peaked import PeakedRoutes

__all__ = ["Evasion"]

_TEMPERATURE_ATTEMPTS = 0.5  # in spreading, a route this much slower is e times less likely
_MEMORY_HOPS = 100  # a node's rate of being jammed is a mean over about so many hops into it

_DANGER_PER_JAM_RATE = 10  # a node that is jammed a tenth of the time is in full danger
_DANGER_COST = 4  # in deadlines, over the rounds since the node's last use: outweighs any detour
_ROTATING_SHARPNESS = 4  # times that of spreading, since taking turns needs little chance

_PRICING_STEPS = 30  # a block; the prices carry over, so they need not settle in one
_PRICING_STEP_SIZE = 0.5  # a whole step would swing the traffic from node to node
_ALWAYS_JAMMED_POWER = 3  # of the jam rate: a cost that only a rate near 1 makes large


class Evasion:
    """Knows how often each node is jammed, and gives log weights that keep a jammer guessing."""

    def __init__(self, routes: RouteDag, hop: HopModel) -> None:
        self._peaked = PeakedRoutes(routes)
        self._temperature = _TEMPERATURE_ATTEMPTS * hop.attempt_loss
        self._unjammed = hop.loss(routes.quality)
        self._natural_failure: list[float] = hop.failure(routes.quality).tolist()
        _, self._receiver = np.unique([node for _, node in routes.links], return_inverse=True)
        self._trials, self._jam_rate, self._prices = np.zeros((3, self._receiver.max() + 1))
        self._last_used = np.full(len(self._trials), -math.inf)
        self._round = 0

    def note_route(self, route: Route) -> None:
        """Every route that is sent along, in any style."""
        self._round += 1
        self._last_used[self._receiver[list(route)]] = self._round

    def update(self, report: Report) -> None:
        """A failure counts against the hop's receiver, as far as link quality cannot explain it."""
        for link, loss in zip(report.links, report.losses, strict=True):
            if not math.isnan(loss):
                node = self._receiver.item(link)
                self._trials[node] = trials = min(self._trials.item(node) + 1, _MEMORY_HOPS)
                failures = 1 if loss >= 1 else 0
                excess = failures - self._natural_failure[link]
                self._jam_rate[node] += (excess - self._jam_rate.item(node)) / (trials + 1)

    def rotating(self) -> Floats:
        """Takes the endangered nodes in turn, which defeats a jammer that follows the traffic."""
        rounds_unused = 1 + self._round - self._last_used
        danger = np.clip(_DANGER_PER_JAM_RATE * self._jam_rate, 0, 1) / rounds_unused
        costs = self._unjammed + _DANGER_COST * danger[self._receiver]
        return costs * (-_ROTATING_SHARPNESS / self._temperature)

    def spreading(self) -> Floats:
        """Makes the endangered nodes equally likely, which leaves a jammer nothing to predict.

        A node's price grows with its share of the traffic, times its rate of being jammed. A node
        that is nearly always jammed is left out.
        """
        jam_rate = np.maximum(self._jam_rate, 0)
        log_weights = self._unjammed / -self._temperature
        for _ in range(_PRICING_STEPS):
            chances = self._peaked.link_chances(log_weights - self._prices[self._receiver])
            traffic = np.bincount(self._receiver, chances)
            # A jammer that follows the odds takes rate × traffic², whose slope is the first term.
            cost = jam_rate * (2 * traffic + jam_rate**_ALWAYS_JAMMED_POWER)
            underpriced = cost - self._temperature * self._prices
            self._prices += _PRICING_STEP_SIZE * underpriced / max(1, self._temperature)
        return log_weights - self._prices[self._receiver]

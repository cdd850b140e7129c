"""Two ways to route past a jammer that watches us, and the choice between them and plain greed."""

import math

import numpy as np

from .dag import Floats, Route, RouteDag
from .learner import Report
from .means import HopModel

__all__ = ["Evasion", "StyleChooser"]


class Evasion:
    """Knows how often each node is jammed, and gives log weights that keep a jammer guessing."""

    _TEMPERATURE = 0.5  # in attempts
    _MEMORY = 100  # in hops into a node
    _STEPS = 30

    def __init__(self, routes: RouteDag, hop: HopModel) -> None:
        self._routes = routes
        self._temperature = self._TEMPERATURE * hop.attempt_loss
        self._unjammed = hop.loss(routes.quality)
        self._natural_failure: list[float] = hop.failure(routes.quality).tolist()
        _, self._receiver = np.unique([node for _, node in routes.links], return_inverse=True)
        self._trials, self._jammed, self._prices = np.zeros((3, self._receiver.max() + 1))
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
                self._trials[node] = trials = min(self._trials.item(node) + 1, self._MEMORY)
                excess = (loss >= 1) - self._natural_failure[link]
                self._jammed[node] += (excess - self._jammed.item(node)) / (trials + 1)

    def rotating(self) -> Floats:
        """Takes the endangered nodes in turn, which defeats a jammer that follows the traffic."""
        danger = np.clip(10 * self._jammed, 0, 1) / (1 + self._round - self._last_used)
        return (self._unjammed + 4 * danger[self._receiver]) * (-4 / self._temperature)

    def spreading(self) -> Floats:
        """Makes the endangered nodes equally likely, which leaves a jammer nothing to predict.

        A node's price grows with its share of the traffic, times its rate of being jammed. A node
        that is nearly always jammed is left out.
        """
        routes, jammed = self._routes, np.maximum(self._jammed, 0)
        log_weights = self._unjammed / -self._temperature
        for _ in range(self._STEPS):
            shares = routes.weigh(log_weights - self._prices[self._receiver])[0]
            traffic = np.bincount(self._receiver, routes.link_shares(shares))
            cost = jammed * (2 * traffic + jammed**3)
            self._prices += (
                0.5 * (cost - self._temperature * self._prices) / max(1, self._temperature)
            )
        return log_weights - self._prices[self._receiver]


class StyleChooser:
    """Plays each style for a block of rounds at a time, so that it meets the jammer's answer to it.

    It keeps to style 0 while that loses few packets. Otherwise it plays the style whose recent
    cost could be lowest, and tries the others again as its knowledge of them fades.
    """

    _BLOCK = 16
    _MEMORY = 200  # in rounds, of the style that is being played
    _IDLE_MEMORY = 2000  # of the others
    _BEARABLE = 0.1  # the share of packets that fail beyond what link quality explains
    _OPTIMISM = 0.6  # off a style's mean cost after one packet

    def __init__(self, styles: int) -> None:
        self.style = 0
        self._trials, self._costs, self._failures = np.zeros((3, styles))
        self._left = 0

    def begins_block(self) -> bool:
        """Call it once a round. At the start of a block, `style` may change."""
        self._left -= 1
        if self._left > 0:
            return False
        self._left = self._BLOCK
        fading = np.full(len(self._trials), 1 - self._BLOCK / self._IDLE_MEMORY)
        fading[self.style] = 1 - self._BLOCK / self._MEMORY
        for sums in (self._trials, self._costs, self._failures):
            sums *= fading
        if self.style or self._failures[0] > self._BEARABLE * (self._trials[0] + 40):
            trials = self._trials + 1e-9
            self.style = int(np.argmin(self._costs / trials - self._OPTIMISM / np.sqrt(trials)))
        return True

    def update(self, style: int, report: Report, natural_failure: float) -> None:
        """A packet costs its delay, or 1 if it was not heard to arrive.

        With no jammer, the packet and its report each fail with the chance `natural_failure`.
        """
        cost = sum(report.losses)
        failed = not all(loss < 1 for loss in report.losses)
        cost = cost if cost < 1 else 1
        self._trials[style] += 1
        self._costs[style] += cost
        self._failures[style] += failed - 2 * natural_failure

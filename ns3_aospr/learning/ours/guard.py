"""Bounds the regret of any way of drawing routes. docs/reference/guarded.md has the proof.

Its estimates are those of EXP3-IX: Neu, "Explore no more: Improved high-probability regret bounds
for non-stochastic bandits", NIPS 2015.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..learner import Choice, Report
from ..means import LinkMeans
from ..routes.dag import Floats, RouteDag
from ..routes.peaked import PeakedRoutes

__all__ = ["Guard", "GuardedChoice"]

_FREE_SHARE = 0.25  # of the allowance, which the prediction may use up before the guard acts
_ONSET_POWER = 3  # the guard sets in gently, since a little exploring often ends the excess
_LEAST_ENTROPY = math.log(2)  # in nats: a set of one route would have no allowance


@dataclass(slots=True)
class GuardedChoice(Choice):
    """A choice, with the implicit exploration (γ) that its losses are estimated with."""

    offset: float = 0
    charges: list[float] = field(default_factory=list)
    """What each hop was charged when its report came."""


class Guard:
    """Follows a prediction while its own loss stays near the best route's, as far as it can tell.

    It keeps implicit-exploration loss sums (EXP3-IX). As its own loss exceeds their
    soft minimum by more of the allowance √(Hnkt), it plays their exponential weights more often.
    Those go to the routes that it knows least, so a good prediction is soon followed again.
    """

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        self._routes = routes
        self._peaked = PeakedRoutes(routes)
        self._rng = rng
        self._means = LinkMeans(len(routes.links))
        self._losses = np.zeros(len(routes.links))
        self._own_loss = 0.0
        self._reported_loss = 0.0  # the same, before refunds
        self._round = 0
        prior = routes.log_prior
        self._log_total = routes.weigh(prior)[1]
        least_likely = prior[list(routes.cheapest(prior))].sum()
        self._entropy = max(self._log_total - least_likely, _LEAST_ENTROPY)  # H
        self._size = len(routes.links) * routes.max_hops  # nk
        self.share = 0.0
        """The chance that the last route was the guard's own, and not the prediction's (α)."""

    def regret_bound(self, rounds: int) -> float:
        """Of the expected loss, less that of any fixed route, under immediate and full reports."""
        return 4 * self._allowance(rounds) + self._routes.max_hops

    def choose(self, predicted: Floats) -> GuardedChoice:
        """Draws a route. The prediction gives each link a log weight."""
        self._round += 1
        routes, allowance = self._routes, self._allowance(self._round)
        chances = self._peaked.link_chances(predicted)
        learning_rate = self._entropy / allowance
        self.share, route = 0, None
        if self._reported_loss > _FREE_SHARE * allowance:  # the excess is never more than that
            own_shares, log_total = routes.weigh(routes.log_prior - learning_rate * self._losses)
            used = (self._own_loss + (log_total - self._log_total) / learning_rate) / allowance
            overdrawn = (used - _FREE_SHARE) / (1 - _FREE_SHARE)
            self.share = min(1, max(0, overdrawn)) ** _ONSET_POWER
            chances += self.share * (routes.link_shares(own_shares) - chances)
            if self._rng.random() < self.share:
                route = routes.draw(own_shares, self._rng)
        offset = self.share * learning_rate * routes.max_hops / 2
        route = route or self._peaked.sample(predicted, self._rng)
        return GuardedChoice(route, chances, offset=offset)

    def update(self, choice: GuardedChoice, report: Report) -> None:
        """Takes in the report on a route that `choose` drew."""
        choice.charges = self._means.complete(report)
        for link, loss in zip(report.links, choice.charges, strict=True):
            self._reported_loss += loss
            self._charge(choice, link, loss)

    def refund(self, choice: GuardedChoice, paid: float) -> None:
        """Lowers the hops' charges of a whole deadline, since the packet arrived for `paid`.

        The bound needs each hop's charge to stay between 0 and its loss, and the route's to stay
        at least what the packet paid.
        """
        hops = zip(choice.route, choice.charges, strict=True)
        failed = [link for link, charge in hops if charge >= 1]
        overcharge = min(sum(choice.charges) - paid, len(failed))
        if overcharge > 0:
            for link in failed:
                self._charge(choice, link, -overcharge / len(failed))

    def _charge(self, choice: GuardedChoice, link: int, loss: float) -> None:
        assert choice.probabilities is not None
        self._own_loss += loss
        self._losses[link] += loss / (choice.probabilities.item(link) + choice.offset)

    def _allowance(self, rounds: int) -> float:
        return math.sqrt(self._entropy * self._size * rounds)

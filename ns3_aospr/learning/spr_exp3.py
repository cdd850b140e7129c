"""SPR-EXP3, the paper's rival for adversarial links."""

import math

import numpy as np

from .aospr import ExponentialWeights
from .dag import Floats, RouteDag
from .declaration import FlowFacts, RouterKind
from .learner import Choice
from .padding import PaddedMixture, padding_of
from .probing import ProbingKeys, UniformProbes, probing_for

__all__ = ["SprExp3"]


class SprExp3(ExponentialWeights):
    """Exponential weights on link gains (György, Linder, Lugosi and Ottucsák, JMLR 8, 2007).

    A link's gain, 1 − loss, is estimated with an upward bias. Routes are padded to one length with
    links of gain 1, which are estimated like the rest. The rates are those of Theorem 1 for the
    horizon `rounds` and δ = 0.1. It departs from the paper in two ways: routes start at the
    prior of `RouteDag.log_prior`, and η is not lowered when γ meets its cap of 0.5.
    """

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        probing: UniformProbes | None = None,
        *,
        rounds: int,
    ) -> None:
        super().__init__(routes, rng, probing)
        self._padding = padding_of(routes)
        links, hops, covering = self._padding.link_count, routes.max_hops, len(self._padding.cover)
        self._padding_losses = np.zeros(links - len(routes.links))
        self._bias = math.sqrt(hops / (rounds * links) * math.log(links / 0.1))
        self._rate = math.sqrt(max(routes.log_count, 0.1) / (4 * rounds * hops**2 * covering))
        self._explored = min(0.5, 2 * self._rate * hops * covering)

    def learning_rate(self) -> float:
        return self._rate

    def covering_masses(self) -> Floats:
        return np.full(len(self._padding.cover), self._explored / len(self._padding.cover))

    def mixture(self) -> PaddedMixture:
        log_weights = np.concatenate([self._log_weights(), -self._rate * self._padding_losses])
        return PaddedMixture(self._padding, log_weights, self._explored)

    def choose(self) -> Choice:
        self.round += 1
        mixture, real = self.mixture(), len(self.losses)
        route, chances = mixture.draw(self.rng), mixture.padded_probabilities()
        observed = self.probing.observed(chances[:real])
        self.losses += 1 - self._bias / observed
        taken = np.arange(len(self._padding_losses)) < self.routes.max_hops - len(route)
        self._padding_losses += 1 - (taken + self._bias) / chances[real:]
        return Choice(route, observed, self.probing.draw(route, self.rng))

    def _charge(self, loss: float) -> float:
        return loss - 1


def _build(flow: FlowFacts, keys: ProbingKeys) -> SprExp3:
    return SprExp3(flow.routes, flow.rng, probing_for(flow, keys), rounds=flow.rounds)


ROUTERS = (RouterKind("spr-exp3", "exponential weights on link gains", _build, ProbingKeys),)

"""SPR-EXP3, the paper's rival for adversarial links.

György, Linder, Lugosi and Ottucsák, "The on-line shortest path problem under partial monitoring",
JMLR 8, 2007 (arXiv 0704.1020), Section 4.
"""

import math

import numpy as np

from ..declaration import FlowFacts, RouterKind
from ..learner import Choice
from ..routes.dag import Floats, RouteDag
from .aospr import ExponentialWeights
from .probing import ProbingKeys, UniformProbes, probing_for

__all__ = ["SprExp3"]

_RISK = 0.1  # δ, the chance that the bound fails
_MOST_COVERING_SHARE = 0.5  # γ, as its Theorem 1 requires
_LEAST_LOG_COUNT = 0.1  # of the routes: a set of one would have a rate of 0


class SprExp3(ExponentialWeights):
    """Exponential weights on link gains.

    A link's gain, 1 − loss, is estimated with an upward bias. Padding routes to one length with
    links of known gain 1 is the same as taking 1 from each real link's gain, which is done here.
    The rates are tuned to the horizon `rounds`, for a bound that holds with probability 0.9.

    It departs from the paper in three ways, which docs/evidence/paper.md measures: routes start at
    `RouteDag.log_prior`, the padding's gain is not estimated, and η stays when γ is capped.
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
        links, hops, covering = len(routes.links), routes.max_hops, len(self._cover.routes)
        self._bias = math.sqrt(hops / (rounds * links) * math.log(links / _RISK))
        log_count = max(routes.log_count, _LEAST_LOG_COUNT)
        self._rate = math.sqrt(log_count / (4 * rounds * hops**2 * covering))
        covering_share = min(_MOST_COVERING_SHARE, 2 * self._rate * hops * covering)
        self._masses = np.full(covering, covering_share / covering)

    def learning_rate(self) -> float:
        return self._rate

    def covering_masses(self) -> Floats:
        return self._masses

    def choose(self) -> Choice:
        choice = super().choose()
        assert choice.probabilities is not None
        self.losses += 1 - self._bias / choice.probabilities
        return choice

    def _charge(self, loss: float) -> float:
        return loss - 1


def _build(flow: FlowFacts, keys: ProbingKeys) -> SprExp3:
    return SprExp3(flow.routes, flow.rng, probing_for(flow, keys), rounds=flow.rounds)


ROUTERS = (RouterKind("spr-exp3", "exponential weights on link gains", _build, ProbingKeys),)

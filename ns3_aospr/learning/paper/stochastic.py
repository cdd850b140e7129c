"""The rivals that assume steady links: OSPR, CombUCB1 and Thompson sampling."""

import math
from collections.abc import Collection

import numpy as np

from ..declaration import BudgetKey, FlowFacts, RouterKind
from ..learner import Choice, Learner, Report
from ..means import LinkMeans
from ..routes.dag import Floats, RouteDag
from .probing import least_measured

__all__ = ["CombUcb1", "Ospr", "Thompson"]

_CONFIDENCE = 1.5  # CombUCB1's factor on ln t
_UNMEASURED = 1e-9  # a count: no division by zero, and a bonus above any mean
_TIE_BREAK = 1e-3  # of the mean: too little to outweigh a real difference of indices


class _IndexLearner(Learner):
    """Takes the cheapest route under an index a link. Probes go through the least tried link."""

    def __init__(self, routes: RouteDag, rng: np.random.Generator, budget: int = 1) -> None:
        super().__init__(routes, rng)
        self._budget = budget
        self._round = 0
        self._sums, self._counts, self._tried = np.zeros((3, len(routes.links)))
        self._means = LinkMeans(len(routes.links))

    @classmethod
    def build(cls, flow: FlowFacts, _keys: BudgetKey) -> Learner:
        """A flow's learner."""
        return cls(flow.routes, flow.rng, flow.budget)

    def _index(self) -> Floats:
        raise NotImplementedError

    def _mean(self) -> Floats:
        return self._sums / np.maximum(self._counts, 1)

    def choose(self) -> Choice:
        self._round += 1
        route = self.routes.cheapest(self._index())
        if self._budget == 1:
            return Choice(route)
        self._tried[list(route)] += 1
        mean = self._mean()
        probes = [least_measured(self.routes, self._tried, mean) for _ in range(self._budget - 1)]
        return Choice(route, probes=probes)

    def update(self, choice: Choice, report: Report) -> None:
        completed = self._means.complete(report)
        for link, measured, loss in zip(report.links, report.losses, completed, strict=True):
            if report.silent or not math.isnan(measured):  # an unreached link keeps its mean
                self._sums[link] += loss
                self._counts[link] += 1

    def reroute(self, avoid: Collection[int]) -> Choice:
        return Choice(self.routes.cheapest(self._penalised(self._index(), avoid)))


class Ospr(_IndexLearner):
    """Routes on empirical means, and leaves exploring to its probes.

    He, Goeckel, Raghavendra and Towsley, "Endhost-based shortest path routing in dynamic networks:
    an online learning approach", INFOCOM 2013.
    """

    def _index(self) -> Floats:
        return self._mean()


class CombUcb1(_IndexLearner):
    """Routes on mean − √(1.5 ln t / N).

    The index stops at 0, or long routes would win on their bonuses; the mean breaks the ties.

    Kveton, Wen, Ashkan and Szepesvári, "Tight regret bounds for stochastic combinatorial
    semi-bandits", AISTATS 2015.
    """

    def _index(self) -> Floats:
        mean = self._mean()
        counts = np.maximum(self._counts, _UNMEASURED)
        bonus = np.sqrt(_CONFIDENCE * math.log(max(self._round, 2)) / counts)
        return np.maximum(mean - bonus, 0) + _TIE_BREAK * mean


class Thompson(_IndexLearner):
    """Routes on a draw from each link's Beta posterior, which counts a loss as a fraction.

    Thompson, Biometrika 25, 1933; for sets of links, Wang and Chen, "Thompson sampling for
    combinatorial semi-bandits", ICML 2018.
    """

    def _index(self) -> Floats:
        return self.rng.beta(1 + self._sums, 1 + self._counts - self._sums)


ROUTERS = (
    RouterKind("ospr", "empirical means, and a probe a round", Ospr.build, BudgetKey, budget=2),
    RouterKind("combucb1", "lower confidence bounds", CombUcb1.build, BudgetKey),
    RouterKind("thompson", "Thompson sampling", Thompson.build, BudgetKey),
)

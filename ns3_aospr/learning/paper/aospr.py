"""AOSPR-EXP3++: Algorithms 1 and 2 of the paper, computed on the route DAG.

Zhou, Cheng and Wu, "Near Optimal Adaptive Shortest Path Routing with Stochastic Links States under
Adversarial Attack". docs/evidence/paper.md lists where this departs from its text.
"""

import math
from collections.abc import Collection
from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from ..declaration import BudgetKey, FlowFacts, RouterKind, Share
from ..learner import Choice, Learner, Report
from ..means import LinkMeans
from ..routes.dag import Floats, RouteDag
from .mixture import Mixture, cover_of
from .probing import ProbingKeys, UniformProbes, probing_for

__all__ = ["Aospr", "AosprKeys", "ExponentialWeights", "build_aospr", "gaps"]

Exploration = Literal["practical", "known-gap", "empirical-gap", "none"]
Gap = Literal["path", "link"]

_PRACTICAL_CONSTANT = 1 / 32  # c in the paper's experiments; kernels/learners.h has it too
_THEOREM_CONSTANT = 18  # the least c that Theorems 3 and 4 allow
_LEAST_EVIDENCE = 1e-200  # no division by zero, and no overflow


def gaps(routes: RouteDag, losses: Floats, gap: Gap) -> Floats:
    """How much worse than the best each link is ("link"), or the best route through it ("path")."""
    totals = routes.cost_through(losses) if gap == "path" else losses
    return totals - totals[totals.argmin()]


class ExponentialWeights(Learner):
    """Draws from a `Mixture`, and weights what it observes by the chance of observing it."""

    def __init__(
        self, routes: RouteDag, rng: np.random.Generator, probing: UniformProbes | None = None
    ) -> None:
        super().__init__(routes, rng)
        self.probing = probing or UniformProbes(routes)
        self.round = 0
        """The number of rounds begun (t)."""
        self.losses = np.zeros(len(routes.links))
        """The estimated total loss of each link (L̃)."""
        self._means = LinkMeans(len(routes.links))
        self._cover = cover_of(routes)

    def learning_rate(self) -> float:
        """This round's η."""
        raise NotImplementedError

    def covering_masses(self) -> Floats:
        """This round's probability of each covering route."""
        raise NotImplementedError

    def mixture(self) -> Mixture:
        """This round's distribution over routes."""
        return Mixture(self.routes, self._log_weights(), self.covering_masses())

    def choose(self) -> Choice:
        self.round += 1
        mixture = self.mixture()
        route = mixture.draw(self.rng)
        probes = self.probing.draw(route, self.rng)
        return Choice(route, self.probing.observed(mixture.link_probabilities()), probes)

    def update(self, choice: Choice, report: Report) -> None:
        losses = self._means.complete(report)
        if choice.probabilities is None:  # a resent packet: chosen because of a loss, so biased
            return
        for link, loss in zip(report.links, losses, strict=True):
            if link not in choice.charged:
                choice.charged.add(link)
                self.losses[link] += self._charge(loss) / choice.probabilities.item(link)

    def reroute(self, avoid: Collection[int]) -> Choice:
        log_weights = -self._penalised(-self._log_weights(), avoid)
        return Choice(self.routes.sample(log_weights, self.rng))

    def _charge(self, loss: float) -> float:
        return loss

    def _log_weights(self) -> Floats:
        log_weights = self.losses * -self.learning_rate()
        log_weights += self.routes.log_prior
        return log_weights


class Aospr(ExponentialWeights):
    """AOSPR-EXP3++ (Zhou, Cheng and Wu). With `probing`, AOSPR-MP-EXP3++.

    `exploration` names the rule for ξ: that of the paper's experiments (practical), of Theorem 3
    (known-gap, with `known_gaps`), of Theorem 4 (empirical-gap), or ξ = 0 (none).
    `exploration_constant` is their c. η is `learning_rate_scale` · √m · β.

    >>> learner = Aospr(RouteDag([(0, 1), (1, 2), (0, 2)], 0, 2), np.random.default_rng(1))
    >>> for _ in range(2000):
    ...     choice = learner.choose()
    ...     losses = [1.0 if link == 2 else 0.02 for link in choice.route]
    ...     learner.update(choice, Report(choice.route, losses))
    >>> learner.mixture().probability((0, 1)) > 0.99
    True
    """

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        probing: UniformProbes | None = None,
        *,
        exploration: Exploration = "practical",
        gap: Gap = "path",
        learning_rate_scale: float = 1,
        exploration_constant: float = _THEOREM_CONSTANT,
        known_gaps: Floats | None = None,
    ) -> None:
        super().__init__(routes, rng, probing)
        if exploration == "known-gap" and known_gaps is None:
            raise ValueError("exploration='known-gap' needs known_gaps")
        self.probe_rate: float = self.probing.budget
        """The number of routes measured in a round (the m of Theorems 8 to 15)."""
        self._rule = exploration
        self._gap = gap
        self._scale = learning_rate_scale
        self._constant = exploration_constant
        self._known_gaps = known_gaps

    def learning_rate(self) -> float:
        return self._scale * math.sqrt(self.probe_rate) * self._beta()

    def covering_masses(self) -> Floats:
        return self._cover.masses(self.exploration())

    def exploration(self) -> Floats:
        """This round's ε for each link: min(1/2n, β, ξ)."""
        if self._rule == "none":
            return np.zeros(len(self.losses))
        t = max(1, self.round)
        most = min(1 / (2 * len(self.losses)), self._beta())
        if self._rule == "practical" and self._gap == "path" and self.routes.compiled:
            return self.routes.compiled.exploration(self.routes.per_link(self.losses), t, most)
        if self._known_gaps is not None and self._rule == "known-gap":
            evidence = t * self._known_gaps**2
        else:
            evidence = np.minimum(gaps(self.routes, self.losses, self._gap), t)
            evidence *= evidence
            evidence /= t  # tΔ̂², with Δ̂ = min(1, gap / t)
        if self._rule == "empirical-gap":
            bounded, numerator = evidence > 0, self._constant * math.log(t) ** 2 / self.probe_rate
            limit = numerator / np.maximum(evidence, _LEAST_EVIDENCE)
        else:
            bounded = evidence > math.e
            np.maximum(evidence, math.e, out=evidence)
            limit = np.log(evidence)
            limit /= evidence
            limit *= _PRACTICAL_CONSTANT if self._rule == "practical" else self._constant
        return np.where(bounded, np.minimum(limit, most), most)

    def _beta(self) -> float:
        n = max(2, self.probing.link_count)
        return 0.5 * math.sqrt(math.log(n) / (max(1, self.round) * n))


class AosprKeys(BudgetKey):
    """The keys of every form of AOSPR."""

    exploration: Exploration = "practical"
    exploration_constant: Annotated[float, Interval(gt=0, le=1e6)] = _THEOREM_CONSTANT
    known_gap: Share | None = None
    gap: Gap = "path"
    learning_rate_scale: Annotated[float, Interval(ge=1, le=1e6)] = 1


class _Keys(AosprKeys, ProbingKeys):
    pass


def build_aospr(flow: FlowFacts, keys: AosprKeys, probing: UniformProbes | None = None) -> Aospr:
    """A flow's learner. By default, its known gaps are those of the unjammed network."""
    known_gaps = gaps(flow.routes, flow.hop.loss(flow.routes.quality), keys.gap)
    if keys.known_gap is not None:
        known_gaps[:] = keys.known_gap
    return Aospr(
        flow.routes,
        flow.rng,
        probing,
        exploration=keys.exploration,
        gap=keys.gap,
        learning_rate_scale=keys.learning_rate_scale,
        exploration_constant=keys.exploration_constant,
        known_gaps=known_gaps,
    )


def _build(flow: FlowFacts, keys: _Keys) -> Aospr:
    return build_aospr(flow, keys, probing_for(flow, keys))


ROUTERS = (
    RouterKind("aospr", "AOSPR-EXP3++, as in the paper", _build, _Keys),
    RouterKind("aospr-mp", "AOSPR with multi-path probing", _build, _Keys, budget=3),
)

"""aospr-fast: exponential weights on predicted costs instead of importance-weighted sums.

It is this project's own, and docs/reference/guarded.md describes it. Drawing a route by
exponential weights on its links is from Takimoto and Warmuth, "Path kernels and multiplicative
updates", JMLR 4, 2003.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..declaration import FlowFacts, NoKeys, RouterKind
from ..learner import Choice, Learner, Report
from ..means import HopModel
from ..routes.dag import Floats, RouteDag
from ..routes.peaked import PeakedRoutes

__all__ = ["AosprFast", "Ingredient", "Tuning"]

Ingredient = Literal["prior", "alarms", "neighbours", "fading", "optimism", "randomness"]

_FADE_EVERY_ROUNDS = 16  # fading touches every link, so it is done in steps
_GREEDY_TEMPERATURE = 1e-6  # in attempts: only routes that tie are still drawn by chance


@dataclass(frozen=True)
class Tuning:
    """One set of values for every network. Times are in rounds; delays, in MAC attempts."""

    temperature: float = 0.04
    """A route that is this much slower is e times less likely (1/η)."""
    memory: float = 2000
    """The time in which a measurement's weight falls to 1/e."""
    prior_weight: float = 20
    """The number of measurements that link quality, and a link's neighbours, are worth."""
    optimism: float = 0.2
    """The delay taken off a link that has not been measured."""
    alarm_rounds: float = 1
    """How long a jam is presumed to have lasted when it is first met."""
    neighbour_share: float = 0.8
    """How much of a node's record counts against each link into it."""
    resend_cost: float = 3
    """What a rare failure costs when the packet is sent again: often only its ACK was lost."""
    jammed_resend_cost: float = 9
    """What it costs on a link that always fails."""
    lost_cost: float = 1
    """What a lost packet costs more than one that arrives, in deadlines."""
    jam_chance: float = 0.005
    """Of a hop, beforehand: decides whether a first failure is taken for bad luck or a jam."""
    delay_prior_weight: float = 8
    """The number of measurements that link quality is worth for a delay."""
    use_quality: bool = True

    def without(self, ingredients: Collection[Ingredient]) -> "Tuning":
        """The tuning with these ingredients switched off, for an ablation."""
        off: dict[str, dict] = {
            "prior": {"use_quality": False},
            "alarms": {"alarm_rounds": 0},
            "neighbours": {"neighbour_share": 0},
            "fading": {"memory": math.inf},
            "optimism": {"optimism": 0},
            "randomness": {"temperature": _GREEDY_TEMPERATURE},
        }
        return replace(self, **{k: v for name in ingredients for k, v in off[name].items()})


class AosprFast(Learner):
    """Predicts each link's cost for the coming round, and draws a route by exp(−cost / T).

    A cost is a delay plus the risk of failure. Each has a fading mean that starts from link
    quality, so a link moves fast while little is known of it. Jammers strike places, so a
    failure counts against the other links into the same node too. A failure also raises an
    alarm: a jam seen to last D rounds is taken to be still on, Δ rounds later, with probability
    (D / (D + Δ))². Retries thus thin out geometrically, and one success ends the alarm.

    >>> learner = AosprFast(RouteDag([(0, 1), (1, 2), (0, 2)], 0, 2), np.random.default_rng(1))
    >>> choice = learner.choose()
    >>> choice.route
    (2,)
    >>> learner.update(choice, Report(choice.route, [1.0]))
    >>> learner.choose().route
    (0, 1)
    """

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        hop: HopModel | None = None,
        resends: bool = False,
        tuning: Tuning | None = None,
    ) -> None:
        super().__init__(routes, rng)
        hop, tuning = hop or HopModel(), tuning or Tuning()
        self._tuning = tuning
        self._peaked = PeakedRoutes(routes)
        self._unit = hop.attempt_loss
        self.rare_cost, self._jammed_cost = (
            min(tuning.lost_cost, cost * self._unit) if resends else tuning.lost_cost
            for cost in (tuning.resend_cost, tuning.jammed_resend_cost)
        )
        quality = routes.quality if tuning.use_quality else np.ones(len(routes.links))
        self._natural_failure: list[float] = hop.failure(quality).tolist()
        self._natural_delay: list[float] = hop.delay_loss(quality).tolist()

        # Records 0 to n − 1 are the links'; the rest are the receiving nodes'.
        links = len(routes.links)
        _, receiver = np.unique([node for _, node in routes.links], return_inverse=True)
        self._node_of = receiver + links
        records = int(self._node_of.max()) + 1
        self._records = np.zeros((7, records))
        self._sums = self._records[:4]
        self._trials, self._failures, self._timed, self._delays = self._sums
        self._alarm, self._jam_length, self._jam_start = self._records[4:]
        self._jam_length[:] = 1
        self._failure_prior = np.array(self._natural_failure)
        self._delay_prior = tuning.delay_prior_weight * np.array(self._natural_delay)
        self._bonus = tuning.optimism * self._unit * math.sqrt(tuning.delay_prior_weight)
        weights = (tuning.prior_weight, tuning.delay_prior_weight, tuning.neighbour_share)
        scalars = (*weights, self._bonus, self.rare_cost, self._jammed_cost)
        # kernels/learners.h reads these, and the rows of the records, by their order.
        self._constants = np.concatenate(
            [scalars, self._failure_prior, self._delay_prior, self._node_of]
        ).tobytes()
        self._round = 0

    def costs(self) -> Floats:
        """The predicted loss of each link in this round."""
        if self.routes.compiled:
            return self.routes.compiled.predict(self._constants, self._records, self._round)
        tuning, links = self._tuning, len(self._node_of)
        trials = self._trials + tuning.prior_weight
        expected = (self._failures / trials)[self._node_of]
        expected *= tuning.neighbour_share
        expected += self._failure_prior
        risk = (self._failures[:links] + tuning.prior_weight * expected) / trials[:links]

        still_on = self._jam_length / (self._round + 1 - self._jam_start)
        still_on *= still_on
        still_on *= self._alarm
        risk += np.maximum(still_on[:links], tuning.neighbour_share * still_on[self._node_of])

        timed = self._timed[:links] + tuning.delay_prior_weight
        delay = (self._delays[:links] + self._delay_prior) / timed
        delay -= self._bonus / np.sqrt(timed)
        return delay + risk * (self.rare_cost + (self._jammed_cost - self.rare_cost) * risk)

    def log_weights(self, costs: Floats) -> Floats:
        """Turns costs, in place, into the log weights that routes are drawn by."""
        costs *= -1 / (self._tuning.temperature * self._unit)
        return costs

    def begin_round(self) -> None:
        """Lets a round's time pass. `choose` does so itself."""
        self._round += 1
        if self._round % _FADE_EVERY_ROUNDS == 0:
            self._sums *= math.exp(-_FADE_EVERY_ROUNDS / self._tuning.memory)

    def choose(self) -> Choice:
        self.begin_round()
        return self._draw(self.costs())

    def reroute(self, avoid: Collection[int]) -> Choice:
        costs = self.costs()
        costs[list(avoid)] += self._jammed_cost
        return self._draw(costs)

    def update(self, choice: Choice, report: Report) -> None:
        unknown = []
        for link, loss in zip(report.links, report.losses, strict=True):
            if loss < 1:
                self._succeeded(link, loss)
            elif math.isnan(loss):
                unknown.append(link)
            else:
                self._failed(link, 1)
        if report.silent and unknown:
            suspicion = self._tuning.jam_chance + self._failures[unknown] / (
                self._trials[unknown] + 1
            )
            suspicion += self._failure_prior[unknown]
            for link, share in zip(unknown, suspicion / suspicion.sum(), strict=True):
                self._failed(link, share)

    def _draw(self, costs: Floats) -> Choice:
        return Choice(self._peaked.sample(self.log_weights(costs), self.rng))

    def _succeeded(self, link: int, loss: float) -> None:
        node = self._node_of.item(link)
        self._timed[link] += 1
        self._delays[link] += loss
        self._trials[link] += 1
        self._trials[node] += 1
        self._alarm[link] = self._alarm[node] = 0

    def _failed(self, link: int, share: float) -> None:
        node = self._node_of.item(link)
        jam = self._tuning.jam_chance + self._failures[node] / (self._trials[node] + 1)
        jam += self._alarm[link] + self._alarm[node]
        jammed = share * jam / (jam + self._natural_failure[link])
        for record, blame in ((link, share), (node, jammed)):
            self._trials[record] += 1
            self._failures[record] += blame
            if self._tuning.alarm_rounds:
                if not self._alarm[record]:
                    self._jam_start[record] = self._round + 1 - self._tuning.alarm_rounds
                self._jam_length[record] = self._round + 1 - self._jam_start[record]
                self._alarm[record] += (1 - self._alarm[record]) * jammed


class _Keys(NoKeys):
    without: Ingredient | list[Ingredient] = []


def _build(flow: FlowFacts, keys: _Keys) -> AosprFast:
    without = [keys.without] if isinstance(keys.without, str) else keys.without
    return AosprFast(flow.routes, flow.rng, flow.hop, flow.resends, Tuning().without(without))


ROUTERS = (
    RouterKind(
        "aospr-fast", "our learner: predicts link costs, and resends", _build, _Keys, resend=3
    ),
)

"""aospr-guarded: a quick prediction, ways to evade a watching jammer, and a guard over both.

It is this project's own. `guard.py` and `styles.py` cite what its parts build on.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..declaration import FlowFacts, NoKeys, RouterKind
from ..learner import Choice, Learner, Report
from ..means import HopModel
from ..routes.dag import Floats, RouteDag
from ..routes.peaked import PeakedRoutes
from .calibration import DelayScale, lost_ack_costs
from .evasion import Evasion
from .fast import AosprFast, Tuning
from .guard import Guard, GuardedChoice
from .pacing import ReportPacing
from .styles import Style, StyleChooser

__all__ = ["AosprGuarded"]

_ROUND_TRIP = 2.2  # of a packet and its report, over the best route's predicted delay
_TUNING = Tuning(optimism=0.05, jammed_resend_cost=14)  # warier than aospr-fast's
_LEAST_LOST_COST = 0.2  # in deadlines: a loss must hurt even where every route is nearly late
_TOO_LONG_TO_RESEND = 0.5  # in deadlines: a second trip along such a route would come too late
_REPORT_EVERY = 2  # packets, at most, where a report would meet the next packet
_LONG_ROUTE_REPORT_EVERY = 8  # the same on a route that is too long to resend


@dataclass(slots=True)
class _Choice(Choice):
    style: Style = Style.QUICK
    guarded: GuardedChoice | None = None


class AosprGuarded(Learner):
    """Routes like `aospr-fast` while that works, and evades when a jammer has learned its habits.

    docs/reference/guarded.md describes its parts, and says what is proved of them.

    >>> learner = AosprGuarded(RouteDag([(0, 1), (1, 2), (0, 2)], 0, 2), np.random.default_rng(1))
    >>> choice = learner.choose()
    >>> learner.update(choice, Report(choice.route, [1.0]))
    >>> choice.route, learner.choose().route
    ((2,), (0, 1))
    """

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        hop: HopModel | None = None,
        resends: bool = False,
        *,
        report_window: float = math.inf,
        guard: bool = True,
        guard_refunds: bool = True,
        evasion: bool = True,
    ) -> None:
        super().__init__(routes, rng)
        hop = hop or HopModel()
        delays = hop.delay_loss(routes.quality)
        least_delay = routes.cost_through(delays).min()
        tuning = replace(_TUNING, lost_cost=max(_LEAST_LOST_COST, 1 - least_delay))
        self._quick = AosprFast(routes, rng, hop, resends, tuning)
        self._peaked = PeakedRoutes(routes)
        self._scale = DelayScale(delays)
        self._lost_acks = lost_ack_costs(routes.quality, hop, self._quick.rare_cost)
        self._evasion = Evasion(routes, hop)
        self._chooser = StyleChooser(evades=evasion)
        self._natural_failure = hop.failure(routes.quality)
        self._guard = Guard(routes, rng) if guard else None
        self._guard_refunds = guard_refunds
        # A report that is still on its way would collide with the next packet. That is worth
        # paying only for a resend that can arrive in time, and a long route pays it most.
        self._pacing = None
        if _ROUND_TRIP * least_delay > report_window:
            if least_delay >= _TOO_LONG_TO_RESEND:
                self._pacing = ReportPacing(_LONG_ROUTE_REPORT_EVERY)
                self._lost_acks[:] = 0  # so few reports could not correct a wrong allowance
            elif not resends:
                self._pacing = ReportPacing(_REPORT_EVERY)
        self.prediction = np.zeros(len(routes.links))
        """The log weight of each link in the last round, before the guard had its say."""

    def choose(self) -> Choice:
        if self._pacing and not self._pacing.asks():  # to the learner, such a round takes no time
            self.prediction = self._predict(new_block=False)
            return Choice(self._peaked.sample(self.prediction, self.rng), asks_for_report=False)
        self._quick.begin_round()
        self.prediction = self._predict(self._chooser.begins_block())
        guarded = self._guard.choose(self.prediction) if self._guard else None
        route = guarded.route if guarded else self._peaked.sample(self.prediction, self.rng)
        self._evasion.note_route(route)
        return _Choice(route, style=self._chooser.style, guarded=guarded)

    def update(self, choice: Choice, report: Report) -> None:
        self._quick.update(choice, self._scale.divided(report))
        if not isinstance(choice, _Choice):  # a resent packet
            return
        self._evasion.update(report)
        self._chooser.update(choice.style, report, self._natural_failure[list(report.links)].sum())
        if self._pacing:
            self._pacing.note(all(loss < 1 for loss in report.losses))
        if self._guard and choice.guarded:
            self._guard.update(choice.guarded, report)

    def note_recovery(self, choice: Choice, loss: float) -> None:
        if self._guard and self._guard_refunds and isinstance(choice, _Choice) and choice.guarded:
            self._guard.refund(choice.guarded, loss)

    def reroute(self, avoid: Collection[int]) -> Choice:
        return self._quick.reroute(avoid)

    def _predict(self, new_block: bool) -> Floats:
        if self._chooser.style == Style.QUICK:
            return self._quick.log_weights(self._quick.costs() - self._lost_acks)
        if self._chooser.style == Style.ROTATING:
            return self._evasion.rotating()
        return self._evasion.spreading() if new_block else self.prediction


class _Keys(NoKeys):
    guard: bool = True
    guard_refunds: bool = True
    evasion: bool = True


def _build(flow: FlowFacts, keys: _Keys) -> AosprGuarded:
    return AosprGuarded(
        flow.routes,
        flow.rng,
        flow.hop,
        flow.resends,
        report_window=flow.report_window,
        guard=keys.guard,
        guard_refunds=keys.guard_refunds,
        evasion=keys.evasion,
    )


_guarded = partial(RouterKind, build=_build, keys=_Keys)
ROUTERS = (
    _guarded("aospr-anypath", "aospr-guarded with anypath forwarding", forwarding="anypath"),
    _guarded("aospr-guarded", "aospr-fast that evades, with a regret bound", resend=3),
)

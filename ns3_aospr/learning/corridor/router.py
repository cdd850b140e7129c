"""aospr-corridor: learns where to send each packet, and how widely.

It is this project's own, and docs/reference/corridor.md describes it.
"""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Interval

from ..declaration import FlowFacts, NoKeys, RouterKind
from ..learner import ROUTED_WIDTHS, Choice, Learner, Report, Trip, Width
from ..ours.guard import Guard, GuardedChoice
from ..ours.pacing import ReportPacing
from ..routes.dag import RouteDag
from ..routes.peaked import PeakedRoutes
from .risks import NodeRisks
from .widths import WidthChooser

__all__ = ["AosprCorridor"]

_TEMPERATURE = 0.05  # in transmissions: a route that needs this many more is e times less likely
_FEWEST_PACKETS_A_REPORT, _MOST_PACKETS_A_REPORT = 4, 30
_AIRTIME_PRICE = 0.2


@dataclass(slots=True)
class _Choice(Choice):
    """A choice whose route the guard drew."""

    guarded: GuardedChoice = field(kw_only=True)


class AosprCorridor(Learner):
    """Minimises cost plus `airtime_price` times airtime, from a report on every few packets."""

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        *,
        airtime_price: float = _AIRTIME_PRICE,
        width: Width | None = None,
        learns_route: bool = True,
    ) -> None:
        super().__init__(routes, rng)
        self._peaked = PeakedRoutes(routes)
        self._risks = NodeRisks(routes)
        self._guard = Guard(routes, rng)
        self._pacing = ReportPacing(_FEWEST_PACKETS_A_REPORT, _MOST_PACKETS_A_REPORT, growth=2)
        self._widths = WidthChooser(airtime_price)
        self._fixed_width = width
        self._fixed_route = None if learns_route else routes.cheapest(1 / routes.quality)
        self._prediction = -self._risks.costs() / _TEMPERATURE

    def choose(self) -> Choice:
        width = self._fixed_width or self._widths.choose()
        asks = self._pacing.asks(urgent=self._widths.needs_report)
        if asks and width in ROUTED_WIDTHS and not self._fixed_route:
            guarded = self._guard.choose(self._prediction)
            return _Choice(guarded.route, width=width, guarded=guarded)
        route = self._fixed_route or self._peaked.sample(self._prediction, self.rng)
        return Choice(route, width=width, asks_for_report=asks)

    def update(self, choice: Choice, report: Report) -> None:
        assert report.trip
        if isinstance(choice, _Choice):
            self._guard.update(choice.guarded, report)
        self._risks.update(choice.route, report.trip)
        self._prediction = -self._risks.costs() / _TEMPERATURE
        self._widths.update(report.trip)
        if self._widths.busy:
            self._pacing.back_off(self.rng)
        else:
            self._pacing.note(good=not _narrowing_failed(choice, report.trip))

    def note_recovery(self, choice: Choice, loss: float) -> None:
        if isinstance(choice, _Choice):
            self._guard.refund(choice.guarded, loss)


def _narrowing_failed(asked: Choice, trip: Trip) -> bool:
    """A flood's losses are no reason to ask more often, since nothing is wider."""
    lost = [choice for choice, loss in trip.packets if loss >= 1] if trip.path else [asked]
    return any(choice.width != "flood" for choice in lost)


class _Keys(NoKeys):
    airtime_price: Annotated[float, Interval(ge=0, le=100)] = _AIRTIME_PRICE
    learns_route: bool = True


def _build(flow: FlowFacts, keys: _Keys) -> AosprCorridor:
    return AosprCorridor(
        flow.routes,
        flow.rng,
        airtime_price=keys.airtime_price,
        width=getattr(keys, "width"),  # noqa: B009 - the forwarding's key, unknown to the checker
        learns_route=keys.learns_route,
    )


ROUTERS = (
    RouterKind(
        "aospr-corridor",
        "our best: learns where to send, and how widely",
        _build,
        _Keys,
        forwarding="corridor",
    ),
)

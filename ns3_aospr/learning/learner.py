"""What a learner is: it chooses a route, and is told what happened on it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .routes.dag import Floats, Route, RouteDag

__all__ = ["Choice", "Learner", "Report"]

Width = Literal["narrow", "medium", "wide", "flood"]
ROUTED_WIDTHS: tuple[Width, ...] = ("narrow", "medium")
"""The wider ones follow no route."""

_AVOIDING_COST = 40  # decisive as a log weight too: e⁻⁴⁰ is below a float's precision


@dataclass(slots=True)
class Choice:
    """One round's decision. It comes back with each report, however late that is."""

    route: Route
    """The route of the data packet."""
    probabilities: Floats | None = None
    """The chance that each link had of being observed in this round (ρ̃), if the learner cares."""
    probes: Sequence[Route] = ()
    """More routes to measure in this round, with real frames."""
    charged: set[int] = field(default_factory=set)
    """The links already accounted for: one that two routes share counts once a round."""
    asks_for_report: bool = field(default=True, kw_only=True)
    """Without one there is no `update` for this choice, and no resend."""
    width: Width | None = field(default=None, kw_only=True)
    """Under corridor forwarding, unless `router.width` is set."""


@dataclass(slots=True)
class Trip:
    """What a source knows under corridor forwarding, when a report comes or fails to come."""

    load: float
    """The share of the time in which it hears other sources' frames."""
    path: Sequence[int] = ()
    """The nodes that carried the packet, from the source on."""
    stuck: Collection[int] = ()
    """Those of them that had to send it again."""
    packets: Sequence[tuple[Choice, float]] = ()
    """Each packet since the last report, and this one, with its min(delay / deadline, 1)."""


@dataclass(slots=True)
class Report:
    """What the source learned of one packet or probe."""

    links: Route
    losses: Sequence[float]
    """For each link min(delay / deadline, 1); 1 if the hop failed; NaN if it is not known."""
    silent: bool = False
    """No report came back in time: only the first hop, the source's own, is known."""
    trip: Trip | None = field(default=None, kw_only=True)


class Learner:
    """Base class of routers that pick source routes. Override `choose`, and `update` to learn.

    >>> class Fewest(Learner):
    ...     def choose(self):
    ...         return Choice(self.routes.cheapest(np.ones(len(self.routes.links))))
    >>> Fewest(RouteDag([(0, 1), (1, 2), (0, 2)], 0, 2), np.random.default_rng(1)).choose().route
    (2,)
    """

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        self.routes = routes
        self.rng = rng

    def choose(self) -> Choice:
        """Picks this round's route."""
        raise NotImplementedError(f"{type(self).__name__} must define choose(self)")

    def update(self, choice: Choice, report: Report) -> None:
        """Takes in a report on one of the routes of an earlier choice."""

    def note_recovery(self, choice: Choice, loss: float) -> None:
        """After `update`: the packet of this choice has arrived, although one of its hops failed.

        It was resent, or only an ACK was lost. It took at most `loss` of the deadline in all.
        """

    def reroute(self, avoid: Collection[int]) -> Choice:
        """Picks the route of a resent packet, off the links in `avoid` where it can."""
        return Choice(self.routes.cheapest(self._penalised(1 / self.routes.quality, avoid)))

    @staticmethod
    def _penalised(costs: Floats, avoid: Collection[int]) -> Floats:
        costs = costs.copy()
        costs[list(avoid)] += _AVOIDING_COST + np.abs(costs).sum()
        return costs

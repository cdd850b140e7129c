"""How cheap a route that was never replayed may be, judged by how those that were came out."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...learning.routes.dag import Route
from .link_evidence import ERRORS
from .prospect import Prospect

_LEAST_REACH = 1 / 3  # about 1/√hops on a long route: the errors of links partly cancel
_REACH_IF_ALIKE = 2 / 3  # they cancel less if all come from the same few rounds of jamming


class Measured(NamedTuple):
    """One flow's cost in one replay."""

    mean_ms: float
    error_ms: float
    """The standard error of that mean."""
    packets: float


class TrackRecord:
    """Sets each replayed route of a flow against what was predicted of it, and against its sample.

    A route's least cost takes every link at its best at once. That serves to choose what to try,
    but is far too hopeful for a doubt. A route's *reach* is how far it came from its likely cost
    towards that least one, from 0 to 1. Other routes may reach as far as any has so far.
    """

    def __init__(self) -> None:
        self._first_predictions: dict[Route, Prospect] = {}
        self._samples: dict[Route, Measured] = {}
        self._reach = _LEAST_REACH
        self._misjudged_ms: list[float] = []
        """How far each sample was from its whole replay, beyond what chance explains."""

    def add_sample(self, prospect: Prospect, sample: Measured) -> None:
        """Takes in a replay of some rounds, which is too noisy to judge a prediction by."""
        self._first_predictions.setdefault(prospect.route, prospect)
        self._samples[prospect.route] = sample

    def add_whole(self, prospect: Prospect, whole: Measured) -> None:
        """Takes in a replay of all rounds, or of all until it had lost."""
        predicted = self._first_predictions.setdefault(prospect.route, prospect)
        if predicted.span_ms > 0:
            reach = (predicted.likely_ms - whole.mean_ms) / predicted.span_ms
            self._reach = min(max(self._reach, reach), 1)
        if sample := self._samples.get(prospect.route):
            # A sample that met no loss understates its own error.
            expected_ms = whole.error_ms * math.sqrt(whole.packets / max(sample.packets, 1))
            chance_ms = ERRORS * max(sample.error_ms, expected_ms)
            self._misjudged_ms.append(max(abs(whole.mean_ms - sample.mean_ms) - chance_ms, 0))

    def floor_ms(self, prospects: Iterable[Prospect], errors_alike: bool = False) -> float:
        """The lowest mean cost to expect of any of these routes; infinite if there are none."""
        reach = max(self._reach, _REACH_IF_ALIKE) if errors_alike else self._reach
        misjudged_ms = math.hypot(*self._misjudged_ms) / math.sqrt(len(self._misjudged_ms) or 1)

        def plausible_ms(prospect: Prospect) -> float:
            # The three errors are independent, so their squares add.
            gain_ms = math.hypot(reach * prospect.span_ms, prospect.luck_ms, misjudged_ms)
            return max(prospect.likely_ms - gain_ms, prospect.least_ms, 0)

        return min(map(plausible_ms, prospects), default=math.inf)

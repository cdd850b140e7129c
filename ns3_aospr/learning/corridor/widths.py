"""The choice of each packet's width."""

from typing import get_args

import numpy as np

from ..learner import Choice, Trip, Width
from .risks import T

__all__ = ["WidthChooser"]

WIDTHS: tuple[Width, ...] = get_args(Width)

# By width, each over the cost of the best width. They are means over the tuning family.
_AIRTIMES = np.array([T("f0", 1.2), T("f1", 1.6), T("f2", 2.5)])
_PRESUMED_COSTS = np.array([T("s0", 1.2), T("s1", 1.0), T("s2", 0.97)])

_PRESUMED_PACKETS = T("prior", 15)  # that a presumed cost is worth
_MEMORY_PACKETS = T("mem", 150)  # of the width that is in use
_IDLE_MEMORY_PACKETS = T("idle", 400)  # of the others
_LOAD_PRICE = T("lprice", 6)  # added to the price on a channel that others keep busy all the time
_TOO_BUSY = T("pbusy", 0.05)


class WidthChooser:
    """Plays the width whose mean cost, with the price of its airtime, is lowest."""

    def __init__(self, calm_cost: float, airtime_price: float) -> None:
        self._calm_cost = calm_cost
        self._price = airtime_price
        self._packets, self._losses = np.zeros((2, len(WIDTHS)))
        self.width: Width = "flood"

    def update(self, choice: Choice, trip: Trip) -> None:
        for earlier, loss in trip.packets:
            width = WIDTHS.index(earlier.width)
            fading = np.full(len(WIDTHS), 1 - 1 / _IDLE_MEMORY_PACKETS)
            fading[width] = 1 - 1 / _MEMORY_PACKETS
            self._packets *= fading
            self._losses *= fading
            self._packets[width] += 1
            self._losses[width] += loss
        narrowest = 0
        if not trip.path and trip.load < _TOO_BUSY:
            narrowest = min(WIDTHS.index(choice.width) + 1, len(WIDTHS) - 1)
        self.width = WIDTHS[narrowest + int(self._scores(trip.load)[narrowest:].argmin())]

    def _scores(self, load: float) -> np.ndarray:
        known = self._packets > 1
        best = (self._losses[known] / self._packets[known]).min() if known.any() else self._calm_cost
        presumed = best * _PRESUMED_COSTS
        if self._packets[-1] < _PRESUMED_PACKETS:
            presumed[-1] = min(presumed[-1], (best + self._calm_cost) / 2)
        costs = (self._losses + _PRESUMED_PACKETS * presumed) / (self._packets + _PRESUMED_PACKETS)
        return costs + (self._price + _LOAD_PRICE * load) * best * _AIRTIMES

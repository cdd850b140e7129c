"""The choice of each packet's width."""

from typing import get_args

import numpy as np

from ..learner import Choice, Trip, Width
from ..means import HopModel
from ..routes.dag import RouteDag
from .risks import T

__all__ = ["WidthChooser"]

WIDTHS: tuple[Width, ...] = get_args(Width)

_FRAME_SHARE = 0.4  # of an attempt's time, for which its frame is on the air
_FRAMES_A_HOP = (T("f0", 1.8), T("f1", 2.8))  # of a narrow and a medium corridor, in calm air
_FLOOD_FRAMES_A_NODE = T("f2", 0.8)
_SPEED = (T("s0", 0.9), T("s1", 0.8), T("s2", 0.8))  # each width's delay at best, over that of the best route's hops
_PRIOR_PACKETS = T("prior", 12)  # that this best case is worth
_MEMORY_PACKETS = T("mem", 100)  # of the width that is in use
_IDLE_MEMORY_PACKETS = T("idle", 300)  # of the others
_LOAD_PRICE = T("lprice", 4)  # added to the price on a channel that others keep busy all the time
_SILENT_LOSS = T("silent", 0.5)
_TOO_BUSY = T("pbusy", 0.1)
_SURPRISE = T("surprise", 1.5)


class WidthChooser:
    """Plays the width whose mean cost, with the price of its airtime, could be lowest."""

    def __init__(self, routes: RouteDag, hop: HopModel, airtime_price: float) -> None:
        best = routes.cheapest(1 / routes.quality)
        nodes = len({receiver for _, receiver in routes.links})
        frames = [len(best) * each for each in _FRAMES_A_HOP]
        frames.append(max(_FLOOD_FRAMES_A_NODE * nodes, 1.3 * frames[-1]))
        self._airtimes = _FRAME_SHARE * hop.attempt_loss * np.array(frames)
        self._best_cases = len(best) * hop.attempt_loss * np.array(_SPEED)
        self._price = airtime_price
        self._packets, self._losses = np.zeros((2, len(WIDTHS)))
        self._floor = 0
        self._load = 0.0
        self._width = self._cheapest()

    def choose(self) -> Width:
        return WIDTHS[self._width]

    def update(self, choice: Choice, trip: Trip) -> bool:
        self._load = trip.load
        for earlier, loss in trip.packets:
            width = WIDTHS.index(earlier.width)
            fading = np.full(len(WIDTHS), 1 - 1 / _IDLE_MEMORY_PACKETS)
            fading[width] = 1 - 1 / _MEMORY_PACKETS
            self._packets *= fading
            self._losses *= fading
            self._packets[width] += 1
            self._losses[width] += loss
        if trip.path:
            self._floor = 0
        elif trip.load < _TOO_BUSY:
            self._floor = min(WIDTHS.index(choice.width) + 1, len(WIDTHS) - 1)
        before, self._width = self._width, self._cheapest()
        return bool(trip.path) and before == self._width and all(loss < 1 for _, loss in trip.packets)

    def _cheapest(self) -> int:
        best_cases = self._best_cases
        costs = (self._losses + _PRIOR_PACKETS * best_cases) / (self._packets + _PRIOR_PACKETS)
        costs += (self._price + _LOAD_PRICE * self._load) * self._airtimes
        return self._floor + int(costs[self._floor :].argmin())

"""The choice of each packet's width."""

from typing import get_args

import numpy as np

from ..learner import Trip, Width
from ..routes.dag import Floats

__all__ = ["WidthChooser"]

WIDTHS: tuple[Width, ...] = get_args(Width)

# By width, from narrow to flood. These and the values below come from the league's tuning family.
_AIRTIMES = np.array([1, 1.15, 1.6])  # for each ms of cost
_PRESUMED_DELAYS = np.array([1.08, 1, 0.9])  # over the medium width's
_PRESUMED_LOSSES = np.array([1, 1, 0.4])  # over the share that is lost at all widths

# The packets that each presumption is worth. Losses are rare, so one of them says little.
_DELAY_PRIOR_PACKETS = 3
_PRIOR_LOSSES = 2
_OPTIMISM = 0.55  # the spread of one packet's cost, as a share of the mean
_MEMORY_PACKETS = 150  # of the width that is in use
_IDLE_MEMORY_PACKETS = 400  # of the others, which are thus tried again in time
_LOAD_PRICE = 6  # added to the price on a channel that others keep busy all the time
_BUSY = 0.015  # a load at which one missing report is put down to collisions, and not to a jam
_CROWDED = 0.05  # a load at which any number of them is


class WidthChooser:
    """Plays the width whose cost, with the price of its airtime, may be the lowest.

    That is a lower confidence bound, over packets that count for less as they age.
    """

    def __init__(self, airtime_price: float) -> None:
        self._price = airtime_price
        self._arrived, self._delays, self._lost, self._unheard = np.zeros((4, len(WIDTHS)))
        self._scores: Floats | None = None  # in units of the best width's cost
        self._load = 0.0
        self._silences = 0

    @property
    def busy(self) -> bool:
        """Whether other sources keep the channel busy round this one."""
        return self._load >= _BUSY

    def choose(self) -> Width:
        """The next packet's width."""
        if self._suspects_jam():
            width = WIDTHS.index("flood")
        elif self._scores is None:
            width = WIDTHS.index("medium")
        else:
            tried = self._arrived + self._lost + self._unheard + _DELAY_PRIOR_PACKETS
            optimism = 0 if self.busy else _OPTIMISM  # others would pay for the trials
            width = int((self._scores - optimism / np.sqrt(tried)).argmin())
        self._unheard[width] += 1
        return WIDTHS[width]

    def update(self, trip: Trip) -> None:
        """Takes in a report, or its failing to come."""
        self._load = trip.load
        self._silences = 0 if trip.path else self._silences + 1
        for choice, loss in trip.packets:
            self._count(WIDTHS.index(choice.width), loss)
        if trip.packets:
            self._unheard[:] = 0
        if self._arrived.any():
            costs = self._costs()
            self._scores = costs / costs.min() + (self._price + _LOAD_PRICE * trip.load) * _AIRTIMES

    def _suspects_jam(self) -> bool:
        return self._load < _CROWDED and self._silences > (1 if self.busy else 0)

    def _count(self, width: int, loss: float) -> None:
        fading = np.full(len(WIDTHS), 1 - 1 / _IDLE_MEMORY_PACKETS)
        fading[width] = 1 - 1 / _MEMORY_PACKETS
        for sums in (self._arrived, self._delays, self._lost):
            sums *= fading
        if loss >= 1:
            self._lost[width] += 1
        else:
            self._arrived[width] += 1
            self._delays[width] += loss

    def _costs(self) -> Floats:
        """Each width's mean, as a share of the deadline. All widths' packets shape the priors."""
        packets = self._arrived + self._lost
        presumed_delays = _PRESUMED_DELAYS * self._delays.sum() / (self._arrived @ _PRESUMED_DELAYS)
        presumed_losses = _PRESUMED_LOSSES * self._lost.sum() / (packets @ _PRESUMED_LOSSES)
        delays = _mean(self._delays, self._arrived, presumed_delays, _DELAY_PRIOR_PACKETS)
        expected = packets * presumed_losses
        return delays + presumed_losses * (self._lost + _PRIOR_LOSSES) / (expected + _PRIOR_LOSSES)


def _mean(sums: Floats, counts: Floats, presumed: Floats, prior_count: float) -> Floats:
    return (sums + prior_count * presumed) / (counts + prior_count)

"""The choice of each packet's width."""

from typing import get_args

import numpy as np

from ..learner import Trip, Width
from ..routes.dag import Floats

__all__ = ["WidthChooser"]

WIDTHS: tuple[Width, ...] = get_args(Width)

# By width, from narrow to flood. These and the values below come from the league's tuning family.
_AIRTIMES = np.array([1, 1.12, 1.2, 1.6])  # for each ms of cost
_CROWDING = np.array([0, 0.25, 6, 10])  # the harm to other flows at a load of 1, in units of cost
_PRESUMED_DELAYS = np.array([1.12, 1.04, 1, 1.05])  # only their ratios matter
_GAIN_A_SPREAD = np.array([0, 0, 0, 0.2])  # a flood cuts long delays, and not the usual one
_PRESUMED_LOSSES = np.array([1, 1, 0.8, 0.4])

# What the presumptions are worth.
_PRIOR_PACKETS = 3
_PRIOR_LOSSES = 2

_OPTIMISM = 0.7  # in standard errors
_MOST_SPREAD = 1.5  # of a packet's cost over the mean; one early loss would give far more
_MEMORY_PACKETS = 150  # until a packet's weight has faded to 1/e
_TRIAL_PACKETS = 4  # of an unknown width, before a report is due
_BUSY = 0.01  # a load at which one missing report is put down to collisions, and not to a jam
_CROWDED = 0.05  # a load at which any number of them is


class WidthRecord:
    """Sums over each width's packets, which count for less as they age."""

    def __init__(self) -> None:
        self._sums = np.zeros((4, len(WIDTHS)))
        self._arrived, self._delays, self._squares, self._lost = self._sums

    @property
    def packets(self) -> Floats:
        """By width."""
        return self._arrived + self._lost

    @property
    def has_arrivals(self) -> bool:
        """Without any, there are no costs."""
        return bool(self._arrived.any())

    def add(self, width: Width, loss: float) -> None:
        """`loss` is min(delay / deadline, 1)."""
        index = WIDTHS.index(width)
        self._sums *= 1 - 1 / _MEMORY_PACKETS
        if loss >= 1:
            self._lost[index] += 1
        else:
            self._arrived[index] += 1
            self._delays[index] += loss
            self._squares[index] += loss**2

    def costs(self) -> Floats:
        """Each width's mean, as a share of the deadline. All widths' packets scale the priors."""
        ratios = _PRESUMED_DELAYS - _GAIN_A_SPREAD * self.spread()
        presumed = ratios * self._delays.sum() / (self._arrived @ ratios)
        delays = (self._delays + _PRIOR_PACKETS * presumed) / (self._arrived + _PRIOR_PACKETS)
        presumed = _PRESUMED_LOSSES * self._lost.sum() / (self.packets @ _PRESUMED_LOSSES)
        surprise = (self._lost + _PRIOR_LOSSES) / (self.packets * presumed + _PRIOR_LOSSES)
        return delays + presumed * surprise

    def spread(self) -> float:
        """The standard deviation of a packet's cost, as a share of the mean."""
        packets, lost = self.packets.sum(), self._lost.sum()
        mean, square = (self._delays.sum() + lost) / packets, (self._squares.sum() + lost) / packets
        return min(_MOST_SPREAD, max(0, square / mean**2 - 1) ** 0.5)


class WidthChooser:
    """Plays the width whose cost, with the price of its airtime, may well be the lowest."""

    def __init__(self, airtime_price: float) -> None:
        self._price = airtime_price
        self._record = WidthRecord()
        self._unheard = np.zeros(len(WIDTHS))  # packets since the last report
        self._scores: Floats | None = None  # in units of the best width's cost
        self._optimism = 0.0
        self._load = 0.0
        self._silences = 0

    @property
    def busy(self) -> bool:
        """Whether other sources keep the channel busy round this one."""
        return self._load >= _BUSY

    @property
    def needs_report(self) -> bool:
        """Whether a width has been played blind for longer than its record justifies."""
        overdue = self._unheard >= _TRIAL_PACKETS + self._record.packets
        return not self.busy and bool(overdue.any())

    def choose(self) -> Width:
        """The next packet's width."""
        width: Width
        if self._suspects_jam():
            width = "flood"
        elif self._scores is None:
            width = "medium"
        else:
            tried = self._record.packets + self._unheard + _PRIOR_PACKETS
            width = WIDTHS[(self._scores - self._optimism / np.sqrt(tried)).argmin()]
        self._unheard[WIDTHS.index(width)] += 1
        return width

    def update(self, trip: Trip) -> None:
        """Takes in a report, or its failing to come."""
        self._load = trip.load
        self._silences = 0 if trip.path else self._silences + 1
        for choice, loss in trip.packets:
            assert choice.width
            self._record.add(choice.width, loss)
        if trip.packets:
            self._unheard[:] = 0
        if self._record.has_arrivals:
            costs = self._record.costs()
            self._scores = costs / costs.min() + self._price * _AIRTIMES + trip.load * _CROWDING
            # On a busy channel, other flows would pay for the trials.
            self._optimism = 0 if self.busy else _OPTIMISM * self._record.spread()

    def _suspects_jam(self) -> bool:
        return self._load < _CROWDED and self._silences > (1 if self.busy else 0)

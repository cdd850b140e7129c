"""A run's course in a bounded number of bins: of rounds, and of delay."""

import math

import numpy as np

from ....learning.routes.dag import Floats
from .counts import Counts

_EVEN_BINS = 400
_BINS_A_DECADE = 20
_DELAY_DIGITS = 3


def last_rounds(rounds: int, records: str) -> np.ndarray:
    """The last round of each bin. Under full records, each round is a bin.

    Under summary records there are even bins, which are split further for a logarithmic axis.
    """
    if records == "full":
        return np.arange(rounds)
    steps = np.arange(_BINS_A_DECADE * math.log10(rounds))
    rising = (10 ** (steps / _BINS_A_DECADE)).round().astype(int)
    even = np.arange(0, rounds, bin_width(rounds))[1:]
    return np.unique([*rising, *even, rounds]) - 1


def bin_width(rounds: int) -> int:
    """The rounds in each of the even bins."""
    return math.ceil(rounds / _EVEN_BINS)


class Curves:
    """Sums over the packets of each bin."""

    def __init__(self, rounds: int, deadline_ms: float) -> None:
        self._deadline_ms = deadline_ms
        self._last_rounds = last_rounds(rounds, "summary")
        self._sums = np.zeros((4, len(self._last_rounds)))
        self._delays = Counts()

    def add(self, rounds: np.ndarray, delays_ms: Floats) -> None:
        """Takes in each packet's round and delay, which is NaN if it never arrived."""
        on_time, bins = delays_ms <= self._deadline_ms, self._last_rounds.searchsorted(rounds)
        costs_ms = np.fmin(delays_ms, self._deadline_ms)
        for row, values in zip(
            self._sums, (None, on_time, costs_ms, on_time * costs_ms), strict=True
        ):
            row += np.bincount(bins, values, len(row))
        delays_ns = np.maximum((delays_ms[~np.isnan(delays_ms)] * 1e6).round(), 1e3)
        unit_ns = 10 ** (np.floor(np.log10(delays_ns)) + 1 - _DELAY_DIGITS)
        self._delays.add((np.ceil(delays_ns / unit_ns) * unit_ns).astype(np.int64))

    def over_rounds(self) -> dict[str, np.ndarray]:
        """The columns of curves.csv."""
        sent, delivered, cost_ms, delay_ms = self._sums.round(6)
        counts = {"sent": sent.astype(int), "delivered": delivered.astype(int)}
        return {"round": self._last_rounds, **counts, "cost_ms": cost_ms, "delay_ms": delay_ms}

    def over_delay(self) -> dict[str, np.ndarray]:
        """The columns of delays.csv."""
        return {"delay_ms": self._delays.keys / 1e6, "packets": self._delays.totals[0].astype(int)}

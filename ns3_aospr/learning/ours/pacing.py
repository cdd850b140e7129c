"""How often a source asks for a report, where it does not ask with every packet."""

import numpy as np

__all__ = ["ReportPacing"]

_LONGEST = 16  # in packets: a loss that nobody reports goes unseen for no longer
_GROWTH = 1.5  # of the interval, on good news
_SHRINKING = 0.5  # on bad news, which thus counts for more


class ReportPacing:
    """Reports thin out while they bring no bad news. Intervals are in packets."""

    def __init__(self, shortest: int, longest: int = _LONGEST, growth: float = _GROWTH) -> None:
        self._longest = longest
        self._growth = growth
        self._shortest = shortest
        self._interval = float(shortest)
        self._until = self._since = 0

    def asks(self, urgent: bool = False) -> bool:
        """Whether this packet should ask. An urgent one waits only for the shortest interval."""
        self._until -= 1
        self._since += 1
        if self._until > 0 and not (urgent and self._since >= self._shortest):
            return False
        self._since = 0
        self._until = round(self._interval)
        return True

    def note(self, good: bool) -> None:
        """Takes in the news of a report, or of its failing to come."""
        wanted = self._interval * (self._growth if good else _SHRINKING)
        self._interval = min(self._longest, max(self._shortest, wanted))
        self._until = min(self._until, round(self._interval))

    def back_off(self, rng: np.random.Generator) -> None:
        """Asks seldom from now on. The wait is random, so that sources do not ask in step."""
        self._interval = self._longest
        self._until = int(rng.integers(self._longest // 2, self._longest + 1))

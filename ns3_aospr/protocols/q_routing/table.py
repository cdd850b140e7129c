"""A node's Q-values. Each is the cost of a hop, plus what that neighbour has said of the rest."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from .link import Link
from .messages import UNKNOWN_MS


class Ranking(NamedTuple):
    """The best neighbour for a destination, and the two least Q-values."""

    via: str | None
    best_ms: float
    second_ms: float


class QTable:
    """Keeping the two parts apart lets one frame teach a node about all destinations."""

    def __init__(self, name: str) -> None:
        self.links: dict[str, Link] = {}
        self.rest_ms: dict[str, dict[str, float]] = defaultdict(dict)
        """By destination and then neighbour: the neighbour's own estimate."""
        self._name = name

    def rank(self, destination: str, extra_ms: Mapping[str, float] = {}) -> Ranking:
        """`extra_ms` is added to some neighbours' values."""
        if destination == self._name:
            return Ranking(self._name, 0, 0)
        via, best_ms, second_ms = None, UNKNOWN_MS, UNKNOWN_MS
        for neighbour, rest_ms in self.rest_ms[destination].items():
            value_ms = self.links[neighbour].cost_ms + rest_ms + extra_ms.get(neighbour, 0)
            if value_ms < best_ms:
                via, best_ms, second_ms = neighbour, value_ms, best_ms
            elif value_ms < second_ms:
                second_ms = value_ms
        return Ranking(via, best_ms, second_ms)

    def promising(self, now_ms: float) -> tuple[str, str] | None:
        """A suspect link that is due a probe, and a destination for which it would be the best."""
        for neighbour, link in self.links.items():
            if link.next_probe_ms <= now_ms and link.is_suspect:
                for destination, rests_ms in self.rest_ms.items():
                    hope_ms = link.expected_ms + rests_ms.get(neighbour, UNKNOWN_MS)
                    ranking = self.rank(destination)
                    if hope_ms < ranking.best_ms:
                        return neighbour, destination
        return None

    def forget(self, neighbour: str) -> None:
        """It has gone out of reach."""
        del self.links[neighbour]
        for rests_ms in self.rest_ms.values():
            rests_ms.pop(neighbour, None)

"""A source's side of corridor forwarding: what a report says of its packet, and of earlier ones."""

import math
from array import array
from collections import deque
from collections.abc import Sequence

import networkx as nx

from .....learning.learner import Choice, Trip
from ..messages import SEQUENCE_NUMBERS, Feedback, Message

# As in frame.h, reports.h and interface.h.
_MOST_COVERED = 31
_FURTHEST_BEHIND = 255  # in sequence numbers
_CLOCK_TURN_MS = 256
_REPORT_AFTER_MS = 10

# The clock wraps, so each delay is taken to lie within one turn of the least that is credible.
_CLOCK_ERROR_MS = 16
_MOST_GAIN_MS = 64  # of a packet over half of the quickest round trip
_LEAST_DELAY_MS = 1  # no frame is quicker


def parse_report(report: bytes) -> tuple[list[int], set[int], dict[int, int]]:
    """The holders, those that were stuck, and each arrival's clock by its distance behind."""
    listed, *numbers = array("H", report)
    holders, arrivals = numbers[: 2 * listed], numbers[2 * listed :]
    path, flags = holders[::2], holders[1::2]
    stuck = {node for node, flag in zip(path, flags, strict=True) if flag}
    return path, stuck, dict(zip(arrivals[::2], arrivals[1::2], strict=True))


def hop_delays_ms(
    route: Sequence[int], trip: Trip, delay_ms: float, graph: nx.Graph
) -> list[float]:
    """The route's hops share the delay. One has failed if the packet was stuck just before it."""
    beside_stuck = {node for holder in trip.stuck for node in graph[holder]}
    share_ms = delay_ms / (len(route) - 1)
    delays_ms = [share_ms] * (len(route) - 1)
    missed = [hop for hop, node in enumerate(route[1:]) if node not in trip.path]
    if failed := [hop for hop in missed if route[hop + 1] in beside_stuck]:
        delays_ms[failed[-1]] = math.inf
    return delays_ms


class CorridorFlow:
    """Keeps the packets of which nothing has been heard yet.

    A report gives arrivals by the destination's clock. As in NTP, the source takes that clock's
    offset from the report that came back soonest, as if both ways had taken equally long.
    """

    def __init__(self, deadline_ms: float) -> None:
        self._deadline_ms = deadline_ms
        self._unheard: deque[Message] = deque(maxlen=_MOST_COVERED + 1)
        self._shortest_trip_ms = math.inf
        self._offset_ms = 0.0
        self._least_credible_ms = 0.0

    def note_sent(self, message: Message) -> int:
        """Returns the number of earlier packets that its report should cover."""
        if message.copy is None:  # a probe
            return 0
        self._unheard.append(message)
        return len(self._unheard) - 1

    def settle(
        self, asked: Message, arrivals: dict[int, int], now_ms: float
    ) -> tuple[float, list[tuple[Choice, float]]]:
        """The delay of the message that asked, and the loss of each packet that is now known."""
        trip_ms = one_way_ms = now_ms - asked.sent_ms
        if asked.feedback == Feedback.INBAND:
            one_way_ms = (trip_ms - _REPORT_AFTER_MS) / 2
        if 0 not in arrivals:  # a probe
            return one_way_ms, []
        if trip_ms < self._shortest_trip_ms:
            self._shortest_trip_ms = trip_ms
            self._offset_ms = arrivals[0] - (asked.sent_ms + one_way_ms)
            self._least_credible_ms = max(0, one_way_ms - _MOST_GAIN_MS) - _CLOCK_ERROR_MS
        packets = []
        while self._unheard and self._unheard[0].sent_ms <= asked.sent_ms:
            message = self._unheard.popleft()
            behind = (asked.sequence - message.sequence) % SEQUENCE_NUMBERS
            if behind in arrivals:
                delay_ms = self._delay_ms(message, arrivals[behind])
                packets.append((message.choice, min(1, delay_ms / self._deadline_ms)))
            elif behind <= _FURTHEST_BEHIND:
                packets.append((message.choice, 1))
        return self._delay_ms(asked, arrivals[0]), packets

    def _delay_ms(self, message: Message, clock_ms: int) -> float:
        least_ms = self._least_credible_ms
        beyond_ms = (clock_ms - self._offset_ms - message.sent_ms - least_ms) % _CLOCK_TURN_MS
        return max(_LEAST_DELAY_MS, least_ms + beyond_ms)

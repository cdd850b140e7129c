"""A source's side of anypath forwarding: its lists, when it asks for reports, and what they say."""

import math
from array import array
from dataclasses import dataclass
from functools import lru_cache

from .....learning.ours.backups import BackupForwarders
from .....learning.ours.pacing import ReportPacing
from .....learning.routes.dag import Route, RouteDag

# A report's codes for a delay, as in memory.h.
_UNKNOWN, _FAILED = 254, 255
_CODES_AN_OCTAVE = 16

_LAST_OF_HOP = 0x8000  # marks a node's number for forwarder.cc
_LONGEST_LIST = 127  # an index has 7 bits
_ROOM_BYTES = 116 - 5  # of a frame, after the MAC's header and the fixed part of ours
_DESTINATION = 0  # its index in the list
_FEWEST_PACKETS_A_REPORT = 4
_NEWS_WEIGHT = 0.25  # of a report, in a link's recent delay


@dataclass(frozen=True)
class ForwarderList:
    """A route with its backups, from the destination back."""

    nodes: array
    """The source, and then the list."""
    hops_done: list[int]
    """At each index, and last at the source, the number of the route's hops that lie behind."""
    is_backup: list[bool]


def forwarder_list(source: int, hops: list[list[int]]) -> ForwarderList:
    """`hops` holds each hop's receiver, and then its backups."""
    numbers, done, is_backup = array("H", [source]), [], []
    for hop, nodes in reversed(list(enumerate(hops, 1))):
        numbers.extend([*nodes[:-1], nodes[-1] | _LAST_OF_HOP])
        done += [hop] * len(nodes)
        is_backup += [node != nodes[0] for node in nodes]
    return ForwarderList(numbers, [*done, 0], [*is_backup, False])


def room_for_forwarders(payload_bytes: int, address_bits: int) -> int:
    """The longest list that fits a frame."""
    bits = 8 * (_ROOM_BYTES - payload_bytes) - address_bits
    return min(_LONGEST_LIST, bits // (address_bits + 1))


class AnypathFlow:
    """Failures are always reported, so a packet of which nothing is heard is presumed to have
    arrived, with each link's recent delay."""

    def __init__(
        self, routes: RouteDag, backups: BackupForwarders, room: int, attempt_ms: float
    ) -> None:
        self._rescue_ms = attempt_ms / 2
        self._recent_ms: list[float] = (attempt_ms / routes.quality).tolist()
        self.pacing = ReportPacing(_FEWEST_PACKETS_A_REPORT)

        @lru_cache(maxsize=4096)
        def list_of(route: Route) -> ForwarderList:
            return forwarder_list(routes.source, backups.along(routes.nodes_of(route), room))

        self.list_of = list_of

    def presumed_ms(self, route: Route) -> list[float]:
        """The delay of each hop of a packet that arrived unreported."""
        return [self._recent_ms[link] for link in route]

    def read(self, route: Route, entries: bytes, delivered: bool) -> list[float]:
        """The delay of each of the route's hops: infinity if it failed, NaN if it is unknown.

        Hops that one frame covered share its delay. A hop that a backup rescued is charged half
        an attempt more, so that a learner leaves a jammed node even while no packet is lost.
        """
        listed = self.list_of(route)
        holders, codes = list(entries[-2::-2]), entries[::-2]  # from the source on
        takers: list[int | None] = [*holders[1:], _DESTINATION if delivered else None]
        delays_ms = [math.nan] * len(route)
        for holder, taker, code in zip(holders, takers, codes, strict=False):
            first = listed.hops_done[holder]
            if code == _FAILED or taker is None:
                delays_ms[min(first, len(route) - 1)] = math.inf
            elif code != _UNKNOWN:
                delay_ms, last = 2 ** (code / _CODES_AN_OCTAVE) - 1, listed.hops_done[taker]
                if last == first:
                    delays_ms[last - 1] += delay_ms
                elif last > first:
                    delays_ms[first:last] = [delay_ms / (last - first)] * (last - first)
                    if listed.is_backup[taker]:
                        delays_ms[last - 1] += self._rescue_ms
        for link, delay_ms in zip(route, delays_ms, strict=True):
            if math.isfinite(delay_ms):
                self._recent_ms[link] += _NEWS_WEIGHT * (delay_ms - self._recent_ms[link])
        self.pacing.note(delivered and math.inf not in delays_ms)
        return delays_ms

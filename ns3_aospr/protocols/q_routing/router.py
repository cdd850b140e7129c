"""Q-routing: each node learns how long a packet takes through each neighbour, and picks the least.

J. A. Boyan and M. L. Littman, "Packet routing in dynamically changing networks: a reinforcement
learning approach", NIPS 6, 1994. docs/reference/protocol.md says what was added, and why.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ..protocol import Frame, Packet, Protocol
from .link import Link
from .messages import CLOCK_MS, ENTRIES_A_FRAME, MOST_HOPS, UNKNOWN_MS, Control, DataHeader, Entry
from .table import QTable

_TICK_MS = 500  # how often a node looks after its links and announcements
_STRANGERS_QUALITY = 0.2  # of a node that is heard, though routers are told of no link to it
_PACKETS_REMEMBERED = 512  # far more than are under way at once
_SHORTEST_LOOP = 3  # hops, other than there and back

_SETTLING_MS = 3000  # after a start, as in the warm-up, small news is worth a frame too
_SETTLING_NEWS_MS = 0.5
_REFRESH_MS = 30_000  # between announcements with no news, which make up for lost ones
_SETTLING_REFRESH_MS = 10_000
_MOVING_REFRESH_MS = 2000
_LOST_AFTER_MS = 3.5 * _MOVING_REFRESH_MS  # of silence from a moving neighbour
_MOVED_M = 0.01

_ANSWER_WAIT_MS = 250
_SUSPECT_SILENCE = 0.2  # above it, each packet asks
_FORGIVEN_A_TICK = 0.005  # so a black hole is tried again after a minute or two


@dataclass(slots=True)
class _Held:
    """A packet that this node has had."""

    hops: int
    sent_ms: int
    extra_ms: dict[str, float] = field(default_factory=dict)
    """What speaks against some neighbours, for this packet alone."""
    tries: int = 0
    passed_to: str | None = None

    def has_come_back(self, sender: str, hops: int) -> bool:
        """Otherwise it is a second copy, which a lost ACK has made."""
        return sender == self.passed_to or hops >= self.hops + _SHORTEST_LOOP

    def avoid(self, neighbour: str, ms: float) -> None:
        """Adds to what speaks against it."""
        self.extra_ms[neighbour] = self.extra_ms.get(neighbour, 0) + ms


class QRouting(Protocol):
    """The attributes were chosen on the tuning family of scripts/experiments/families.py."""

    learning_rate = 0.03
    """The paper's η: the weight of a hop's latest time."""
    failure_ms = 10.0
    """The price of a failed frame, beyond the time that it took."""
    cut_ms = 10.0
    """The price of a link that is surely cut."""
    retry_ms = 5.0
    """The price of giving a packet to a neighbour with which it has just failed."""
    most_tries = 8
    """Of one packet at one node."""
    retry_wait_ms = 0.0
    """The longest random wait after a failed frame, which parts two senders that collided."""
    return_ms = 15.0
    """The price of giving a packet to a neighbour from which it has come back."""
    news_share = 0.08
    news_ms = 3.0
    """An estimate is announced when it has changed by that share, and this much more."""
    error_share = 0.03
    """The same share, for the error of a neighbour that sends packets here."""
    announce_gap_ms = 500.0
    """The least time between a node's announcements, once it has settled."""
    quiet_ms = 25.0
    """A control frame waits for between one and two of these, so the packet is out of its way."""
    haste = 0.5
    """With luck a packet takes this share of its estimate, which includes prices."""
    ask_every = 16
    """One packet in so many on a link asks for the receiver's estimate."""
    explore = 0.02
    """The chance that a packet is followed by a probe of the second-best neighbour."""

    def start(self) -> None:
        self._table = QTable(self.node.name)
        self._held: dict[Packet, _Held] = {}
        self._announced_ms: dict[str, float] = {}
        self._to_announce: dict[str, None] = {}
        self._started_ms = self._refreshed_ms = self._next_announcement_ms = self.node.now_ms
        self._first_place, self._moves = self.node.position, False
        for neighbour in self.node.neighbours:
            self._link(neighbour)
        self._tick()

    def on_packet(self, packet: Packet) -> None:
        self._forward(packet, self._remember(packet, hops=0, sent_ms=None))

    def on_frame(self, frame: Frame) -> None:
        link = self._link(frame.sender)
        if frame.packet is None:
            self._on_control(frame.sender, link, Control.decode(frame.header))
        link.hear(frame.rssi_dbm - self.node.sensitivity_dbm, self.node.now_ms)
        if frame.packet is not None:
            self._on_data(frame, frame.packet)

    def _on_data(self, frame: Frame, packet: Packet) -> None:
        sender, destination = frame.sender, packet.destination
        if destination == self.node.name:
            self.node.deliver(packet)
            return
        header = DataHeader.decode(frame.header)
        self._table.rest_ms[destination][sender] = header.fallback_ms
        if not frame.discarded:  # else it would blame its next hop's silence, and give itself away
            self._relay(sender, packet, header)
        own_ms = self._table.rank(destination, {sender: UNKNOWN_MS}).best_ms
        if header.asks:
            self._soon(partial(self._answer, sender, destination))
        elif self._differ(own_ms, header.believed_ms, self.error_share):
            self._announce_soon(destination)

    def _relay(self, sender: str, packet: Packet, header: DataHeader) -> None:
        held = self._held.get(packet)
        if held is None:
            self._forward(packet, self._remember(packet, header.hops, header.sent_ms))
        elif held.passed_to and held.has_come_back(sender, header.hops):
            held.avoid(held.passed_to, self.return_ms)
            held.hops = header.hops
            self._try_again(packet, held)

    def _on_control(self, sender: str, link: Link, control: Control) -> None:
        link.moves = self._moves or control.moves
        if link.asked_ms is not None:
            link.note_answer(True)
        for entry in control.entries:
            destination = self.node.name_of(entry.destination)
            through_us = entry.via == self.node.address_of(self.node.name)
            rest_ms = entry.second_ms if through_us else entry.best_ms
            self._table.rest_ms[destination][sender] = rest_ms
            if control.is_probe:
                self._soon(partial(self._answer, sender, destination))
            self._check_for_news(destination)

    def _forward(self, packet: Packet, held: _Held) -> None:
        destination, table = packet.destination, self._table
        if destination in table.links:
            table.rest_ms[destination][destination] = 0
        via, _, second_ms = table.rank(destination, held.extra_ms)
        via = via or self._any_untried(held)
        if via is None or held.tries >= self.most_tries or held.hops >= MOST_HOPS:
            return
        held.tries += 1
        link = table.links[via]
        link.unasked += 1
        due = link.unasked >= self.ask_every or link.silence > _SUSPECT_SILENCE
        asks = due and via != destination and link.asked_ms is None
        believed_ms = table.rest_ms[destination].get(via, UNKNOWN_MS)
        header = DataHeader(held.hops + 1, held.sent_ms, asks, believed_ms, second_ms)
        content = header.encode(self.node.room_bytes(packet))
        done = partial(self._sent, packet, held, via, asks and bool(content))
        self.node.unicast(via, content, packet, done)

    def _try_again(self, packet: Packet, held: _Held) -> None:
        """A packet that is bound to be late would only get in the next one's way."""
        age_ms = (self.node.now_ms - held.sent_ms) % CLOCK_MS
        rest_ms = self._table.rank(packet.destination).best_ms
        if age_ms + min(self.haste * rest_ms, self.node.deadline_ms / 2) < self.node.deadline_ms:
            self._forward(packet, held)

    def _any_untried(self, held: _Held) -> str | None:
        """With no estimate at all, a packet goes at random, as in the paper's first rounds."""
        untried = [name for name in self._table.links if name not in held.extra_ms]
        return untried[self.node.rng.integers(len(untried))] if untried else None

    def _sent(
        self, packet: Packet, held: _Held, via: str, asked: bool, status: str, delay_ms: float
    ) -> None:
        if status == "queue_full":
            return
        self._learn(via, packet.destination, status, delay_ms)
        if status != "ok":
            held.avoid(via, self.retry_ms)
            wait_ms = self.node.rng.uniform(0, self.retry_wait_ms)
            self.node.after(wait_ms, partial(self._try_again, packet, held))
            return
        held.passed_to = via
        if asked and (link := self._table.links.get(via)):
            link.unasked, link.asked_ms = 0, self.node.now_ms
        explores = self.node.rng.random() < self.explore
        if explores and (other := self._table.rank(packet.destination, {via: UNKNOWN_MS}).via):
            self._soon(partial(self._probe, other, packet.destination))

    def _learn(self, via: str, destination: str, status: str, delay_ms: float) -> None:
        link = self._table.links.get(via)
        if link and status != "queue_full":
            link.learn(status == "ok", delay_ms, self.learning_rate, self.node.now_ms)
            self._check_for_news(destination)

    def _probe(self, neighbour: str, destination: str) -> None:
        """Measures a hop, and fetches an estimate, without putting a packet at risk."""
        header = Control([self._entry(destination)], self._moves, is_probe=True).encode()
        self.node.unicast(neighbour, header, done=partial(self._learn, neighbour, destination))

    def _answer(self, neighbour: str, destination: str) -> None:
        header = Control([self._entry(destination)], self._moves).encode()
        self.node.unicast(neighbour, header)

    def _tick(self) -> None:
        now_ms, table = self.node.now_ms, self._table
        if self._first_place and not self._moves:
            self._moves = math.dist(self._first_place, self.node.position or ()) > _MOVED_M
        for neighbour, link in list(table.links.items()):
            if link.asked_ms is not None and now_ms - link.asked_ms > _ANSWER_WAIT_MS:
                link.note_answer(False)
            elif link.silence:
                link.forgive(_FORGIVEN_A_TICK)
            if (link.moves or self._moves) and now_ms - link.heard_ms > _LOST_AFTER_MS:
                table.forget(neighbour)
        if self.node.is_destination:
            table.rest_ms.setdefault(self.node.name, {})
        refreshes = now_ms - self._refreshed_ms >= self._refresh_ms()
        if refreshes:
            self._refreshed_ms = now_ms
        for destination in table.rest_ms:
            (self._announce_soon if refreshes else self._check_for_news)(destination)
        if probe := table.promising(now_ms):
            table.links[probe[0]].next_probe_ms = now_ms + _TICK_MS
            self._probe(*probe)
        self.node.after(_TICK_MS * self.node.rng.uniform(0.5, 1.5), self._tick)

    def _refresh_ms(self) -> float:
        if self._moves or any(link.moves for link in self._table.links.values()):
            return _MOVING_REFRESH_MS
        return _SETTLING_REFRESH_MS if self._is_settling() else _REFRESH_MS

    def _is_settling(self) -> bool:
        return self.node.now_ms < max(0, self._started_ms + _SETTLING_MS)

    def _differ(self, estimate_ms: float, known_ms: float, share: float) -> bool:
        least_ms = self.news_ms + share * min(estimate_ms, known_ms)
        return abs(estimate_ms - known_ms) > (
            _SETTLING_NEWS_MS if self._is_settling() else least_ms
        )

    def _check_for_news(self, destination: str) -> None:
        announced_ms = self._announced_ms.get(destination, UNKNOWN_MS)
        if self._differ(self._table.rank(destination).best_ms, announced_ms, self.news_share):
            self._announce_soon(destination)

    def _announce_soon(self, destination: str) -> None:
        if not self._to_announce:
            wait_ms = 0 if self._is_settling() else self._next_announcement_ms - self.node.now_ms
            self.node.after(max(0, wait_ms), partial(self._soon, self._announce))
        self._to_announce[destination] = None

    def _announce(self) -> None:
        destinations = list(self._to_announce)
        self._to_announce = dict.fromkeys(destinations[ENTRIES_A_FRAME:])
        entries = [self._entry(destination) for destination in destinations[:ENTRIES_A_FRAME]]
        for destination, entry in zip(destinations, entries, strict=False):
            self._announced_ms[destination] = entry.best_ms
        self._next_announcement_ms = self.node.now_ms + self.announce_gap_ms
        self.node.broadcast(Control(entries, self._moves).encode())
        if self._to_announce:
            self._soon(self._announce)

    def _entry(self, destination: str) -> Entry:
        via, best_ms, second_ms = self._table.rank(destination)
        address_of = self.node.address_of
        return Entry(address_of(destination), address_of(via or self.node.name), best_ms, second_ms)

    def _soon(self, action: Callable[[], object]) -> None:
        self.node.after(self.quiet_ms * self.node.rng.uniform(1, 2), action)

    def _link(self, neighbour: str) -> Link:
        if neighbour not in self._table.links:
            quality = self.node.neighbours.get(neighbour, _STRANGERS_QUALITY)
            self._table.links[neighbour] = Link(quality, self.failure_ms, self.cut_ms)
        return self._table.links[neighbour]

    def _remember(self, packet: Packet, hops: int, sent_ms: int | None) -> _Held:
        if len(self._held) >= _PACKETS_REMEMBERED:
            del self._held[next(iter(self._held))]
        self._held[packet] = _Held(
            hops, math.floor(self.node.now_ms) if sent_ms is None else sent_ms
        )
        return self._held[packet]

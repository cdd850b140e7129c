"""Keeps an instance of a protocol on each node, and tells it what happens there."""

import copy
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import networkx as nx

from ....errors import InputError
from ....protocols.protocol import Frame, Node, Packet, Protocol
from ....scenario.keys.routers import kind_of, protocol_options
from ....streams import stream
from ...native import events
from ...native.declarations import enumeration, labels
from ...native.loader import native
from ...score.packet_log import PacketLog
from . import frames
from .faults import fault
from .medium import NO_HOP, Copy, Medium
from .node import HostedNode

_Relaying = enumeration("Relaying")
_STATUSES = labels("HopStatus")


@dataclass(slots=True)
class _Running:
    """A node between its start and its crash."""

    node: Node
    heard: set[str]
    protocol: Protocol = field(init=False)


class ProtocolHost:
    """Runs the scenario's router, or the class `own`. Nodes start as soon as the simulator runs."""

    def __init__(self, own: Any, log: PacketLog, graph: nx.Graph, has_places: bool = True) -> None:
        radios, count = log.radios, len(log.radios.names)
        scenario = radios.scenario
        if scenario.payload_bytes > frames.MAX_PAYLOAD_BYTES:
            raise InputError(
                f"payload_bytes: is {scenario.payload_bytes}, but a frame of "
                f"{scenario.router.name} has room for {frames.MAX_PAYLOAD_BYTES}"
            )
        self.medium = Medium(log, graph, has_places, self._heard, self._due)
        self.on_arrival: Callable[[int, int, bytes], object] = lambda packet, node, payload: None
        """Is told of each delivery, after the protocol's turn, so its errors stay its own."""
        self._log = log
        self._protocol: type[Protocol] = own or kind_of(scenario.router).protocol
        self._options = protocol_options(scenario.router)
        self._rngs = [stream(scenario.seed, "protocol", node) for node in range(count)]
        self._running: list[_Running | None] = [None] * count
        self._sequences: Counter[int] = Counter()
        self._failing = {each.node for each in radios.failures if each.kind == "drop"}
        events.repeat(self._start, native().NowMs(), 0, range(count))
        for kind, node, start_s, stop_s, *_ in radios.failures:
            if kind == "crash":
                self._at(start_s, partial(self._crash, node))
                self._at(stop_s, partial(self._start, node))

    def send(self, flow: int, round_number: int, payload: bytes) -> None:
        """The flow's application has a packet. It is lost if the source is down."""
        source, destination = self._log.flows[flow]
        number, medium = self._log.begin(flow, round_number), self.medium
        if running := self._running[source]:
            ends = medium.names[source], medium.names[destination]
            sequence = self._sequences[source]
            self._sequences[source] += 1
            fields = frames.PACKET_FIELDS.pack(*(medium.address_of[e] for e in ends), sequence)
            packet = Packet(*ends, sequence)
            _attach(packet, "_copy", Copy(running.node, fields + payload, number, NO_HOP))
            self._run(running, running.protocol.on_packet, packet)

    def _at(self, time_s: float, action: Callable[[], object]) -> None:
        if time_s < math.inf:
            at_ms = self._log.radios.origin_ms + 1000 * time_s
            events.repeat(lambda _: action(), at_ms, 0, range(1))

    def _start(self, number: int) -> None:
        heard: set[str] = set()
        running = _Running(HostedNode(self.medium, number, self._rngs[number], heard), heard)
        options = copy.deepcopy(self._options)

        def start() -> None:
            running.protocol = self._protocol(running.node, **options)
            running.protocol.start()

        self._running[number] = running
        self._run(running, start)

    def _crash(self, number: int) -> None:
        self._running[number] = None
        self.medium.calls.forget(number)

    def _heard(self, event: Any) -> None:
        number, name_of = event.node, self.medium.name_of
        running = self._running[number]
        if running is None:
            return
        header, content = frames.decode(event.bytes[: event.size])
        packet, doomed = None, False
        if content:
            source, destination, sequence = frames.PACKET_FIELDS.unpack_from(content)
            packet = Packet(name_of[source], name_of[destination], sequence)
            if number in self._failing and _relays(running.node, packet):
                relaying = self.medium.relaying(number, event.packet)
                if relaying == _Relaying.DISCARDS:
                    return
                doomed = relaying == _Relaying.DISCARDS_AND_FORGES
            _attach(packet, "_copy", Copy(running.node, content, event.packet, event.hop, doomed))
        sender = name_of[event.sender]
        running.heard.add(sender)
        frame = Frame(sender, header, packet, event.rssi_dbm, doomed)
        self._run(running, running.protocol.on_frame, frame)

    def _due(self, event: Any) -> None:
        call = self.medium.calls.waiting.pop(event.call, None)
        if call is None:  # it was cancelled, or its node has crashed
            return
        number, function, sent_ms = call
        running = self._running[number]
        assert running
        if sent_ms is None:
            self._run(running, function)
        else:
            delay_ms = round(self.medium.now_ms() - sent_ms, 6)
            self._run(running, function, _STATUSES[event.status], delay_ms)

    def _run(self, running: _Running, function: Callable[..., object], *arguments: Any) -> None:
        """All of the protocol's code runs here."""
        self.medium.acting = running.node
        try:
            function(*arguments)
        except Exception as error:
            now_ms = self.medium.now_ms()
            raise fault(error, self._protocol.__name__, running.node.name, now_ms) from None
        finally:
            self.medium.acting = None
        while self.medium.arrivals:
            self.on_arrival(*self.medium.arrivals.pop(0))


_attach = object.__setattr__  # a packet is frozen


def _relays(node: Node, packet: Packet) -> bool:
    return node.name not in (packet.source, packet.destination)

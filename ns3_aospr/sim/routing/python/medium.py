"""What the nodes of a protocol stand on: their addresses and links, the clock, and the MACs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx

from ....network import phy
from ....protocols.protocol import Done, Node
from ...native import events
from ...native.loader import native
from ...score.packet_log import PacketLog
from . import frames
from .calls import Calls

BROADCAST = 0xFFFF
NO_HOP = -1
_NO_CALL = _NO_PACKET = -1


class Copy(NamedTuple):
    """What lies behind a `Packet`."""

    holder: Node
    content: bytes
    """Its fields and its payload, as they go on the air."""
    packet: int
    """Its number in the score, which also wants to know the hop that brought it here."""
    hop: int
    doomed: bool = False
    """Whether its holder is a failing relay that only pretends to pass it on."""


class Medium:
    """Nodes go by their numbers here. `heard` is given each FrameHeard, and `due` each CallDue."""

    def __init__(
        self,
        log: PacketLog,
        graph: nx.Graph,
        has_places: bool,
        heard: Callable[[Any], object],
        due: Callable[[Any], object],
    ) -> None:
        radios, ours = log.radios, native()
        self.names = radios.names
        self.address_of = dict(zip(self.names, log.addresses(), strict=True))
        self.name_of = {address: name for name, address in self.address_of.items()}
        self.destinations: set[int] = set()
        self.acting: Node | None = None
        """The node whose protocol is running now."""
        self.arrivals: list[tuple[int, int, bytes]] = []
        """The number, the node and the payload of what that protocol has just delivered."""
        self.deadline_ms = radios.scenario.deadline_ms
        self.sensitivity_dbm = radios.scenario.radio.part.sensitivity_dbm
        self.now_ms = radios.now_ms
        self._radios, self._graph, self._has_places = radios, graph, has_places
        hooks = events.hook(heard, "FrameHeard"), events.hook(due, "CallDue")
        link = ours.NewPythonLink(radios.pointer, log.pointer, *hooks)
        self._call_after = partial(ours.CallAfter, link)
        self._send = partial(ours.SendBytes, link)
        self._hand_up = partial(ours.HandUpPacket, link)
        self.relaying: Callable[[int, int], int] = partial(ours.RelayingOf, link)
        """relaying(node, packet) is a Relaying. The score notes a discard."""
        self.calls = Calls(self._call_after, self.now_ms)

    def neighbours_of(self, node: int) -> dict[str, float]:
        """Each link's quality, by the name of its other end."""
        links = sorted(self._graph.edges(node, data="quality"))
        return {self.names[other]: float(quality) for _, other, quality in links}

    def position_of(self, node: int) -> tuple[float, ...] | None:
        """Where it is now."""
        return tuple(self._radios.position(node)) if self._has_places else None

    def send(
        self, node: int, address: int, header: bytes, copy: Copy | None, done: Done | None
    ) -> None:
        """Hands a frame to the node's MAC."""
        call = _NO_CALL if done is None else self.calls.for_outcome(node, done)
        frame = frames.encode(header, copy.content if copy else b"")
        if copy is None:
            self._send(node, address, frame, len(frame), _NO_PACKET, NO_HOP, call)
        elif not copy.doomed:
            self._send(node, address, frame, len(frame), copy.packet, copy.hop, call)
        elif done is not None:  # it is told what a frame that passed at once would tell it
            size = frames.MAC_BYTES + len(frame)
            exponent = self._radios.scenario.mac.min_backoff_exponent
            self._call_after(node, phy.attempt_ms(size, exponent), call)

    def hand_up(self, node: int, copy: Copy) -> None:
        """The packet has arrived."""
        self._hand_up(node, copy.packet, copy.hop)
        self.arrivals.append((copy.packet, node, copy.content[frames.PACKET_FIELDS.size :]))

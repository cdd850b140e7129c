"""A node as its protocol sees it. It checks each request, and passes it to the nodes' medium."""

from collections.abc import Callable, Mapping
from numbers import Real
from types import MappingProxyType

import numpy as np

from ....errors import PluginError, suggest
from ....protocols.protocol import Done, Node, Packet, Timer
from . import frames
from .medium import BROADCAST, Copy, Medium


class HostedNode(Node):
    """It lasts until the node crashes. `heard` is where the host notes the senders of frames."""

    __slots__ = ("_heard", "_medium", "_name", "_neighbours", "_number", "_rng")

    def __init__(
        self, medium: Medium, number: int, rng: np.random.Generator, heard: set[str]
    ) -> None:
        self._medium = medium
        self._number = number
        self._name = medium.names[number]
        self._neighbours = MappingProxyType(medium.neighbours_of(number))
        self._rng = rng
        self._heard = heard

    def __deepcopy__(self, _: object) -> "HostedNode":
        """A copy of a protocol's state, with its packets, still belongs to this node."""
        return self

    def __repr__(self) -> str:
        return f"Node({self._name!r})"

    @property
    def name(self) -> str:
        return self._name

    @property
    def neighbours(self) -> Mapping[str, float]:
        return self._neighbours

    @property
    def position(self) -> tuple[float, ...] | None:
        return self._medium.position_of(self._number)

    @property
    def now_ms(self) -> float:
        return self._medium.now_ms()

    @property
    def rng(self) -> np.random.Generator:
        return self._rng

    @property
    def is_destination(self) -> bool:
        return self._number in self._medium.destinations

    @property
    def deadline_ms(self) -> float:
        return self._medium.deadline_ms

    @property
    def sensitivity_dbm(self) -> float:
        return self._medium.sensitivity_dbm

    def broadcast(self, header: bytes = b"", packet: Packet | None = None) -> None:
        self._send(BROADCAST, header, packet, None)

    def unicast(
        self, to: str, header: bytes = b"", packet: Packet | None = None, done: Done | None = None
    ) -> None:
        if not isinstance(to, str) or (to not in self._neighbours and to not in self._heard):
            known = ", ".join(map(repr, self._neighbours)) or "none"
            raise PluginError(
                f"unicast to {to!r}, which is no neighbour and has not been heard; "
                f"the neighbours are {known}"
            )
        if done is not None and not callable(done):
            raise PluginError(f"done must be a function of the status and the delay, not {done!r}")
        self._send(self._medium.address_of[to], header, packet, done)

    def after(self, ms: float, action: Callable[[], object]) -> Timer:
        self._check_turn()
        if not (isinstance(ms, float | int | Real) and ms >= 0):
            raise PluginError(f"after needs a time of 0 ms or more, not {ms!r}")
        if not callable(action):
            raise PluginError(f"after needs a function to call, such as a lambda, not {action!r}")
        return self._medium.calls.after(self._number, float(ms), action)

    def deliver(self, packet: Packet) -> None:
        self._check_turn()
        copy = self._held(packet)
        if packet.destination != self._name:
            raise PluginError(f"only its destination can deliver {packet}")
        self._medium.hand_up(self._number, copy)

    def room_bytes(self, packet: Packet | None = None) -> int:
        return frames.room_bytes(b"" if packet is None else self._held(packet).content)

    def address_of(self, name: str) -> int:
        if name not in self._medium.address_of:
            raise PluginError(f"no node is named {name!r}; {suggest(name, self._medium.names)}")
        return self._medium.address_of[name]

    def name_of(self, address: int) -> str:
        if address not in self._medium.name_of:
            raise PluginError(f"no node has the address {address!r}")
        return self._medium.name_of[address]

    def _send(self, address: int, header: bytes, packet: Packet | None, done: Done | None) -> None:
        self._check_turn()
        if not isinstance(header, bytes | bytearray):
            hint = "; give a packet as packet=..." if isinstance(header, Packet) else ""
            raise PluginError(f"a header must be bytes, not {header!r}{hint}")
        copy = None if packet is None else self._held(packet)
        room = frames.room_bytes(copy.content if copy else b"")
        if len(header) > room:
            raise PluginError(
                f"the frame is too long: its header has {len(header)} bytes, and there is room "
                f"for {room}" + (" beside this packet" if copy else "")
            )
        self._medium.send(self._number, address, header, copy, done)

    def _held(self, packet: Packet) -> Copy:
        if not isinstance(packet, Packet):
            hint = "; a control frame has none" if packet is None else ""
            raise PluginError(f"a packet is needed, not {packet!r}{hint}")
        if packet._copy is None or packet._copy.holder is not self:
            raise PluginError(
                f"this node does not hold {packet}; it holds those that its own on_packet and "
                "on_frame were given"
            )
        return packet._copy

    def _check_turn(self) -> None:
        if self._medium.acting is not self:
            raise PluginError(f"it acts for {self}, which is another instance's")

"""The interface of a routing protocol that runs on every node. docs/reference/protocol.md."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..errors import PluginError, suggest

Done = Callable[[str, float], object]
"""Is told a frame's status, and the time in ms since it was handed to the MAC.

The status is "ok", "no_ack", "channel_busy" or "queue_full".
"""


@dataclass(frozen=True, slots=True)
class Packet:
    """A node's copy of an application's packet. All copies of one packet are equal."""

    source: str
    destination: str
    sequence: int
    """Counts the source's packets from 0. It never comes round, and survives a crash."""
    _copy: Any = field(default=None, init=False, repr=False, compare=False)


class Frame(NamedTuple):
    """What a node's radio has received."""

    sender: str
    header: bytes
    packet: Packet | None
    """None in a control frame."""
    rssi_dbm: float
    """The power of this frame as it arrived, without noise or interference."""
    discarded: bool = False
    """True at a failing relay that `forges`: whatever it sends with this packet goes nowhere."""


class Timer(ABC):
    """An action that is waiting for its time."""

    __slots__ = ()

    @abstractmethod
    def cancel(self) -> None:
        """Does nothing if the action has been taken, or cancelled."""


class Node(ABC):
    """All that a protocol can know and do at one node."""

    __slots__ = ()

    @property
    @abstractmethod
    def name(self) -> str:
        """As in the scenario and in the results."""

    @property
    @abstractmethod
    def neighbours(self) -> Mapping[str, float]:
        """For each link that routers may use, the chance of one attempt with its ACK.

        It is what a learner is told, and does not change. Where nodes move, it has every link
        that exists at some time, with its mean quality.
        """

    @property
    @abstractmethod
    def position(self) -> tuple[float, ...] | None:
        """x, y and z now, in metres. None if the topology gives links and no places."""

    @property
    @abstractmethod
    def now_ms(self) -> float:
        """The time as results give it: 0 at the first packet, and so negative in the warm-up."""

    @property
    @abstractmethod
    def rng(self) -> np.random.Generator:
        """The node's own random stream, which follows the run's seed."""

    @property
    @abstractmethod
    def is_destination(self) -> bool:
        """Whether an application on this node expects packets."""

    @property
    @abstractmethod
    def deadline_ms(self) -> float:
        """A packet that takes longer than this costs as much as a lost one."""

    @property
    @abstractmethod
    def sensitivity_dbm(self) -> float:
        """The power of the weakest frames that the scenario's chip receives reliably."""

    @abstractmethod
    def broadcast(self, header: bytes = b"", packet: Packet | None = None) -> None:
        """Sends a frame once, through CSMA/CA, to whoever hears it."""

    @abstractmethod
    def unicast(
        self, to: str, header: bytes = b"", packet: Packet | None = None, done: Done | None = None
    ) -> None:
        """Sends a frame with the MAC's retries, to a neighbour or to a node that was heard."""

    @abstractmethod
    def after(self, ms: float, action: Callable[[], object]) -> Timer:
        """Calls action() after this time, unless the node crashes first."""

    @abstractmethod
    def deliver(self, packet: Packet) -> None:
        """Hands a packet to the application at its destination. Only the first time counts."""

    @abstractmethod
    def room_bytes(self, packet: Packet | None = None) -> int:
        """The longest header that fits a frame with this packet, or with none."""

    @abstractmethod
    def address_of(self, name: str) -> int:
        """A node's 16-bit address, by which a header can name it in two bytes."""

    @abstractmethod
    def name_of(self, address: int) -> str:
        """The name of the node with this address."""


class Protocol:
    """A routing protocol. Each node has an instance, and gets a new one after a crash.

    Override `on_packet` and `on_frame`, and act through `self.node`. This one reaches only the
    source's neighbours:

        class Direct(Protocol):
            def on_packet(self, packet):
                self.node.unicast(packet.destination, packet=packet)

            def on_frame(self, frame):
                self.node.deliver(frame.packet)
    """

    def __init__(self, node: Node, **options: Any) -> None:
        """Each of `router.options` replaces the class's attribute of the same name."""
        self.node = node
        for name, value in options.items():
            known = _options_of(type(self))
            if name not in known:
                raise PluginError(f"router.options.{name}: unknown option; {suggest(name, known)}")
            setattr(self, name, value)

    def start(self) -> None:
        """The node has been switched on: at the start of the warm-up, or after a crash."""

    def on_packet(self, packet: Packet) -> None:
        """This node's application has a packet to send."""
        raise PluginError("it has a packet to send, but defines no on_packet(self, packet)")

    def on_frame(self, frame: Frame) -> None:
        """The node has received a broadcast, or a unicast that was addressed to it."""
        raise PluginError("it has received a frame, but defines no on_frame(self, frame)")


def is_protocol(own: object) -> bool:
    """Whether a router's class is a protocol, and not a learner."""
    return isinstance(own, type) and issubclass(own, Protocol)


def _options_of(own: type) -> list[str]:
    public = (name for name in dir(own) if not name.startswith("_"))
    return [name for name in public if not callable(getattr(own, name))]

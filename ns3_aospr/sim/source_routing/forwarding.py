"""The two ways in which a route is followed: what C++ is given, and how its reports are read."""

import ctypes
from abc import ABC, abstractmethod
from array import array
from functools import partial

import networkx as nx

from ...learning.backups import BackupForwarders
from ...learning.dag import Route, RouteDag
from ...scenario import phy
from ...scenario.routers import kind_of
from ..native.loader import native
from ..score.packet_log import PacketLog
from .anypath.flow import AnypathFlow, forwarder_list, room_for_forwarders

NO_FEEDBACK, INBAND, IDEAL, FAILURES_ONLY = range(4)  # as in carrier.h
DROPPED, DELIVERED, SILENT = range(3)


class Forwarding(ABC):
    """Owns the C++ carrier. The hooks are those of interface.h."""

    _ANYPATH: bool

    def __init__(self, log: PacketLog, graph: nx.Graph, hooks: tuple[int, int, int]) -> None:
        router = log.radios.scenario.router
        self._feedback = INBAND if router.feedback == "inband" else IDEAL
        if not kind_of(router).learns:
            self._feedback = NO_FEEDBACK
        self._buffer = (ctypes.c_double * 55)()  # a strict report's delays, or a frame's bytes
        pointers = (log.radios.pointer, log.pointer)
        carrier = native().NewCarrier(
            self._ANYPATH, *pointers, *hooks, ctypes.addressof(self._buffer)
        )
        self.send = partial(native().SendAlong, carrier)

    def handed_over(self, size: float) -> bytes:
        """The bytes that the running hook was given."""
        return ctypes.string_at(self._buffer, int(size))

    def add_flow(self, routes: RouteDag) -> None:  # noqa: B027 - only some need to know
        """Flows are numbered in the order of these calls."""

    @abstractmethod
    def header(self, flow: int, route: Route, nodes: bytes) -> tuple[bytes, int]:
        """The nodes to name, and the feedback to ask for. `nodes` are the route's own."""

    @abstractmethod
    def plain_header(self, nodes: list[int]) -> bytes:
        """The nodes to name in a frame that is no flow's, and has no report."""

    @abstractmethod
    def read(
        self, flow: int, route: Route, feedback: int, verdict: int, size: float
    ) -> tuple[list[float], int]:
        """The delay of each hop in the report that has just come, and the verdict."""


class StrictForwarding(Forwarding):
    """Each hop is an acknowledged frame to the route's next node, and each packet is reported."""

    _ANYPATH = False

    def header(self, flow: int, route: Route, nodes: bytes) -> tuple[bytes, int]:
        return nodes, self._feedback

    def plain_header(self, nodes: list[int]) -> bytes:
        return array("H", nodes).tobytes()

    def read(
        self, flow: int, route: Route, feedback: int, verdict: int, size: float
    ) -> tuple[list[float], int]:
        return self._buffer[: len(route)], verdict


class AnypathForwarding(Forwarding):
    """Each hop is a broadcast that a backup forwarder may take on, and reports are sparse."""

    _ANYPATH = True

    def __init__(self, log: PacketLog, graph: nx.Graph, hooks: tuple[int, int, int]) -> None:
        super().__init__(log, graph, hooks)
        scenario = log.radios.scenario
        self._backups = BackupForwarders(graph)
        bits = native().AddressBits(log.radios.pointer)
        self._room = room_for_forwarders(scenario.payload_bytes, bits)
        size = phy.frame_bytes(scenario.payload_bytes)
        self._attempt_ms = phy.attempt_ms(size, scenario.mac.min_backoff_exponent)
        self._flows: list[AnypathFlow] = []

    def add_flow(self, routes: RouteDag) -> None:
        self._flows.append(AnypathFlow(routes, self._backups, self._room, self._attempt_ms))

    def header(self, flow: int, route: Route, nodes: bytes) -> tuple[bytes, int]:
        own = self._flows[flow]
        sparing = self._feedback == INBAND and not own.pacing.asks()
        return own.list_of(route).encoded, FAILURES_ONLY if sparing else self._feedback

    def plain_header(self, nodes: list[int]) -> bytes:
        return forwarder_list(nodes[0], [[node] for node in nodes[1:]]).encoded

    def read(
        self, flow: int, route: Route, feedback: int, verdict: int, size: float
    ) -> tuple[list[float], int]:
        own = self._flows[flow]
        if verdict == SILENT and feedback == FAILURES_ONLY:
            return own.presumed_ms(route), DELIVERED
        return own.read(route, self.handed_over(size), verdict == DELIVERED), verdict


FORWARDINGS: dict[str, type[Forwarding]] = {
    "strict": StrictForwarding,
    "anypath": AnypathForwarding,
}

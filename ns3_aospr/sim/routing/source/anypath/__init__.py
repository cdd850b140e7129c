"""Anypath forwarding: broadcasts that the best listed receiver carries on, and sparse reports."""

from array import array

import networkx as nx

from .....learning.ours.backups import BackupForwarders
from .....learning.routes.dag import RouteDag
from .....network import phy
from ....native.loader import native
from ....radio.radios import Radios
from ..forwarding import Forwarding, Header, Outcome, Verdict
from ..messages import Feedback, Message
from .flow import AnypathFlow, forwarder_list, room_for_forwarders


class AnypathForwarding(Forwarding):
    """A frame names the route's nodes with their backups, as a `ForwarderList` orders them."""

    def __init__(self, radios: Radios, graph: nx.Graph) -> None:
        super().__init__(radios, graph)
        scenario = radios.scenario
        self._backups = BackupForwarders(graph)
        bits = native().AddressBits(radios.pointer)
        self._room = room_for_forwarders(scenario.payload_bytes, bits)
        size = phy.frame_bytes(scenario.payload_bytes)
        self._attempt_ms = phy.attempt_ms(size, scenario.mac.min_backoff_exponent)
        self._flows: list[AnypathFlow] = []

    def add_flow(self, routes: RouteDag) -> None:
        self._flows.append(AnypathFlow(routes, self._backups, self._room, self._attempt_ms))

    def feedback_for(self, flow: int) -> int:
        if self.feedback == Feedback.INBAND and not self._flows[flow].pacing.asks():
            return Feedback.FAILURES_ONLY
        return self.feedback

    def header(self, message: Message) -> Header:
        return Header(self._flows[message.flow.number].list_of(message.route).nodes)

    def plain_header(self, nodes: list[int]) -> array:
        return forwarder_list(nodes[0], [[node] for node in nodes[1:]]).nodes

    def read(self, message: Message, verdict: int, report: bytes) -> Outcome:
        own, route = self._flows[message.flow.number], message.route
        if verdict == Verdict.SILENT and message.feedback == Feedback.FAILURES_ONLY:
            return Outcome(own.presumed_ms(route), Verdict.DELIVERED)
        return Outcome(own.read(route, report, verdict == Verdict.DELIVERED), verdict)


FORWARDING = AnypathForwarding

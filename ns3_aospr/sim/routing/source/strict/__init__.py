"""Strict forwarding: each hop is an acknowledged frame, and each packet is reported."""

from array import array

from ..forwarding import Forwarding, Header, Outcome
from ..messages import Message


class StrictForwarding(Forwarding):
    """A frame names its route, and a report holds each hop's delay as a double."""

    def header(self, message: Message) -> Header:
        return Header(message.flow.routes.nodes_of(message.route))

    def plain_header(self, nodes: list[int]) -> array:
        return array("H", nodes)

    def read(self, message: Message, verdict: int, report: bytes) -> Outcome:
        return Outcome(array("d", report).tolist(), verdict)


FORWARDING = StrictForwarding

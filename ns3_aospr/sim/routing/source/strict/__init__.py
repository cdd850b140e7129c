"""Strict forwarding: each hop is an acknowledged frame, and each packet is reported."""

from array import array

from .....learning.routes.dag import Route
from ..forwarding import Forwarding, Outcome


class StrictForwarding(Forwarding):
    """A frame names its route, and a report holds each hop's delay as a double."""

    def header(self, flow: int, route: Route, nodes: array) -> array:
        return nodes

    def plain_header(self, nodes: list[int]) -> array:
        return array("H", nodes)

    def read(self, flow: int, route: Route, feedback: int, verdict: int, report: bytes) -> Outcome:
        return Outcome(array("d", report).tolist(), verdict)


FORWARDING = StrictForwarding

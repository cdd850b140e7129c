"""Corridor forwarding: broadcasts that run downhill along a route, as widely as the source says."""

from array import array
from typing import Any

import networkx as nx
import numpy as np

from .....learning.learner import ROUTED_WIDTHS, Choice, Trip, Width
from .....learning.means import ONE_WAY
from .....learning.routes.dag import RouteDag
from .....streams import stream
from ....native.declarations import enumeration
from ....native.loader import native
from ....radio.radios import Radios
from ..forwarding import Forwarding, Header, Outcome, Verdict
from ..messages import Message
from .flow import CorridorFlow, hop_delays_ms, parse_report

_Width = enumeration("CorridorWidth")
_DEFAULT_WIDTH: Width = "medium"
_BEACON_S = 4  # where nodes move; a walker covers a fifth of a link in this time
_HOPS_A_WAYPOINT = 2


class CorridorForwarding(Forwarding):
    """A frame names every second node of its route, and a wide one names only its destination."""

    def __init__(self, radios: Radios, graph: nx.Graph) -> None:
        super().__init__(radios, graph)
        self._radios = radios
        self._graph = graph
        scenario = radios.scenario
        self._router = scenario.router
        self._beacon_s = self._router.beacon_s or (_BEACON_S if scenario.mobility else 0)
        self._flows: list[CorridorFlow] = []

    def attach(self, forwarder: Any) -> None:
        self._forwarder = forwarder
        links = list(self._graph.edges(data="quality"))
        ends = np.array([link[:2] for link in links], np.int32).ravel()
        chances = np.array([quality**ONE_WAY for *_, quality in links], float)
        copies, beacon_ms = self._router.copies, 1000 * self._beacon_s
        seed = int(stream(self._radios.scenario.seed, "retries").integers(2**62))
        native().SetUpCorridor(forwarder, ends, chances, len(links), copies, beacon_ms, seed)

    def add_flow(self, routes: RouteDag) -> None:
        self._flows.append(CorridorFlow(self._radios.scenario.deadline_ms))
        native().ExpectTraffic(self._forwarder, routes.destination)

    def follows_route(self, choice: Choice) -> bool:
        """Beacons give heights over destinations alone, so there are no waypoints with them."""
        return self._width_of(choice) in ROUTED_WIDTHS and not self._beacon_s

    def header(self, message: Message) -> Header:
        nodes = message.flow.routes.nodes_of(message.route)
        named = _waypoints(nodes) if self.follows_route(message.choice) else [nodes[0], nodes[-1]]
        covered = self._flows[message.flow.number].note_sent(message)
        return Header(array("H", named), _Width[self._width_of(message.choice).upper()], covered)

    def plain_header(self, nodes: list[int]) -> array:
        if not self._beacon_s:
            return array("H", _waypoints(nodes))
        return array("H", [nodes[0], nodes[-1]])

    def read(self, message: Message, verdict: int, report: bytes) -> Outcome:
        nodes = message.flow.routes.nodes_of(message.route)
        trip = Trip(load=native().OthersAirtime(self._forwarder, nodes[0]))
        if verdict != Verdict.DELIVERED:
            return Outcome([np.nan] * len(message.route), verdict, trip)
        path, stuck, arrivals = parse_report(report)
        flow = self._flows[message.flow.number]
        delay_ms, trip.packets = flow.settle(message, arrivals, self._radios.now_ms())
        trip.path, trip.stuck = [*path, nodes[-1]], stuck
        return Outcome(hop_delays_ms(nodes, trip, delay_ms, self._graph), verdict, trip)

    def _width_of(self, choice: Choice) -> Width:
        return self._router.width or choice.width or _DEFAULT_WIDTH


def _waypoints(nodes: "array | list[int]") -> list[int]:
    """With the two ends."""
    return [*nodes[:-2:_HOPS_A_WAYPOINT], nodes[-1]] if len(nodes) > 2 else list(nodes)


FORWARDING = CorridorForwarding

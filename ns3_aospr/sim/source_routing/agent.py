"""Source routing: asks the learners for routes, and tells them what the reports say."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import networkx as nx

from ...learning.dag import Route
from ...learning.learner import Choice, Learner, Report
from ...scenario import phy
from ...scenario.routers import forwarding_of, resends_of
from ...scenario.streams import stream
from ..native import events
from ..score.packet_log import PacketLog
from ..score.records import DATA, PROBE, SHARE
from .forwarding import DELIVERED, DROPPED, FORWARDINGS, NO_FEEDBACK, SILENT

_PATIENCE_MS_A_HOP = 30
_ROUTES_KEPT = 10_000


@dataclass
class Flow:
    """A learner, and the feedback that is being held back from it."""

    number: int
    learner: Learner
    round: int = -1
    due: dict[int, list[tuple[Choice, Report]]] = field(default_factory=lambda: defaultdict(list))
    encoded: dict[Route, bytes] = field(default_factory=dict)

    @cached_property
    def links_into(self) -> dict[int, list[int]]:
        """For each node, the numbers of the links that end at it."""
        links = defaultdict(list)
        for link, (_, receiver) in enumerate(self.learner.routes.links):
            links[receiver].append(link)
        return links


@dataclass(slots=True)
class Message:
    """A packet or probe whose report is awaited."""

    flow: Flow
    choice: Choice
    route: Route
    packet: int
    round: int
    payload: bytes
    copy: int | None
    """How often the packet has been resent before; None for a probe."""
    sent_ms: float
    feedback: int = NO_FEEDBACK
    first_choice: Choice | None = None
    """That of the packet's first copy, once it has been resent."""


class Agent:
    """The Python side of every source. It is called from simulator events."""

    def __init__(
        self,
        log: PacketLog,
        graph: nx.Graph,
        on_delivery: Callable[[int, int, bytes], object] | None = None,
    ) -> None:
        radios = log.radios
        router = radios.scenario.router
        self.flows: list[Flow] = []
        self.routes: list[bytes] = []
        self.on_report: Callable[[Message, Report], object] | None = None
        self.on_share: Callable[[int, int, bytes], object] | None = None
        self._radios = radios
        self._router = router
        self._deadline_ms = radios.scenario.deadline_ms
        self._resends = resends_of(router)
        self._holds_back = bool(router.feedback_delay or router.feedback_jitter)
        self._rng = stream(radios.scenario.seed, "feedback")
        self._awaited: dict[int, Message] = {}

        def delivered(packet: int, node: int, size: float) -> None:
            assert on_delivery
            on_delivery(packet, node, self._forwarding.handed_over(size))

        def shared(packet: int, node: int, size: float) -> None:
            assert self.on_share
            self.on_share(packet, node, self._forwarding.handed_over(size))

        delivery_hook = events.hook(delivered) if on_delivery else events.NO_HOOK
        hooks = (events.hook(self._reported), delivery_hook, events.hook(shared))
        self._forwarding = FORWARDINGS[forwarding_of(router)](log, graph, hooks)
        self._send = self._forwarding.send
        self._begin = log.begin

    def add_flow(self, learner: Learner) -> Flow:
        """A new flow, between the ends of the learner's routes."""
        self._forwarding.add_flow(learner.routes)
        self.flows.append(Flow(len(self.flows), learner))
        return self.flows[-1]

    def advance(self, flow: Flow) -> None:
        """Starts the flow's next round: delayed feedback that is due reaches the learner."""
        flow.round += 1
        for choice, report in flow.due.pop(flow.round, ()):
            flow.learner.update(choice, report)

    def send(self, flow: Flow, choice: Choice, payload: bytes, window_ms: float) -> int:
        """Sends this round's packet, and its probes spread over the window. Returns its number."""
        if not isinstance(choice, Choice):
            name = type(flow.learner).__name__
            raise TypeError(f"{name}.choose must return a Choice, not {choice!r}")
        packet = self._begin(flow.number, flow.round)
        now_ms = self._radios.now_ms()
        first = Message(flow, choice, tuple(choice.route), packet, flow.round, payload, 0, now_ms)
        self.routes.append(self._launch(first, 0))
        for number, route in enumerate(choice.probes, 1):
            blank = bytes(len(payload))
            probe = Message(flow, choice, tuple(route), packet, flow.round, blank, None, 0)
            self._launch(probe, window_ms * number / (len(choice.probes) + 1))
        return packet

    def skip(self, flow: Flow) -> None:
        """Counts this round's packet as lost, since its source is down."""
        self._begin(flow.number, flow.round)
        self.routes.append(b"")

    def send_unreported(
        self, kind: int, packet: int, nodes: list[int], payload: bytes, after_ms: float = 0
    ) -> None:
        """Sends a SHARE or PROBE frame along these nodes, with no report."""
        assert kind in (SHARE, PROBE)
        named = self._forwarding.plain_header(nodes)
        self._send(
            kind, packet, 0, named, len(nodes), payload, len(payload), NO_FEEDBACK, after_ms, 0
        )

    def tell(self, flow: Flow, choice: Choice, report: Report, of_round: int) -> None:
        """Gives a report to the flow's learner, now or after the feedback delay."""
        wait = self._router.feedback_delay
        if self._router.feedback_jitter:
            wait += int(self._rng.integers(self._router.feedback_jitter + 1))
        if wait and of_round + wait >= flow.round:
            flow.due[of_round + wait + 1].append((choice, report))
        else:
            flow.learner.update(choice, report)

    def _launch(self, message: Message, after_ms: float) -> bytes:
        route, payload = message.route, message.payload
        encoded = message.flow.encoded.get(route) or self._encode(message.flow, route)
        named, message.feedback = self._forwarding.header(message.flow.number, route, encoded)
        if not message.choice.asks_for_report:
            message.feedback = NO_FEEDBACK
        number = self._send(
            PROBE if message.copy is None else DATA,
            message.packet,
            message.copy or 0,
            named,
            len(named) // 2,
            payload,
            len(payload),
            message.feedback,
            after_ms,
            max(2 * self._deadline_ms, _PATIENCE_MS_A_HOP * len(route)),
        )
        if message.feedback:
            self._awaited[number] = message
        return encoded

    @staticmethod
    def _encode(flow: Flow, route: Route) -> bytes:
        routes = flow.learner.routes
        known = all(link in range(len(routes.links)) for link in route)
        nodes = routes.nodes_of(route) if known else ()
        joined = known and [routes.links[link] for link in route] == list(pairwise(nodes))
        if not joined or nodes[-1] != routes.destination or len(route) > routes.max_hops:
            raise ValueError(
                f"{type(flow.learner).__name__} chose {route}, which is not one of its routes: a "
                "route lists numbers of routes.links, from the source to the destination"
            )
        if len(flow.encoded) > _ROUTES_KEPT:
            flow.encoded.clear()
        flow.encoded[route] = array("H", nodes).tobytes()
        return flow.encoded[route]

    def _reported(self, number: int, verdict: int, size: float) -> None:
        message = self._awaited.pop(number)
        deadline_ms = self._deadline_ms
        delays_ms, verdict = self._forwarding.read(
            message.flow.number, message.route, message.feedback, verdict, size
        )
        losses = [1.0 if ms >= deadline_ms else ms / deadline_ms for ms in delays_ms]
        report = Report(message.route, losses, verdict == SILENT)
        self.tell(message.flow, message.choice, report, message.round)
        if self.on_report:
            self.on_report(message, report)
        if verdict == DROPPED and message.copy is not None and message.copy < self._resends:
            self._resend(message, delays_ms)
        elif verdict == DELIVERED and (message.first_choice or math.inf in delays_ms):
            self._tell_of_recovery(message)

    def _tell_of_recovery(self, message: Message) -> None:
        """The source knows only that the packet arrived before its report did."""
        loss = (self._radios.now_ms() - message.sent_ms) / self._deadline_ms
        is_probe = message.copy is None
        if loss < 1 and not is_probe and not self._holds_back:
            message.flow.learner.note_recovery(message.first_choice or message.choice, loss)

    def _resend(self, message: Message, delays_ms: list[float]) -> None:
        routes = message.flow.learner.routes
        size = phy.frame_bytes(len(message.payload), routes.min_hops)
        hop_ms = phy.attempt_ms(size, self._radios.scenario.mac.min_backoff_exponent)
        soonest_ms = self._radios.now_ms() + routes.min_hops * hop_ms
        if self._holds_back or soonest_ms >= message.sent_ms + self._deadline_ms:
            return  # a copy that comes too late would only get in the next packet's way
        last_known = max(hop for hop, ms in enumerate(delays_ms) if not math.isnan(ms))
        failed = message.route[last_known]
        beyond = routes.links[failed][1]
        avoid = message.flow.links_into[beyond]
        choice = message.flow.learner.reroute(
            [failed] if beyond == routes.destination else [*avoid]
        )
        message.first_choice = message.first_choice or message.choice
        message.choice, message.route = choice, tuple(choice.route)
        message.copy = (message.copy or 0) + 1
        self._launch(message, 0)

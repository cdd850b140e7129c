"""Source routing: asks the learners for routes, and tells them what the reports say."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx

from ....errors import PluginError
from ....learning.learner import Choice, Learner, Report
from ....learning.routes.dag import Route
from ....network import phy
from ....scenario.keys.routers import forwarding_of, resends_of
from ....streams import stream
from ...native import events
from ...native.loader import native
from ...score.packet_log import PacketLog
from ...score.records import DATA, PROBE, SHARE
from .forwarding import Verdict, new_forwarding
from .messages import SEQUENCE_NUMBERS, Feedback, Flow, Message

_PATIENCE_DEADLINES = 2  # for a report: one out and one back
_PATIENCE_MS_A_HOP = 30  # or this, if it is longer: a hop with all its retries, and its report

OnPayload = Callable[[int, int, bytes], object]
"""Is told the packet's number, the node that it has reached, and the payload."""


class Agent:
    """The Python side of every source. It is called from simulator events."""

    def __init__(
        self,
        log: PacketLog,
        graph: nx.Graph,
        on_delivery: OnPayload | None = None,
    ) -> None:
        radios = log.radios
        router = radios.scenario.router
        self.flows: list[Flow] = []
        self.routes: list[bytes] = []
        self.on_report: Callable[[Message, Report], object] | None = None
        self.on_share: OnPayload | None = None
        self._radios = radios
        self._router = router
        self._deadline_ms = radios.scenario.deadline_ms
        self._resends = resends_of(router)
        self._holds_back = bool(router.feedback_delay or router.feedback_jitter)
        self._rng = stream(radios.scenario.seed, "feedback")
        self._awaited: dict[int, Message] = {}
        self._message_numbers = itertools.count()
        self._copy_bits = self._resends.bit_length()
        self._sequences: dict[int, int] = defaultdict(int)
        """Each source's next. It survives a crash, or new frames would be taken for duplicates."""
        self._forwarding = new_forwarding(radios, graph)
        self._begin = log.begin
        forwarder = native().NewForwarder(
            forwarding_of(router).name,
            radios.pointer,
            log.pointer,
            feedback=self._forwarding.feedback,
            copyBits=self._copy_bits,
            reported=events.hook(self._reported, "Reported"),
            delivered=_payload_hook(on_delivery) if on_delivery else events.NO_HOOK,
            shared=_payload_hook(self._shared),
        )
        self._forwarding.attach(forwarder)
        self._send = partial(native().SendAlong, forwarder)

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
            raise PluginError(f"{name}.choose must return a Choice, not {choice!r}")
        packet, source = self._begin(flow.number, flow.round), flow.learner.routes.source
        now_ms = self._radios.now_ms()

        def message(route: Route, payload: bytes, copy: int | None) -> Message:
            sequence = self._next_sequence(source)
            return Message(flow, choice, route, packet, flow.round, payload, copy, now_ms, sequence)

        first = message(tuple(choice.route), payload, copy=0)
        nodes = flow.routes.nodes_of(first.route)
        self.routes.append(nodes.tobytes() if self._forwarding.follows_route(choice) else b"")
        self._launch(first, after_ms=0)
        flow.asked_in_band = first.feedback == Feedback.INBAND
        for number, route in enumerate(choice.probes, 1):
            probe = message(tuple(route), bytes(len(payload)), copy=None)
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
            next(self._message_numbers),
            kind,
            packet,
            0,
            self._next_sequence(nodes[0]),
            named,
            len(named),
            payload,
            len(payload),
            Feedback.NONE,
            after_ms,
            0,
            0,
            0,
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

    def _next_sequence(self, source: int) -> int:
        """The numbers up to the next one are kept for the packet's resends."""
        sequence = self._sequences[source]
        self._sequences[source] = (sequence + (1 << self._copy_bits)) % SEQUENCE_NUMBERS
        return sequence

    def _launch(self, message: Message, after_ms: float) -> None:
        flow, route, copy = message.flow, message.route, message.copy or 0
        asks = message.choice.asks_for_report
        message.feedback = self._forwarding.feedback_for(flow.number) if asks else Feedback.NONE
        named, width, covered = self._forwarding.header(message)
        number = next(self._message_numbers)
        self._send(
            number,
            PROBE if message.copy is None else DATA,
            message.packet,
            copy,
            message.sequence + copy,
            named,
            len(named),
            message.payload,
            len(message.payload),
            message.feedback,
            after_ms,
            max(_PATIENCE_DEADLINES * self._deadline_ms, _PATIENCE_MS_A_HOP * len(route)),
            width,
            covered,
        )
        if message.feedback != Feedback.NONE:
            self._awaited[number] = message

    def _shared(self, packet: int, node: int, payload: bytes) -> None:
        assert self.on_share
        self.on_share(packet, node, payload)

    def _reported(self, event: Any) -> None:
        message = self._awaited.pop(event.message)
        deadline_ms, content = self._deadline_ms, event.bytes[: event.size]
        delays_ms, verdict, trip = self._forwarding.read(message, event.verdict, content)
        losses = [1.0 if ms >= deadline_ms else ms / deadline_ms for ms in delays_ms]
        report = Report(message.route, losses, verdict == Verdict.SILENT, trip=trip)
        self.tell(message.flow, message.choice, report, message.round)
        if self.on_report:
            self.on_report(message, report)
        if verdict == Verdict.DROPPED and message.copy is not None and message.copy < self._resends:
            self._resend(message, delays_ms)
        elif verdict == Verdict.DELIVERED and (message.first_choice or math.inf in delays_ms):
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
        self._launch(message, after_ms=0)


def _payload_hook(function: OnPayload) -> int:
    def call(event: Any) -> None:
        function(event.packet, event.node, event.payload[: event.size])

    return events.hook(call, "Delivered")

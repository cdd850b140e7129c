"""The flows of a user's script, each with its learner, on one agent."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...learning.learner import Report
from ...learning.routes.dag import RouteDag
from ...network.network import Network
from ...scenario.keys import schema
from ...scenario.keys.schema import Scenario
from ...scenario.learners import LearnerClass, build_learner
from ...scenario.routes import routes_of
from ...streams import stream
from ..jamming.jamming import Jamming
from ..routing.source.agent import Agent, OnPayload
from ..routing.source.messages import Message
from ..score.packet_log import PacketLog
from ..score.records import RawRecords


class Sent(NamedTuple):
    """How a packet has set out."""

    hops: int
    awaits_report: bool
    """Whether a report will come back through the relays, if the packet arrives."""


class Sources:
    """A flow is known by its number. Each packet that it sends is a round of its learner."""

    def __init__(self, log: PacketLog, network: Network, own: LearnerClass | None) -> None:
        self.log = log
        self.network = network
        self.scenario = log.radios.scenario
        self.on_good_report: Callable[[int], object] | None = None
        """Is told a packet's number when its source hears that every hop has succeeded."""
        self._own = own
        self._agent = self._new_agent()
        self._receivers: list[OnPayload] = []  # by flow
        self._flows: list[int] = []  # by packet
        self._payloads_bytes = bytearray()

    @property
    def packets_sent(self) -> int:
        """Also the number of the next one."""
        return len(self._flows)

    def make_room(self, payload_bytes: int) -> None:
        """Lets frames carry this much. A forwarding sizes its headers once, so it is made anew."""
        if self.packets_sent:
            raise InputError("call net_devices() before the helper has sent its first packet")
        if payload_bytes > self.scenario.payload_bytes:
            larger = self.scenario.model_copy(update={"payload_bytes": payload_bytes})
            self.log.radios = replace(self.log.radios, scenario=larger)
            flows = self._agent.flows
            self._agent = self._new_agent()
            for flow in flows:
                self._agent.add_flow(flow.learner)

    def routes_between(self, source: int, destination: int, scenario: Scenario) -> RouteDag:
        """Those that a learner would choose from. Raises InputError if there are none."""
        ends = schema.Flow(source=str(source), destination=str(destination))
        routes, fixed = routes_of(ends, "flow", scenario, self.network)
        return fixed or routes

    def add_flow(self, routes: RouteDag, scenario: Scenario, receiver: OnPayload) -> int:
        """Returns its number. `scenario` gives its learner the size of its payloads."""
        rng = stream(scenario.seed, "learner", len(self._agent.flows))
        learner = build_learner(scenario, routes, rng, self._own)
        self.log.add_flow(routes.source, routes.destination)
        self._receivers.append(receiver)
        return self._agent.add_flow(learner).number

    def send(self, number: int, payload: bytes) -> Sent:
        """Sends a packet of the flow with this number, now."""
        flow = self._agent.flows[number]
        self._agent.advance(flow)
        self._flows.append(number)
        self._payloads_bytes.append(len(payload))
        choice = flow.learner.choose()
        self._agent.send(flow, choice, payload, self.scenario.slot_ms)
        return Sent(len(choice.route), flow.asked_in_band)

    def round_of(self, number: int) -> int:
        """That of the flow's next packet."""
        return self._agent.flows[number].round + 1

    def records(self, jamming: Jamming) -> RawRecords:
        """Of all that has been sent so far."""
        records = self.log.records(self._agent.routes, jamming.bursts(), jamming.kinds)
        records.payloads_bytes = np.array(self._payloads_bytes, np.uint8)
        return records

    def _new_agent(self) -> Agent:
        agent = Agent(self.log, self.network.graph, self._delivered)
        agent.on_report = self._reported
        return agent

    def _reported(self, message: Message, report: Report) -> None:
        is_probe = message.copy is None
        if self.on_good_report and not is_probe and all(loss < 1 for loss in report.losses):
            self.on_good_report(message.packet)

    def _delivered(self, packet: int, node: int, payload: bytes) -> None:
        self._receivers[self._flows[packet]](packet, node, payload)

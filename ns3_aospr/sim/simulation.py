"""Runs a prepared scenario in this process's simulator."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..scenario.ground import SETTLE_MS
from ..scenario.prepared import PreparedScenario
from ..scenario.routers import kind_of
from .builtin.install import install_builtin, warmup_ms
from .jamming.jamming import Jamming
from .native import events
from .radio.radios import build_radios
from .score.packet_log import PacketLog
from .score.records import RawRecords
from .source_routing.agent import Agent
from .source_routing.install import install_source_routing

Progress = Callable[[float], object]
"""Is told the share of the work that is done. Its being called also shows that a run is alive."""

_STEP_MS = 5000
_STEP_ROUNDS = 20
_LOOKS = 100


class Simulation:
    """A scenario's network under its jammers, ready for traffic.

    With `stretches`, nothing happens outside those rounds: a cheap sample of the whole.
    """

    def __init__(
        self, prepared: PreparedScenario, stretches: Sequence[range] | None = None
    ) -> None:
        scenario = prepared.scenario
        warms_up = kind_of(scenario.router).builtin
        self.prepared = prepared
        self.radios = build_radios(prepared, warmup_ms(prepared) if warms_up else SETTLE_MS)
        self.log = PacketLog(self.radios)
        self._stretches = stretches or [range(scenario.rounds)]
        self._routes: list[bytes] = []
        self._jamming = Jamming(self.radios)
        overhang = math.ceil(scenario.deadline_ms / scenario.slot_ms) - 1  # the last packet's life
        jammed = stretches or [range(scenario.rounds + overhang)]
        for attack in prepared.attacks:
            self._jamming.add(attack, list(jammed))

    def add_flows(self) -> None:
        """The scenario's traffic: each round, a packet of each flow, evenly spaced."""
        scenario, flows = self.prepared.scenario, len(self.prepared.route_sets)
        if kind_of(scenario.router).builtin:
            send = install_builtin(self.prepared, self.log)
        else:
            agent = Agent(self.log, self.prepared.network.graph)
            self._routes = agent.routes
            send = install_source_routing(self.prepared, self.radios, agent)
        for flow in range(flows):
            self._each_round(partial(send, flow), flow * scenario.slot_ms / flows)

    def run(self, progress: Progress, give_up: Callable[[np.ndarray], bool] | None = None) -> bool:
        """Runs to the end, or until `give_up` says so of the packets whose deadline has passed."""
        scenario, radios = self.prepared.scenario, self.radios
        traffic_ms = scenario.rounds * scenario.slot_ms
        end_ms = radios.origin_ms + traffic_ms + SETTLE_MS + 2 * scenario.deadline_ms
        steps = math.ceil(end_ms / min(_STEP_MS, _STEP_ROUNDS * scenario.slot_ms))
        for step in range(1, steps + 1):
            now_ms = end_ms * step / steps
            events.run_until(now_ms)
            progress(min(max(0, now_ms - radios.origin_ms) / traffic_ms, 1))
            if (
                give_up
                and step % math.ceil(steps / _LOOKS) == 0
                and give_up(self.settled_packets())
            ):
                return False
        return True

    def settled_packets(self) -> np.ndarray:
        """The packets whose deadline has passed."""
        packets = self.log.packets()
        oldest_open_ms = (
            self.radios.now_ms() + self.radios.origin_ms - self.radios.scenario.deadline_ms
        )
        return packets[packets["sent_ns"] / 1e6 < oldest_open_ms]

    def records(self) -> RawRecords:
        """All that has happened."""
        ends = [(routes.source, routes.destination) for routes in self.prepared.route_sets]
        records = self.log.records(ends, self._routes, self._jamming.bursts(), self._jamming.kinds)
        records.addresses = self.log.addresses()
        return records

    def _each_round(self, function: Callable[[int], object], offset_ms: float) -> None:
        first_ms = self.radios.origin_ms + offset_ms
        for stretch in self._stretches:
            events.repeat(function, first_ms, self.prepared.scenario.slot_ms, stretch)


def simulate(
    prepared: PreparedScenario, progress: Progress = lambda share: None, pcap: bool = False
) -> RawRecords:
    """One whole run. It destroys whatever the simulator held before."""
    simulation = Simulation(prepared)
    if pcap:
        simulation.log.keep_frames()
    simulation.add_flows()
    simulation.run(progress)
    return simulation.records()

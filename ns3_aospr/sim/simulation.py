"""Runs a prepared scenario in this process's simulator."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ..scenario.ground import SETTLE_MS
from ..scenario.keys.routers import kind_of
from ..scenario.keys.schema import Scenario
from ..scenario.prepared import PreparedScenario
from .jamming.jamming import Jamming
from .native import events
from .radio.radios import build_radios
from .routing.builtin.install import install_builtin, warmup_ms
from .routing.builtin.warm_up import busy_warmup_ms
from .routing.python.install import install_protocol
from .routing.source.agent import Agent
from .routing.source.install import Guest, install_source_routing
from .score.packet_log import PacketLog
from .score.records import RawRecords
from .score.totals.fates import Fates
from .score.totals.tally import SummaryRecords, Tally

Progress = Callable[[float], object]
"""Is told the share of the work that is done. Its being called also shows that a run is alive."""

_STEP_MS = 5000
_STEP_ROUNDS = 20
_BATCH_PACKETS = 4096
_QUIET_WORK = 0.02  # of a second of warm-up with little on the air, against a busy second


def _untold(share: float) -> None:
    pass


class Simulation:
    """A scenario's network under its jammers, ready for traffic.

    With `stretches`, nothing happens outside those rounds: a cheap sample of the whole.
    """

    def __init__(
        self, prepared: PreparedScenario, stretches: Sequence[range] | None = None
    ) -> None:
        scenario = prepared.scenario
        self.prepared = prepared
        self.radios = build_radios(prepared, _origin_ms(prepared))
        self.log = PacketLog(self.radios)
        for routes in prepared.route_sets:
            self.log.add_flow(routes.source, routes.destination)
        traffic_ms = scenario.rounds * scenario.slot_ms
        self.end_ms = self.radios.origin_ms + traffic_ms + SETTLE_MS + 2 * scenario.deadline_ms
        self._busy_from_ms = self.radios.origin_ms
        if kind_of(scenario.router).builtin:
            self._busy_from_ms -= busy_warmup_ms(prepared)
        self._taken_until_ms = 0.0
        self._stretches = stretches or [range(scenario.rounds)]
        self._routes: list[bytes] = []
        self._jamming = Jamming(self.radios)
        overhang = math.ceil(scenario.deadline_ms / scenario.slot_ms) - 1  # the last packet's life
        jammed = stretches or [range(scenario.rounds + overhang)]
        for attack in prepared.attacks:
            self._jamming.add(attack, list(jammed))

    def add_flows(self, guest: Guest | None = None, progress: Progress = _untold) -> None:
        """The scenario's traffic: each round, a packet of each flow, evenly spaced."""
        scenario, flows = self.prepared.scenario, len(self.prepared.route_sets)
        if kind_of(scenario.router).builtin:
            send = install_builtin(self.prepared, self.log)
        elif kind_of(scenario.router).protocol:
            send = install_protocol(self.prepared, self.log)
        else:
            agent = Agent(self.log, self.prepared.network.graph)
            self._routes = agent.routes
            flow_added = partial(progress, 0)  # a learner on a large network takes a second to make
            send = install_source_routing(self.prepared, self.radios, agent, guest, flow_added)
        for flow in range(flows):
            self._each_round(partial(send, flow), flow * scenario.slot_ms / flows)

    def run(
        self, progress: Progress, after_step: Callable[[], object] = lambda: None
    ) -> RawRecords:
        """Runs to the end, and gives the records that the scenario was prepared for.

        `progress` is called by the wall clock, and `after_step` at the same points in every run.
        """
        if self.prepared.records == "full":
            for _ in self.steps(progress):
                after_step()
            return self.records()
        tally = Tally(self.records(), summary=True)
        for step, steps in self.steps(progress):
            after_step()
            if part := self.take_old() if step < steps else self._take():
                tally.add(part, Fates(part))
        return SummaryRecords(**vars(self.records()), tally=tally)

    def steps(self, progress: Progress) -> Iterator[tuple[int, int]]:
        """Runs to the end, and after each few rounds yields (steps done, steps in all)."""
        scenario = self.prepared.scenario
        whole = self._work_until(self.radios.origin_ms + scenario.rounds * scenario.slot_ms)

        def advanced(now_ms: float) -> None:
            progress(min(self._work_until(now_ms) / whole, 1))

        advanced(0)  # setting up is done
        steps = math.ceil(self.end_ms / min(_STEP_MS, _STEP_ROUNDS * scenario.slot_ms))
        for step in range(1, steps + 1):
            now_ms = self.end_ms * step / steps
            events.run_until(now_ms, advanced)
            advanced(now_ms)
            yield step, steps

    def records(self, sent_before_ms: float = math.inf) -> RawRecords:
        """All that has happened and has not been taken, to the packets sent before this time."""
        bursts, kinds = self._jamming.bursts(), self._jamming.kinds
        records = self.log.records(self._routes, bursts, kinds, sent_before_ms)
        records.addresses = self.log.addresses()
        return records

    def take_old(self) -> RawRecords | None:
        """Takes the packets that are long over, if it is time to. That keeps memory constant."""
        scenario, now_ms = self.prepared.scenario, self.radios.now_ms()
        life_ms = packet_life_ms(scenario)
        batch_ms = _BATCH_PACKETS / len(self.prepared.route_sets) * scenario.slot_ms
        if now_ms - life_ms < self._taken_until_ms + max(life_ms, batch_ms):
            return None
        self._taken_until_ms = now_ms - life_ms
        return self._take(self._taken_until_ms)

    def _work_until(self, now_ms: float) -> float:
        quiet_ms = min(now_ms, self._busy_from_ms)
        return _QUIET_WORK * quiet_ms + (now_ms - quiet_ms)

    def _take(self, sent_before_ms: float = math.inf) -> RawRecords:
        records = self.records(sent_before_ms)
        self.log.forget(len(records.packets))
        del self._routes[: len(records.packets)]
        self._jamming.forget()
        return records

    def _each_round(self, function: Callable[[int], object], offset_ms: float) -> None:
        first_ms = self.radios.origin_ms + offset_ms
        for stretch in self._stretches:
            events.repeat(function, first_ms, self.prepared.scenario.slot_ms, stretch)


def _origin_ms(prepared: PreparedScenario) -> float:
    """When the first packet leaves: after the warm-up, if the router has one."""
    router = prepared.scenario.router
    if kind_of(router).builtin:
        return warmup_ms(prepared)
    return 1000 * router.warmup_s if kind_of(router).protocol else SETTLE_MS


def packet_life_ms(scenario: Scenario) -> float:
    """Far longer than any router of ours holds a packet back."""
    return max(300_000, 200 * scenario.slot_ms, 10 * scenario.deadline_ms)


def simulate(
    prepared: PreparedScenario, progress: Progress = _untold, pcap: bool = False
) -> RawRecords:
    """One whole run. It destroys whatever the simulator held before."""
    simulation = Simulation(prepared)
    if pcap:
        simulation.log.keep_frames()
    simulation.add_flows(progress=progress)
    return simulation.run(progress)

"""Runs a prepared scenario in this process's simulator."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..scenario.learners import build_learner, build_team
from ..scenario.prepared import PreparedScenario
from ..scenario.routers import kind_of
from . import builtin, loader
from .agent import Agent
from .exchange import Exchange
from .jamming import Jamming
from .records import PROBE, RawRecords
from .stage import Stage, build_stage
from .streams import stream

Progress = Callable[[float], object]
"""Is told the share of the work that is done. Its being called also shows that a run is alive."""

_SETTLE_MS = 1000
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
        self.stage = build_stage(prepared, builtin.warmup_ms(prepared) if warms_up else _SETTLE_MS)
        self._stretches = stretches or [range(scenario.rounds)]
        self._routes: list[bytes] = []
        self._jamming = Jamming(self.stage)
        overhang = math.ceil(scenario.deadline_ms / scenario.slot_ms) - 1  # the last packet's life
        jammed = stretches or [range(scenario.rounds + overhang)]
        for attack in prepared.attacks:
            self._jamming.add(attack, list(jammed))

    def add_flows(self) -> None:
        """The scenario's traffic: each round, a packet of each flow, evenly spaced."""
        scenario, flows = self.prepared.scenario, len(self.prepared.route_sets)
        if kind_of(scenario.router).builtin:
            send = builtin.install(self.prepared, self.stage)
        else:
            send = self._source_routing(self.stage)
        for flow in range(flows):
            self._each_round(partial(send, flow), flow * scenario.slot_ms / flows)

    def add_survey(self, links: Sequence[tuple[int, int]], hops: int) -> None:
        """No flows: each round, single frames on `hops` of these links, taken in random turns."""
        scenario = self.prepared.scenario
        agent, rng = Agent(self.stage), stream(scenario.seed, "survey")
        payload = bytes(scenario.payload_bytes + 2 * (hops - 1))  # as long as a data frame
        each = max(1, min(hops, int(scenario.slot_ms / 8)))
        waiting: list[int] = []

        def measure(number: int) -> None:
            packet = self.stage.ledger.Begin(0, number)
            for turn in range(each):
                if not waiting:
                    waiting.extend(rng.permutation(len(links)).tolist())
                after_ms = turn * min(scenario.slot_ms / each, 20)
                agent.send_unreported(PROBE, packet, list(links[waiting.pop()]), payload, after_ms)

        self._each_round(measure, 0)

    def run(self, progress: Progress, give_up: Callable[[np.ndarray], bool] | None = None) -> bool:
        """Runs to the end, or until `give_up` says so of the packets whose deadline has passed."""
        scenario, stage = self.prepared.scenario, self.stage
        traffic_ms = scenario.rounds * scenario.slot_ms
        end_ms = stage.origin_ms + traffic_ms + _SETTLE_MS + 2 * scenario.deadline_ms
        steps = math.ceil(end_ms / min(_STEP_MS, _STEP_ROUNDS * scenario.slot_ms))
        for step in range(1, steps + 1):
            now_ms = end_ms * step / steps
            loader.run_until(now_ms)
            progress(min(max(0, now_ms - stage.origin_ms) / traffic_ms, 1))
            if give_up and step % math.ceil(steps / _LOOKS) == 0:
                packets = stage.packets()
                if give_up(packets[packets["sent_ns"] / 1e6 + scenario.deadline_ms < now_ms]):
                    return False
        return True

    def records(self) -> RawRecords:
        """All that has happened."""
        ends = [(routes.source, routes.destination) for routes in self.prepared.route_sets]
        return collect(self.stage, self._jamming, ends, self._routes)

    def _each_round(self, function: Callable[[int], object], offset_ms: float) -> None:
        first_ms = self.stage.origin_ms + offset_ms
        for stretch in self._stretches:
            loader.repeat(function, first_ms, self.prepared.scenario.slot_ms, stretch)

    def _source_routing(self, stage: Stage) -> Callable[[int, int], None]:
        prepared, scenario = self.prepared, self.prepared.scenario
        route_sets = prepared.fixed_routes or prepared.route_sets
        rngs = [stream(scenario.seed, "learner", flow) for flow in range(len(route_sets))]
        agent = Agent(stage)
        exchange = None
        if kind_of(scenario.router).shares:
            team = build_team(scenario, route_sets, rngs)
            for member in team.members:
                agent.add_flow(member)
            inband = scenario.router.feedback == "inband"
            exchange = Exchange(agent, team, prepared.network.graph, inband)
        else:
            for routes, rng in zip(route_sets, rngs, strict=True):
                agent.add_flow(build_learner(scenario, routes, rng, prepared.own_learner))
        self._routes = agent.routes
        payload, window_ms = bytes(scenario.payload_bytes), scenario.slot_ms / len(route_sets)

        def send(number: int, _round: int) -> None:
            flow = agent.flows[number]
            agent.advance(flow)
            choice = exchange.choice(flow) if exchange else flow.learner.choose()
            agent.send(flow, choice, payload, window_ms)

        return send


def collect(
    stage: Stage, jamming: Jamming, flows: list[tuple[int, int]], routes: list[bytes]
) -> RawRecords:
    """Copies the records out of the simulator."""
    return RawRecords(
        names=stage.names,
        flows=flows,
        deadline_ms=stage.scenario.deadline_ms,
        origin_ms=stage.origin_ms,
        packets=stage.packets(),
        hops=stage.hops(),
        totals=stage.totals(),
        routes=list(routes),
        bursts=jamming.bursts(),
        jammer_kinds=list(jamming.kinds),
        capture=stage.capture(),
    )


def simulate(
    prepared: PreparedScenario, progress: Progress = lambda share: None, pcap: bool = False
) -> RawRecords:
    """One whole run. It destroys whatever the simulator held before."""
    simulation = Simulation(prepared)
    if pcap:
        simulation.stage.ledger.KeepFrames()
    simulation.add_flows()
    simulation.run(progress)
    return simulation.records()

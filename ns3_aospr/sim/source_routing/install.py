"""Gives each of a scenario's flows its learner."""

from collections.abc import Callable

from ...learning.learner import Learner
from ...scenario.learners import build_learner, build_team
from ...scenario.prepared import PreparedScenario
from ...scenario.routers import kind_of
from ...scenario.streams import stream
from ..radio.radios import Radios
from .agent import Agent
from .restarts import SourceCrashes
from .sharing import ReportSharing


def install_source_routing(
    prepared: PreparedScenario, radios: Radios, agent: Agent
) -> Callable[[int, int], None]:
    """Returns send(flow, round)."""
    scenario = prepared.scenario
    route_sets = prepared.fixed_routes or prepared.route_sets
    rngs = [stream(scenario.seed, "learner", flow) for flow in range(len(route_sets))]
    sharing = None
    if kind_of(scenario.router).shares:
        team = build_team(scenario, route_sets, rngs)
        for member in team.members:
            agent.add_flow(member)
        inband = scenario.router.feedback == "inband"
        sharing = ReportSharing(agent, team, prepared.network.graph, inband)
    else:
        for routes, rng in zip(route_sets, rngs, strict=True):
            agent.add_flow(build_learner(scenario, routes, rng, prepared.own_learner))
    payload, window_ms = bytes(scenario.payload_bytes), scenario.slot_ms / len(route_sets)

    def renew(number: int) -> Learner:
        learner = build_learner(scenario, route_sets[number], rngs[number], prepared.own_learner)
        return team.replace(number, learner) if sharing else learner

    crashes = SourceCrashes(radios, agent, renew)

    def send(number: int, _round: int) -> None:
        flow = agent.flows[number]
        agent.advance(flow)
        if number in crashes.down:
            agent.skip(flow)
            return
        choice = sharing.choice(flow) if sharing else flow.learner.choose()
        agent.send(flow, choice, payload, window_ms)

    return send

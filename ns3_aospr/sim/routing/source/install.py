"""Gives each of a scenario's flows its learner."""

from collections.abc import Callable
from typing import NamedTuple, cast

from ....learning.learner import Learner
from ....scenario.keys.routers import kind_of
from ....scenario.learners import LearnerClass, build_learner, build_team
from ....scenario.prepared import PreparedScenario
from ....streams import stream
from ...radio.radios import Radios
from .agent import Agent
from .restarts import SourceCrashes
from .sharing import ReportSharing


class Guest(NamedTuple):
    """A learner for one flow alone."""

    flow: int
    learner: LearnerClass
    on_skip: Callable[[], object]
    """Is called in place of `choose` in each round in which the source is down."""


def install_source_routing(
    prepared: PreparedScenario,
    radios: Radios,
    agent: Agent,
    guest: Guest | None = None,
    flow_added: Callable[[], object] = lambda: None,
) -> Callable[[int, int], None]:
    """Returns send(flow, round)."""
    scenario = prepared.scenario
    route_sets = prepared.fixed_routes or prepared.route_sets
    rngs = [stream(scenario.seed, "learner", flow) for flow in range(len(route_sets))]
    users = cast(LearnerClass | None, prepared.own_learner)  # a protocol is installed elsewhere

    def new_learner(number: int) -> Learner:
        own = guest.learner if guest and guest.flow == number else users
        return build_learner(scenario, route_sets[number], rngs[number], own)

    sharing = None
    if kind_of(scenario.router).shares:
        team = build_team(scenario, route_sets, rngs)
        for member in team.members:
            agent.add_flow(member)
        inband = scenario.router.feedback == "inband"
        sharing = ReportSharing(agent, team, prepared.network.graph, inband)
    else:
        for number in range(len(route_sets)):
            agent.add_flow(new_learner(number))
            flow_added()
    payload, window_ms = bytes(scenario.payload_bytes), scenario.slot_ms / len(route_sets)

    def renew(number: int) -> Learner:
        learner = new_learner(number)
        return team.replace(number, learner) if sharing else learner

    crashes = SourceCrashes(radios, agent, renew)

    def send(number: int, _round: int) -> None:
        flow = agent.flows[number]
        agent.advance(flow)
        if number in crashes.down:
            if guest and guest.flow == number:
                guest.on_skip()
            agent.skip(flow)
            return
        choice = sharing.choice(flow) if sharing else flow.learner.choose()
        agent.send(flow, choice, payload, window_ms)

    return send

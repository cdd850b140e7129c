"""Builds the learners that a scenario's [router] table asks for."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..learning.declaration import FlowFacts
from ..learning.learner import Learner
from ..learning.means import HopModel
from ..learning.paper.batching import Batched
from ..learning.paper.sharing import Team
from ..learning.routes.dag import RouteDag
from ..network import phy
from .keys.routers import budget_of, forwarding_of, kind_of, resends_of
from .keys.schema import Scenario

LearnerClass = Callable[..., Learner]


def build_learner(
    scenario: Scenario, routes: RouteDag, rng: np.random.Generator, own: LearnerClass | None = None
) -> Learner:
    """The learner of one flow. A fixed router must be given a set of one route."""
    router, kind = scenario.router, kind_of(scenario.router)
    if own:
        if hasattr(own, "class_for_flow"):  # a trained policy serves only the flow that it knows
            own = own.class_for_flow(scenario, routes, rng)
        learner = own(routes, rng, **router.options)
    else:
        assert kind.build
        learner = kind.build(_facts(scenario, routes, rng), router)
    if router.batch == 1 or not kind.learns:
        return learner
    return Batched(learner, None if router.batch == "proof" else router.batch)


def build_team(
    scenario: Scenario, route_sets: Sequence[RouteDag], rngs: Sequence[np.random.Generator]
) -> Team:
    """The learners of all flows, for a router that shares measurements."""
    members: list[Any] = [
        build_learner(scenario, *flow) for flow in zip(route_sets, rngs, strict=True)
    ]
    return Team(members, budget_of(scenario.router), bool(kind_of(scenario.router).coordinated))


def _facts(scenario: Scenario, routes: RouteDag, rng: np.random.Generator) -> FlowFacts:
    router, mac = scenario.router, scenario.mac
    size = phy.frame_bytes(scenario.payload_bytes, routes.min_hops)
    attempt_ms = phy.attempt_ms(size, mac.min_backoff_exponent)
    hop = HopModel(min(1, attempt_ms / scenario.deadline_ms), mac.max_retries + 1)
    recovers = resends_of(router) > 0 or forwarding_of(router).recovers
    each_reported = router.feedback == "inband" and forwarding_of(router).reports_each_packet
    gap_ms = scenario.slot_ms / max(1, len(scenario.flows))
    window = gap_ms / scenario.deadline_ms if each_reported else math.inf
    return FlowFacts(routes, rng, scenario.rounds, hop, budget_of(router), recovers, window)

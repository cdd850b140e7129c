"""The guard's bound, and the evasion of a jammer that watches."""

import numpy as np
import pytest
from support import delivered, line, run

from ns3_aospr import Report, RouteDag
from ns3_aospr.learning.guard import Guard
from ns3_aospr.learning.guarded import AosprGuarded

TWO_WAYS = RouteDag([(0, 1), (0, 1)], 0, 1)
ROUNDS = 6000


def regret_against_a_decoy(seed, guard):
    """Link 0 always loses 0.4. Link 1 is free, except whenever the prediction might look at it.

    Like the theorem's adversary, this one knows the learner's state, but not its coming draw.
    """
    learner = AosprGuarded(TWO_WAYS, np.random.default_rng(seed), guard=guard)
    own, fixed = 0, np.zeros(2)
    for _ in range(ROUNDS):
        choice = learner.choose()
        losses = np.array([0.4, TWO_WAYS.weigh(learner.prediction)[0][1] > 0.01])
        learner.update(choice, Report(choice.route, [losses[choice.route[0]]]))
        own, fixed = own + losses[choice.route[0]], fixed + losses
    return own - fixed.min()


@pytest.mark.parametrize("seed", [1, 2])
def test_regret_is_within_the_bound_with_the_guard_and_beyond_it_without(seed):
    bound = Guard(TWO_WAYS, np.random.default_rng(0)).regret_bound(ROUNDS)
    assert bound == pytest.approx(4 * (np.log(2) * 2 * ROUNDS) ** 0.5 + 1)
    assert regret_against_a_decoy(seed, guard=True) < bound
    assert regret_against_a_decoy(seed, guard=False) > 2 * bound


@pytest.mark.parametrize(("predicted", "least", "most"), [(0, 0, 0.02), (1, 0.8, 1)])
def test_the_guard_overrules_a_wrong_prediction_and_soon_trusts_a_right_one(predicted, least, most):
    guard, losses, overruled = Guard(TWO_WAYS, np.random.default_rng(1)), [0.2, 0.7], []
    for _ in range(ROUNDS):
        choice = guard.choose(50.0 * np.eye(2)[predicted])
        guard.update(choice, Report(choice.route, [losses[choice.route[0]]]))
        overruled.append(choice.route != (predicted,))
    assert least <= np.mean(overruled[-2000:]) <= most


def test_it_evades_the_jammer_that_holds_aospr_fast_down():
    names = ("aospr-fast+resend=0", "aospr", "aospr-guarded+resend=0")
    fast, paper, guarded = (delivered(run("predicted", router=name, rounds=1000)) for name in names)
    assert guarded > paper - 0.02 and guarded > fast + 0.1


def test_where_a_route_is_safe_it_is_as_quick_as_aospr_fast():
    names = ("aospr-fast+resend=0", "aospr-guarded+resend=0")
    fast, guarded = (run("mixed", router=name, rounds=500).summary for name in names)
    assert guarded["mean_cost_ms"] < 1.15 * fast["mean_cost_ms"]


@pytest.mark.parametrize(("slot_ms", "least", "most"), [(250, 40, 40), (50, 3, 6)])
def test_reports_thin_out_where_they_would_meet_the_next_packet(slot_ms, least, most):
    scenario = line(10, 70, rounds=40, slot_ms=slot_ms, deadline_ms=60)
    hops = run(scenario, router="aospr-guarded").hops
    assert least <= hops["packet"][hops["kind"] == "report"].nunique() <= most

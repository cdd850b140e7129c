"""The guard's bound, and the evasion of a jammer that watches."""

from dataclasses import replace

import numpy as np
import pytest
from support import delivered, line, run

from ns3_aospr import Choice, Learner, Report, RouteDag
from ns3_aospr.learning.ours.guard import Guard
from ns3_aospr.learning.ours.guarded import AosprGuarded
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate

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


def share_overruled(mended, refunds=True):
    """Link 0 fails half of the time, and link 1 always loses 0.3. The prediction keeps to link 0.

    If a failure is mended for 0.2, link 0 is the better one; if not, it is the worse.
    """
    learner = AosprGuarded(TWO_WAYS, np.random.default_rng(1), guard_refunds=refunds)
    learner._predict = lambda new_block: np.array([50.0, 0])
    fails, overruled = np.random.default_rng(2).random(ROUNDS) < 0.5, []
    for failed in fails:
        choice = learner.choose()
        (link,) = choice.route
        losses = [1.0 if failed else 0.05, 0.3]
        learner.update(choice, Report(choice.route, [losses[link]]))
        if mended and losses[link] == 1:
            learner.note_recovery(choice, 0.2)
        overruled.append(link == 1)
    return np.mean(overruled[-2000:])


def test_the_guard_overrules_a_failing_link_only_if_its_packets_pay_for_it():
    assert share_overruled(mended=True) < 0.02
    assert share_overruled(mended=False) > 0.8
    assert share_overruled(mended=True, refunds=False) > 0.8


@pytest.mark.parametrize(
    ("losses", "paid", "charged"),
    [
        ([0.1, 1, 0.2], 0.5, [0.1, 0.2, 0.2]),
        ([0.1, 1, 1], 0.5, [0.1, 0.2, 0.2]),
        ([0.3, 1, 0.4], 0.5, [0.3, 0, 0.4]),
        ([0.1, 0.1, 0.1], 0.2, [0.1, 0.1, 0.1]),
    ],
)
def test_a_refund_keeps_the_charges_within_what_the_proof_needs(losses, paid, charged):
    guard = Guard(RouteDag([(0, 1), (1, 2), (2, 3)], 0, 3), np.random.default_rng(1))
    choice = guard.choose(np.zeros(3))
    guard.update(choice, Report(choice.route, losses))
    guard.refund(choice, paid)
    assert guard._losses == pytest.approx(charged)
    assert guard._own_loss == pytest.approx(sum(charged))


@pytest.mark.parametrize("feedback", ["inband", "ideal"])
def test_a_learner_is_never_told_that_a_packet_paid_less_than_it_did(feedback):
    chosen, told = [], {}

    class Listener(Learner):
        def choose(self):
            chosen.append(Choice(self.routes.cheapest(np.ones(len(self.routes.links)))))
            return chosen[-1]

        def note_recovery(self, choice, loss):
            assert choice is chosen[-1] and len(chosen) - 1 not in told
            told[len(chosen) - 1] = loss

    overrides = {"router.feedback": feedback, "router.resend": 3, "rounds": 150}
    prepared = replace(prepare(load_scenario("oblivious", overrides)), own_learner=Listener)
    paid = score_records(simulate(prepared)).packets["cost_ms"] / prepared.scenario.deadline_ms
    assert len(told) > 10 and all(paid[packet] <= loss < 1 for packet, loss in told.items())


@pytest.mark.slow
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

import warnings

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env
from support import line, run

import ns3_aospr.gym
from jammers import Jammer
from ns3_aospr import InputError, ResultWarning
from ns3_aospr.learning.paper.aospr import Aospr

ROUTING, JAMMING = "ns3_aospr/Routing-v0", "ns3_aospr/Jamming-v0"


def episode(env, seed):
    """With random actions. Returns the observations, the rewards and the true costs."""
    env.action_space.seed(1)
    steps, truncated = [(env.reset(seed=seed)[0], 0, 0)], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(env.action_space.sample())
        assert observation in env.observation_space and not terminated
        steps.append((observation, reward, info["cost_ms"]))
    return [np.array(column) for column in zip(*steps, strict=True)]


@pytest.mark.parametrize("name", [ROUTING, JAMMING])
@pytest.mark.parametrize("actions", ["weights", "discrete"])
def test_gymnasiums_checker_finds_nothing(name, actions):
    with gymnasium.make(name, rounds=20, actions=actions) as env, warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=actions == "discrete")


@pytest.mark.parametrize("name", [ROUTING, JAMMING])
def test_four_run_side_by_side_and_begin_again(name):
    envs = gymnasium.make_vec(name, 4, "async", rounds=5)
    envs.reset(seed=7)
    envs.action_space.seed(1)
    steps = [envs.step(envs.action_space.sample()) for _ in range(8)]
    envs.close()
    assert [step[3].all() for step in steps] == [False] * 4 + [True] + [False] * 3
    assert len(set(sum(step[4]["cost_ms"] for step in steps[:5]))) == 4


@pytest.mark.parametrize(
    ("scenario", "actions", "overrides"),
    [
        ("mixed", "weights", {}),
        ("siege", "discrete", {"router.resend": 2, "slot_ms": 60}),
        ("oblivious", "weights", {"router.feedback_delay": 3, "router.forwarding": "anypath"}),
        ("mobile", "weights", {}),
    ],
)
def test_a_learners_choices_give_the_packets_of_run(scenario, actions, overrides):
    class Plain(Aospr):
        reroute = ns3_aospr.Learner.reroute

    options = {"rounds": 120, "overrides": overrides}
    with gymnasium.make(ROUTING, scenario=scenario, actions=actions, **options) as env:
        env.reset(seed=5)
        source = env.unwrapped
        learner, choices, cost_ms = Plain(source.routes, source.learner_rng()), {}, 0
        for number in range(120):
            choices[number] = learner.choose()
            cost_ms += env.step(source.action_of(choices[number].route))[4]["cost_ms"]
            for of_round, report in source.reports:
                learner.update(choices.get(of_round, ns3_aospr.Choice(report.links)), report)
        ours = source.result()
    theirs = run(scenario, router=Plain, seed=5, **options)
    pd.testing.assert_frame_equal(ours.packets, theirs.packets)
    pd.testing.assert_frame_equal(ours.hops, theirs.hops)
    assert cost_ms == pytest.approx(theirs.packets["cost_ms"].sum())
    assert theirs.packets["route"].nunique() > 10


@pytest.mark.parametrize("router", ["aospr-anypath", "aodv", "rpl", "zigbee"])
def test_an_attackers_actions_give_the_packets_of_run_in_any_episode(router):
    class InTurn(Jammer):
        def hear(self, frame):
            pass

        def plan(self, round_number):
            return self.whole_slot([round_number // 5 % 4])

    with gymnasium.make(JAMMING, rounds=30, router=router) as env:
        env.reset(seed=9)
        env.step(env.action_space.sample())  # an episode that is given up
        env.reset(seed=3)
        rewards = [env.step(np.eye(4)[number // 5 % 4])[1] for number in range(30)]
        ours = env.unwrapped.result()
    theirs = run("siege", router=router, jammer=InTurn, rounds=30, seed=3)
    pd.testing.assert_frame_equal(ours.hops, theirs.hops)
    assert rewards == pytest.approx(theirs.packets["cost_ms"] / 200)


@pytest.mark.parametrize("name", [ROUTING, JAMMING])
def test_a_seed_repeats_an_episode_while_others_live(name):
    with gymnasium.make(name, rounds=40) as one, gymnasium.make(name, rounds=40) as two:
        first, other, again = episode(one, 3), episode(two, 4), episode(two, 3)
        assert all(map(np.array_equal, first, again)) and not np.array_equal(first[2], other[2])
    with gymnasium.make(name, rounds=2, overrides={"seed": 8}) as env:
        assert env.reset()[1] == {"seed": 8} != env.reset()[1]


def test_the_reward_is_what_the_reports_tell_and_not_the_truth():
    deaf = [{"kind": "periodic", "node": 0, "period_ms": 250, "phase_ms": 7, "duty": 0.9}]
    with gymnasium.make(ROUTING, scenario=line(4, 80, rounds=20)) as env:
        _, rewards, costs_ms = episode(env, 1)
    assert 1 < -200 * rewards.sum() / costs_ms.sum() < 1.3, "a hop's report includes its ACK"
    with gymnasium.make(ROUTING, scenario=line(4, 80, rounds=20, jammers=deaf)) as env:
        _, rewards, costs_ms = episode(env, 1)
    assert rewards.sum() == -20 and costs_ms.sum() < 0.3 * 20 * 200


def test_a_round_is_a_step_while_the_source_is_down_and_among_other_flows():
    failures = [{"kind": "crash", "node": 2, "start_s": 1, "stop_s": 2}]
    flows = [{"source": 0, "destination": 2}, {"source": 2, "destination": 1}]
    scenario = line(3, 80, rounds=12, failures=failures, flows=flows)
    with gymnasium.make(ROUTING, scenario=scenario, flow=1, records="summary") as env:
        observations, _, costs_ms = episode(env, 1)
        assert costs_ms.sum() / 12 == pytest.approx(env.unwrapped.result().flows["mean_cost_ms"][1])
    assert (costs_ms[1:] == 200).tolist() == [False] * 4 + [True] * 4 + [False] * 4
    assert np.array_equal(observations[8], observations[0]), "it comes back knowing nothing"


def test_the_attacker_keeps_to_its_budget_and_hears_the_traffic():
    with gymnasium.make(JAMMING, rounds=3, router="etx") as env:
        env.reset(seed=1)
        heard, on = env.step([-1, 0, -0.5, -1])[0].reshape(-1, 4)[:2]
        assert heard.max() > 0.4 and not on.any()
        assert env.step([0.2, 7, 0.1, 0.5])[0].reshape(-1, 4)[1].tolist() == [0, 1, 0, 1]


def test_the_picture_follows_the_run():
    with gymnasium.make(ROUTING, scenario="siege", rounds=9, render_mode="rgb_array") as env:
        env.reset(seed=1)
        before = env.render()
        for _ in range(4):
            env.step(np.zeros(env.action_space.shape))
        after = env.render()
    red = [((p[..., 0] > 180) & (p[..., 1] < 80)).sum() for p in (before, after)]
    assert before.shape == after.shape == (512, 512, 3) and red[0] == 0 and red[1] > 500


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (ROUTING, {"scenario": "sieg"}, "did you mean 'siege'"),
        (ROUTING, {"actions": "discret"}, "did you mean 'discrete'"),
        (ROUTING, {"scenario": "mobile", "actions": "discrete"}, "each seed other routes"),
        (
            ROUTING,
            {"scenario": {"topology": {"rows": 7, "columns": 7}}, "actions": "discrete"},
            "limit of 5,000",
        ),
        (ROUTING, {"flow": 1}, "from 0 to 0"),
        (ROUTING, {"overrides": {"router.batch": 5}}, "router.batch"),
        (JAMMING, {"scenario": "stochastic"}, "has no jammer"),
        (JAMMING, {"budget": 5}, "from 1 to the 4 emitters"),
        (JAMMING, {"router": "aodw"}, "did you mean 'aodv'"),
    ],
)
def test_bad_arguments_are_named(name, options, message):
    with pytest.raises(InputError, match=message):
        gymnasium.make(name, **options)


def test_a_bad_action_is_refused_and_the_episode_goes_on():
    with pytest.warns(ResultWarning, match="router.name has no effect"):
        env = gymnasium.make(ROUTING, rounds=1, overrides={"router.name": "aodv"}).unwrapped
    with env:
        env.reset(seed=1)
        for action in (3, "left", np.full(42, np.nan)):
            with pytest.raises(InputError, match="the action"):
                env.step(action)
        assert env.step(np.zeros(42))[3]
        with pytest.raises(ResetNeeded):
            env.step(np.zeros(42))

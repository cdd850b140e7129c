"""A copy of an environment is one of its own, and the original is unharmed."""

import copy
import gc
import multiprocessing
import os
import pickle

import cloudpickle
import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded

from ns3_aospr import Choice, Learner, RunError
from ns3_aospr.gym import JammingEnv, RoutingEnv, base

COPIES = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda env: pickle.loads(pickle.dumps(env)),
    "cloudpickle": lambda env: pickle.loads(cloudpickle.dumps(env)),
}


def steps(env, seed, count=4):
    actions = np.random.default_rng(seed).uniform(-1, 1, (count, *env.action_space.shape))
    return [(seen.tolist(), *rest) for seen, *rest in map(env.step, actions.astype(np.float32))]


def begun(env):
    env.reset(seed=1)
    steps(env, 1)
    return env


@pytest.mark.parametrize("kind", [RoutingEnv, JammingEnv])
@pytest.mark.slow
def test_each_kind_of_copy_goes_on_from_the_same_round_by_itself(kind):
    with begun(kind("siege", 8)) as env:
        twins = {how: copied(env) for how, copied in COPIES.items()}
        with copy.copy(env) as planner:
            tried = steps(planner, 3)
        del planner
        gc.collect()
        expected = steps(env, 2)
        assert expected != tried
        for how, twin in twins.items():
            with twin:
                assert steps(twin, 2) == expected, how
        assert len(env.result().packets) == 8


def test_a_wrapped_a_new_and_a_closed_environment_can_be_copied():
    with gymnasium.make("ns3_aospr/Routing-v0", rounds=8) as env, copy.deepcopy(env) as new:
        with copy.deepcopy(begun(env)) as twin:
            assert steps(twin, 2) == steps(env, 2) == steps(begun(new), 2)
        with pytest.raises(TypeError, match="copy its environment"):
            copy.copy(env.unwrapped._simulator)
    with pytest.raises(ResetNeeded):
        steps(copy.deepcopy(env), 2)


def test_a_fork_has_an_episode_of_its_own():
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()

    def child():
        answers.put(steps(env, 2))
        env.reset(seed=7)
        env.close()

    with begun(RoutingEnv("siege", 8)) as env:
        process = context.Process(target=child)
        process.start()
        process.join(60)
        assert process.exitcode == 0 and answers.get() == steps(env, 2)


def test_a_copy_that_cannot_repeat_its_episode_says_so(monkeypatch):
    monkeypatch.setattr(base, "_SUMMARY_ROUNDS_KEPT", 3)
    with begun(RoutingEnv(rounds=8, records="summary")) as env, copy.copy(env) as twin:
        with pytest.raises(ResetNeeded, match="after round 3"):
            steps(twin, 2)
        assert steps(begun(twin), 2) == steps(env, 2)

    class Unrepeatable(Learner):
        def choose(self):
            return Choice((max if os.environ.get("DETOUR") else min)(self.routes))

    with begun(JammingEnv("siege", 8, router=Unrepeatable)) as env:
        monkeypatch.setenv("DETOUR", "1")
        with pytest.raises(RunError, match="could not repeat"):
            steps(copy.copy(env), 2)

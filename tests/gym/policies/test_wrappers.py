"""All that stands between a policy and its environment carries over, or is refused by name."""

import pickle
import threading

import cloudpickle
import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium import wrappers
from support import python, run

import ns3_aospr
from ns3_aospr import InputError, ResultWarning
from ns3_aospr.gym import JammingEnv, RoutingEnv, as_jammer, as_learner
from ns3_aospr.results.class_digest import class_digest

ROUNDS = 24


class Recurrent:
    """Like sb3-contrib's. Every entry of the observation, and its own past, moves its action."""

    def __init__(self, env):
        size = gymnasium.spaces.flatdim(env.observation_space), *env.action_space.shape
        self.matrix = np.random.default_rng(1).normal(size=size)

    def predict(self, observation, state=None, episode_start=None, deterministic=False):
        assert episode_start is None or episode_start[0] == (state is None)
        state = np.sin(9 * observation.ravel() @ self.matrix + (1 if state is None else state))
        return state.astype(np.float32), state


class Shows(gymnasium.Wrapper):
    """Adds what(wrapper, reward, info) to the observation."""

    def __init__(self, env, what):
        super().__init__(env)
        self.what = what

    def step(self, action):
        seen, reward, *ends, info = self.env.step(action)
        return seen + np.float32(self.what(self, reward, info)), reward, *ends, info


class VecEnv:
    """The interface of Stable-Baselines3's, which the suite does without."""

    def env_method(self, name, indices=None):
        return [getattr(self.members[0], name)()]

    def step(self, actions):
        self.step_async(actions)
        return self.step_wait()

    def step_wait(self):
        raise NotImplementedError


class VecCentred(VecEnv):
    """Like VecNormalize, of three members."""

    def __init__(self, env):
        self.venv = VecEnv()
        self.venv.envs = [env] * 3
        self.observation_space, self.action_space = env.observation_space, env.action_space
        self.num_envs, self.training, self.mean = 3, True, np.full((3, 1), 0.25, np.float32)

    def reset(self):
        return self.venv.reset() - self.mean

    def step_async(self, actions):
        self.venv.step_async(actions)

    def step_wait(self):
        seen, *rest = self.venv.step_wait()
        self.mean += self.training
        return seen - self.mean, *rest


def play(model, env, seed=2):
    (seen, _), state, truncated = env.reset(seed=seed), None, False
    while not truncated:
        action, state = model.predict(seen, state)
        seen, _, _, truncated, _ = env.step(action)
    return env.unwrapped.result()


def inverted(env):
    return wrappers.TransformObservation(env, lambda seen: 1 - seen, env.observation_space)


def of_every_kind(env):
    env = wrappers.TimeAwareObservation(wrappers.TimeLimit(inverted(env), ROUNDS))
    env = wrappers.DelayObservation(wrappers.RecordEpisodeStatistics(env), 1)
    env = wrappers.TransformAction(env, lambda action: -action, env.action_space)
    env = wrappers.MaxAndSkipObservation(wrappers.StickyAction(env, 0.3), 2)
    env = wrappers.TransformReward(env, lambda reward: 2 * reward)
    return wrappers.FrameStackObservation(wrappers.NormalizeObservation(env), 3)


@pytest.mark.parametrize(
    ("kind", "convert", "option"),
    [(RoutingEnv, as_learner, "router"), (JammingEnv, as_jammer, "jammer")],
)
def test_wrappers_and_recurrent_state_give_the_run_of_the_environment(kind, convert, option):
    with of_every_kind(kind("siege", ROUNDS)) as env:
        model, normaliser = Recurrent(env), env.env
        play(model, env, seed=1)
        before = pickle.dumps([normaliser.obs_rms, env.obs_queue])
        converted = convert(model, env)
        assert normaliser.update_running_mean
        assert pickle.dumps([normaliser.obs_rms, env.obs_queue]) == before
        normaliser.update_running_mean = False
        ours = play(model, env)
        normaliser.obs_rms.mean += 1  # too late to count
    theirs = run("siege", rounds=ROUNDS, seed=2, **{option: converted})
    pd.testing.assert_frame_equal(ours.hops, theirs.hops)
    pd.testing.assert_frame_equal(ours.jammers, theirs.jammers)


def test_a_wrapper_has_a_routers_reward_and_the_members_of_the_environment():
    def known(_, reward, info):  # through a closure, which must not lead to the user's own
        return reward + sum(of_round for of_round, _ in bare.reports) + len(bare.links)

    with RoutingEnv("siege", ROUNDS) as bare:
        env = Shows(bare, known)
        ours, router = play(Recurrent(env), env), as_learner(Recurrent(env), env)
    assert ours.hops.equals(run("siege", rounds=ROUNDS, seed=2, router=router).hops)


def test_the_wrappers_of_a_vec_env_carry_over_from_env_or_from_the_model():
    with RoutingEnv("siege", ROUNDS) as bare:
        env, model = inverted(bare), Recurrent(bare)
        ours = play(model, wrappers.TransformObservation(env, lambda seen: seen - 0.25, None))
        vector = VecCentred(env)
        model.get_env = lambda: vector
        routers = [as_learner(model, vector), as_learner(model, env)]
        with pytest.warns(ResultWarning, match="trained under TransformObservation"):
            as_learner(model, bare)
    for router in routers:
        assert ours.hops.equals(run("siege", rounds=ROUNDS, seed=2, router=router).hops)
    assert vector.training


def test_what_cannot_carry_over_is_refused_by_name():
    def refused(message, env, convert=as_learner):
        with pytest.raises(InputError, match=message):
            convert(lambda _: np.zeros(4), env)

    with RoutingEnv("siege") as env, JammingEnv("siege") as jamming:
        truth = inverted(Shows(inverted(env), lambda _, reward, info: info["cost_ms"]))
        refused("wrapper Shows makes .*cost_ms", truth)
        refused("Shows makes .* reward", Shows(jamming, lambda _, reward, info: reward), as_jammer)
        refused("Shows .* render", inverted(Shows(env, lambda own, *_: own.render())))
        refused("Shows .* cannot begin again", Shows(env, lambda own, *_: own.env.reset()))
        refused("Shows cannot be copied .*lock", Shows(env, threading.Lock()))
        remote = VecEnv()
        remote.members = [wrappers.OrderEnforcing(inverted(env))]
        refused("TransformObservation is out of reach", remote)
        vector = gymnasium.vector.SyncVectorEnv([lambda: env])
        refused("not NormalizeObservation", wrappers.vector.NormalizeObservation(vector))

        model = Recurrent(env)
        model.observation_space, model.num_timesteps = env.observation_space, 5
        with pytest.raises(InputError, match="takes observations of shape"):
            as_learner(model, wrappers.FrameStackObservation(env, 2))
        router = as_learner(model, wrappers.NormalizeObservation(env))
    model.num_timesteps += 1
    with pytest.raises(InputError, match="has been trained since"):
        run("siege", router=router, rounds=1)


def test_a_study_resumes_with_the_same_wrappers_and_statistics_and_no_others():
    def router(env):
        return as_learner(lambda _: np.zeros(bare.action_space.shape), env, "mine")

    def study(env):
        options = {"rounds": 2, "seeds": 1, "regret": "none", "plots": False, "out": "study"}
        return ns3_aospr.compare("siege", routers=[router(env)], **options).runs

    with RoutingEnv("siege", 4) as bare:
        normaliser = wrappers.NormalizeObservation(bare)
        normaliser.update_running_mean = False
        env = wrappers.FrameStackObservation(normaliser, 2)
        first = study(env)
        play(Recurrent(env), env)
        env.action_space.sample()
        assert study(env).equals(first) and first["status"].tolist() == ["ok"]
        normaliser.obs_rms.mean[-1] += 0.01
        with pytest.raises(InputError, match="policy:mine has changed"):
            study(env)
        rarely = [Shows(bare, lambda _, reward, info, at=at: reward < at) for at in (-5, -6)]
        assert len({class_digest(router(env)) for env in (bare, *rarely)}) == 3


@pytest.mark.slow
def test_it_travels_to_a_worker_that_lacks_the_users_files(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "my_wrappers.py").write_text(
        "import gymnasium\n"
        "class Halved(gymnasium.ObservationWrapper):\n"
        "    def observation(self, seen):\n"
        "        return seen / 2\n"
    )
    monkeypatch.syspath_prepend(tmp_path / "home")
    from my_wrappers import Halved

    with of_every_kind(Halved(RoutingEnv("siege"))) as env:
        router = as_learner(Recurrent(env), env)
    (tmp_path / "parcel").write_bytes(cloudpickle.dumps(router))
    worker = (
        "import pickle, numpy; router = pickle.load(open('parcel', 'rb'))\n"
        "learner = router(router.policy.spaces.routes, numpy.random.default_rng(1))\n"
        "print([learner.choose().route for _ in range(9)])"
    )
    learner = router(env.unwrapped.routes, np.random.default_rng(1))
    done = python("-c", worker)
    assert done.stdout.strip() == str([learner.choose().route for _ in range(9)]), done.stderr

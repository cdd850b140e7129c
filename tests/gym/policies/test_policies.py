import threading

import numpy as np
import pandas as pd
import pytest
from support import run

import ns3_aospr
from ns3_aospr import InputError
from ns3_aospr.gym import JammingEnv, RoutingEnv, as_jammer, as_learner


class Model:
    """Like a library's: it has `predict`, and cannot be pickled."""

    __module__ = "numpy"

    def __init__(self, size, seed):
        self.lock = threading.Lock()
        self.matrix = np.random.default_rng(seed).normal(size=size)

    def predict(self, observation, deterministic=False):
        assert deterministic
        return np.sin(9 * observation @ self.matrix + 1), None


def model_for(env, seed=1):
    return Model((*env.observation_space.shape, *env.action_space.shape), seed)


@pytest.mark.parametrize(
    ("kind", "wrap", "option"),
    [(RoutingEnv, as_learner, "router"), (JammingEnv, as_jammer, "jammer")],
)
@pytest.mark.slow
def test_a_wrapped_policy_sees_and_does_what_it_did_in_its_environment(kind, wrap, option):
    with kind("siege", 80) as env:
        model, (observation, _) = model_for(env), env.reset(seed=2)
        for _ in range(80):
            observation = env.step(model.predict(observation, True)[0])[0]
        ours = env.result()
    theirs = run("siege", rounds=80, seed=2, **{option: wrap(model, env)})
    pd.testing.assert_frame_equal(ours.hops, theirs.hops)
    pd.testing.assert_frame_equal(ours.jammers, theirs.jammers)
    assert len(ours.jammers) > 20 and ours.packets["route"].nunique() > 10


@pytest.mark.parametrize(
    "first", [{"source": 3, "destination": 12}, {"source": 0, "destination": 15}]
)
def test_a_policy_takes_its_own_flow_among_others(first):
    own, other = {"source": 0, "destination": 15}, {"source": 12, "destination": 3}
    with RoutingEnv("oblivious", 20, {"flows": [first, own]}, flow=1) as env:
        model, (observation, _) = model_for(env), env.reset(seed=2)
        for _ in range(20):
            observation = env.step(model.predict(observation, True)[0])[0]
        ours, router = env.result(), as_learner(model, env)

    def scored(*flows):
        return run("oblivious", rounds=20, seed=2, router=router, overrides={"flows": list(flows)})

    def varied(result):
        return (result.packets.groupby("flow")["route"].nunique() > 1).tolist()

    pd.testing.assert_frame_equal(ours.hops, scored(first, own).hops)
    assert varied(ours) == [False, True] and varied(scored(own, other)) == [True, False]
    with pytest.raises(InputError, match="from 0 to 15, which this scenario lacks"):
        scored(other, other)


def test_a_study_scores_a_policy_and_notices_that_it_was_trained_on():
    with RoutingEnv("siege") as env:
        model = model_for(env)
    options = {"routers": [as_learner(model, env, "mine"), "etx"], "rounds": 10, "seeds": 1}
    options |= {"regret": "none", "plots": False, "out": "study"}
    for _ in range(2):
        runs = ns3_aospr.compare("siege", **options).runs
        assert runs[["router", "status"]].to_numpy().tolist() == [
            ["policy:mine", "ok"],
            ["etx", "ok"],
        ]
    model.matrix += 0.1
    with pytest.raises(InputError, match="policy:mine has changed"):
        ns3_aospr.compare("siege", **options)


def test_a_random_policy_follows_the_runs_seed_and_serves_only_its_own_network():
    with RoutingEnv("oblivious", actions="discrete") as env:
        router = as_learner(lambda _: np.random.randint(env.action_space.n), env)
    first, again, other = (
        run("oblivious", router=router, rounds=20, seed=seed).packets["route"].tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other
    with pytest.raises(InputError, match="made for other routes"):
        run("siege", router=router, rounds=1)
    with pytest.raises(InputError, match="should be a single JammingEnv"):
        as_jammer(len, env)

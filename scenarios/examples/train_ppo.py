"""Trains a router with Stable-Baselines3's PPO, and compares it with ours.

It needs the extra "gym", and: pip install stable-baselines3
Run it as: python train_ppo.py [SCENARIO]
"""

import sys

import gymnasium
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

import ns3_aospr
from ns3_aospr.gym import as_learner

STEPS = 120_000
RIVALS = ["aospr-anypath", "aospr-guarded", "aospr-guarded+resend=0", "aospr", "flooding"]


def main(scenario: str = "siege") -> None:
    def new_env() -> gymnasium.Env:
        return gymnasium.make("ns3_aospr/Routing-v0", scenario=scenario, rounds=500)

    torch.set_num_threads(1)  # more only slow so small a network down
    envs = make_vec_env(new_env, n_envs=4)
    # The seed keeps training off the comparison's seeds, 1 to 5. A route matters for few rounds.
    model = PPO("MlpPolicy", envs, n_steps=256, batch_size=256, gamma=0.5, seed=1000)
    model.learn(STEPS)
    policy = as_learner(model, envs, name="ppo")
    envs.close()

    study = ns3_aospr.compare(scenario, routers=[policy, *RIVALS], rounds=1000, regret="none")
    scores = ["delivery_ratio", "mean_cost_ms", "mean_cost_ms_ci", "airtime_per_delivered_ms"]
    print(study.intervals.set_index("router")[scores].round(3).to_string())
    print(f"Report: {study.folder / 'report.html'}")


if __name__ == "__main__":
    main(*sys.argv[1:])

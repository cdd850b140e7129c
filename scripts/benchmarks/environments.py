"""The time of an environment's step and reset, against a round of `run`.

See docs/evidence/performance.md.
"""

import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import gymnasium
import numpy as np

import ns3_aospr
from ns3_aospr.gym import RoutingEnv

from ..markdown import print_table

ROUNDS, TRIES, RESETS = 3000, 5, 40
SCENARIO = "adaptive"


def timed_s(action: Callable[..., object], *arguments: Any, **options: Any) -> float:
    """Wall time."""
    start = time.perf_counter()
    action(*arguments, **options)
    return time.perf_counter() - start


def round_ms(router: str) -> float:
    """Of `run`, less what a run of two rounds takes."""
    options: Any = {"router": router, "regret": "none"}
    long_s, short_s = (
        timed_s(ns3_aospr.run, SCENARIO, rounds=n, **options) for n in (ROUNDS + 2, 2)
    )
    return 1000 * (long_s - short_s) / ROUNDS


def step_ms(env: gymnasium.Env, actions: list[Any]) -> float:
    """Of a whole episode."""
    env.reset(seed=1)
    return 1000 * timed_s(lambda: [env.step(action) for action in actions]) / ROUNDS


def actions_of_run(env: Any, router: str) -> list[Any]:
    """What the router or the jammer did in `run`, so that both sides carry the same frames."""
    result = ns3_aospr.run(SCENARIO, router=router, rounds=ROUNDS, regret="none")
    if isinstance(env, RoutingEnv):
        numbers = {link: number for number, link in enumerate(env.routes.links)}
        ways = ([int(node) for node in text.split(">")] for text in result.packets["route"])
        return [env.action_of(tuple(numbers[link] for link in pairwise(way))) for way in ways]
    weights, slot_ms = np.zeros((ROUNDS, *env.action_space.shape)), result.scenario.slot_ms
    for emitter, start_ms, stop_ms in result.jammers[["emitter", "start_ms", "stop_ms"]].to_numpy():
        weights[round(start_ms / slot_ms) : round(stop_ms / slot_ms), int(emitter)] = 1
    return list(weights)


def main() -> None:
    """Each try times the run and the episode one after the other."""
    rows = []
    options: Any
    for name, options in (
        ("Routing-v0", {}),
        ("Routing-v0", {"actions": "discrete"}),
        ("Jamming-v0", {"router": "aospr"}),
    ):
        with gymnasium.make(
            f"ns3_aospr/{name}", scenario=SCENARIO, rounds=ROUNDS, **options
        ) as env:
            actions = actions_of_run(env.unwrapped, "aospr")
            steps, rounds = np.array(
                [(step_ms(env, actions), round_ms("aospr")) for _ in range(TRIES)]
            ).T
            resets_ms = []
            for seed in range(RESETS):
                resets_ms.append(1000 * timed_s(env.reset, seed=seed))
                for action in actions[:100]:
                    env.step(action)
        ratios = steps / rounds
        rows.append(
            [
                f"`{name}`, {options.get('actions', 'weights')}",
                *(f"{np.median(figures):.2f}" for figures in (steps, rounds)),
                f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
                f"{np.median(resets_ms):.1f} (at most {max(resets_ms):.1f})",
            ]
        )
    headings = ["Environment", "Step (ms)", "Round of `run` (ms)", "Ratio", "Reset (ms)"]
    print_table(f"Medians of {TRIES} episodes and {RESETS} resets", headings, rows)


if __name__ == "__main__":
    main()

"""The paper's regret bounds that have explicit constants, in milliseconds of cost."""

import math

import numpy as np

from ...learning.routes.dag import Floats
from ...results.result import Result
from ...scenario.keys.routers import budget_of


def regret_bounds(result: Result, rounds: Floats) -> dict[str, Floats]:
    """Theorem 1, or 8 with probes; against a θ-memory jammer, Theorem 2's or 9's leading term.

    A loss of 1 is one deadline, and the flows' bounds add up. No theorem covers `predicting`,
    whose memory is not bounded.
    """
    scenario = result.scenario
    if any(jammer.kind == "predicting" for jammer in scenario.jammers):
        return {}
    probe_rate = budget_of(scenario.router)
    memories = [jammer.memory for jammer in scenario.jammers if hasattr(jammer, "memory")]
    factors = np.array(
        [
            4 * flow["max_hops"] * math.sqrt(flow["links"] * math.log(flow["links"]) / probe_rate)
            for flow in result.network["flows"]
        ]
    )
    if memories:
        name = f"Theorem {2 if probe_rate == 1 else 9}, leading term"
        losses = (max(memories) + 1) * (factors ** (2 / 3)).sum() * rounds ** (2 / 3)
    else:
        name, losses = f"Theorem {1 if probe_rate == 1 else 8}", factors.sum() * np.sqrt(rounds)
    return {name: scenario.deadline_ms * losses}

"""How a claim of the paper is judged, from one figure a seed.

A claim is undecided while its 95% interval, paired by seed, straddles its threshold.
"""

import numpy as np

from ns3_aospr.results.comparison import interval

from ..markdown import with_interval

CLOSE_TO, BELOW, WELL_BELOW = 1.5, 1.0, 0.5
"""What the paper's words are taken to mean: at most so many times the rival's regret."""
TOLERANCE = 0.25
"""A percentage holds within this share of itself."""

HOLDS, DOES_NOT_HOLD, UNDECIDED = "holds", "does not hold", "undecided at this horizon"

Claim = tuple[str, str, str]
"""The paper's words, what was measured, and the verdict."""


def verdict(*margins: np.ndarray) -> str:
    """The claim holds if every margin is above zero."""
    bounds = [interval(margin) for margin in margins]
    if any(mean + half < 0 for mean, half in bounds):
        return DOES_NOT_HOLD
    return HOLDS if all(mean - half > 0 for mean, half in bounds) else UNDECIDED


def at_most(claim: str, ours: np.ndarray, times: float, theirs: np.ndarray) -> Claim:
    """A claim on regret."""
    measured = f"{with_interval(ours)} s against {with_interval(theirs)} s"
    return claim, measured, verdict(times * theirs - ours)


def falling(claim: str, steps: list[np.ndarray]) -> Claim:
    """A claim that each regret is below the one before."""
    return claim, ", ".join(map(with_interval, steps)) + " s", verdict(*-np.diff(steps, axis=0))


def percent(claim: str, measured: np.ndarray, claimed: float) -> Claim:
    """A claim of a percentage."""
    within = verdict(measured - (1 - TOLERANCE) * claimed, (1 + TOLERANCE) * claimed - measured)
    return claim, f"{with_interval(measured)}%", within

"""Python's random streams. Each has one user, so none depends on what another draws."""

import numpy as np

_PURPOSES = (
    "learner",
    "jammer",
    "feedback",
    "noise",
    "movement",
    "discarding",
    "shadowing",
    "survey",
    "fades",
    "hopping",
    "devices",
    "protocol",
    "retries",
)


def stream(seed: int, purpose: str, index: int = 0) -> np.random.Generator:
    """The stream of the `index`th learner, jammer, and so on, under this seed."""
    return np.random.default_rng([seed, _PURPOSES.index(purpose), index])

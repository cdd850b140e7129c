"""The kinds of jammer that a search can try, and the range of each of their keys."""

from typing import NamedTuple

from jammers.keys import LONGEST_FRAME_BYTES, SHORTEST_FRAME_BYTES


class Range(NamedTuple):
    """The values of a key. It takes whole numbers if `first` is one."""

    least: float
    most: float
    first: float
    """What the graph's suggestions are tried with."""
    log: bool = False


class Kind(NamedTuple):
    """How a kind of jammer is searched."""

    switches: bool
    """Whether it places all the emitters. One that cannot keep to a budget places only so many."""
    keys: dict[str, Range]
    """The scenario's own, except for those that `space.py` turns into them."""


BYSTANDER = "wifi"
"""A jammer of this kind is part of the site. It stays in every run, and is not the attacker's."""

_MEMORY = Range(0, 8, 4)

KINDS = {  # the likeliest to do harm come first, and are tried at the most places
    "constant": Kind(False, {}),
    "predicting": Kind(True, {"memory": _MEMORY}),
    "adaptive": Kind(True, {"memory": _MEMORY._replace(first=0)}),
    "reactive": Kind(
        True,
        {
            "burst_ms": Range(0.1, 30, 1.0, log=True),
            "min_bytes": Range(SHORTEST_FRAME_BYTES, 40, SHORTEST_FRAME_BYTES, log=True),
            "more_bytes": Range(1, LONGEST_FRAME_BYTES, LONGEST_FRAME_BYTES, log=True),
        },
    ),
    "periodic": Kind(
        True,
        {
            "turn_slots": Range(0.01, 100, 1.0, log=True),
            "on_share": Range(0.3, 1, 0.95),
            "phase_slots": Range(0, 1, 0.0),
        },
    ),
    "garbage": Kind(
        False, {"frame_bytes": Range(11, LONGEST_FRAME_BYTES, 127), "duty": Range(0.5, 1, 1.0)}
    ),
    "learning": Kind(
        True, {"memory": _MEMORY, "learning_rate_scale": Range(1, 1000, 10.0, log=True)}
    ),
    "random": Kind(False, {"probability": Range(0.3, 1, 0.8)}),
    "varying": Kind(
        False, {"range_db": Range(0, 40, 10.0), "hold_rounds": Range(1, 50, 1, log=True)}
    ),
    "moving": Kind(False, {"speed_mps": Range(0.5, 20, 1.5, log=True)}),
    "contaminating": Kind(
        False, {"strength": Range(0.2, 0.49, 0.49), "episode_rounds": Range(1, 50, 5, log=True)}
    ),
}

"""A jammer's observations and actions, the same in the environment and in a wrapped policy."""

import math
from collections.abc import Sequence
from itertools import chain, combinations
from typing import Any

import numpy as np
from gymnasium import spaces

from .actions import Actions

_ROUNDS_SEEN = 5  # as many as the jammer `adaptive` weighs by default
_HALF_TRAFFIC = 20  # reads as 0.5: about a frame from a node right beside the emitter
_SIZES_COUNTED = 50  # of sets of emitters; by then there are far too many for discrete actions
_MOST_SETS = 10**300  # a count that a message can still print as a float


class JammerSpaces:
    """For this many emitters, of which `budget` may be on at once."""

    def __init__(self, emitters: int, budget: int, kind: str) -> None:
        self.emitters, self.budget = emitters, budget
        sizes = range(budget + 1)
        sets = chain.from_iterable(combinations(range(emitters), size) for size in sizes)
        count = min(sum(math.comb(emitters, size) for size in sizes[:_SIZES_COUNTED]), _MOST_SETS)
        self.actions = Actions(kind, emitters, sets, count)

    def observation_space(self) -> spaces.Box:
        """For each of the last rounds two rows with an entry for each emitter, flattened."""
        return spaces.Box(0, 1, (_ROUNDS_SEEN * 2 * self.emitters,), np.float32)


class JammerView:
    """What one jammer has heard and done."""

    def __init__(self, jammer_spaces: JammerSpaces) -> None:
        self._spaces = jammer_spaces
        self._past = np.zeros(jammer_spaces.observation_space().shape, np.float32)
        self._on: Sequence[int] = ()

    def observe(self, heard: list[float]) -> np.ndarray:
        """Ends a round, in which each emitter heard this much. Returns a new array."""
        latest = [traffic / (traffic + _HALF_TRAFFIC) for traffic in heard] + [0.0] * len(heard)
        for emitter in self._on:
            latest[len(heard) + emitter] = 1
        self._past[len(latest) :] = self._past[: -len(latest)]
        self._past[: len(latest)] = latest
        return self._past.copy()

    def choose(self, action: Any) -> Sequence[int]:
        """The emitters that an action turns on."""
        actions = self._spaces.actions
        if actions.options:
            self._on = actions.option(action)
        else:
            weights = actions.weights(action).tolist()
            ranked = sorted(range(len(weights)), key=lambda emitter: -weights[emitter])
            self._on = sorted(each for each in ranked[: self._spaces.budget] if weights[each] > 0)
        return self._on

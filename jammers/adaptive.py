"""Attacks that act on what their own radios hear."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import Annotated

import numpy as np
from annotated_types import Interval

from .base import NOISE_DBM, Burst, Jammer, Setting
from .heard import LENGTH_ARRIVES_MS, Heard
from .keys import LONGEST_FRAME_BYTES, SHORTEST_FRAME_BYTES, Budget, FrameBytes, Memory


def loudness(frame: Heard) -> float:
    """How much traffic a frame counts as. A loud one's sender is near, and so easy to jam."""
    return math.log1p(10 ** ((frame.power_dbm - NOISE_DBM) / 10))


class _Remembering(Jammer):
    """Keeps the traffic heard in the last `memory` + 1 rounds, and nothing else."""

    def __init__(self, setting: Setting, memory: Memory = 4, budget: Budget = 1) -> None:
        super().__init__(setting)
        self._budget = budget
        self._window: deque[list[float]] = deque(maxlen=memory + 1)
        self._current = [0.0] * setting.emitters

    def hear(self, frame: Heard) -> None:
        self._current[frame.emitter] += loudness(frame)

    def plan(self, round_number: int) -> Iterable[Burst]:
        self._window.append(self._current)
        self._current = [0.0] * len(self.emitters)
        return self.whole_slot(self._targets())

    def _targets(self) -> Iterable[int]:
        raise NotImplementedError


class Adaptive(_Remembering):
    """θ-memory: strikes where it heard the most traffic.

    It turns on the `budget` emitters that heard most in the last `memory` + 1 rounds.

    >>> jammer = Adaptive(Setting(2, 250, np.random.default_rng(1)), memory=0, budget=1)
    >>> jammer.hear(Heard(emitter=1, time_ms=3, sender="5", power_dbm=-80))
    >>> [burst.emitter for burst in jammer.plan(1)], jammer.plan(2)
    ([1], [])
    """

    def _targets(self) -> Iterable[int]:
        traffic = [sum(rounds) for rounds in zip(*self._window, strict=True)]
        loudest = sorted(self.emitters, key=lambda emitter: -traffic[emitter])
        return [emitter for emitter in loudest[: self._budget] if traffic[emitter] > 0]


class Learning(_Remembering):
    """θ-memory: draws `budget` emitters as a learner would that has seen only the window.

    An emitter's loss in a round is 1 less its share of the loudest emitter's traffic.
    `weigh(total losses, rounds)` is the learner: it returns each emitter's probability.
    """

    def __init__(
        self,
        setting: Setting,
        memory: int,
        budget: int,
        weigh: Callable[[np.ndarray, int], np.ndarray],
    ) -> None:
        super().__init__(setting, memory, budget)
        self._weigh = weigh

    def _targets(self) -> Iterable[int]:
        traffic = np.array(self._window)
        losses = 1 - traffic / np.maximum(traffic.max(axis=1, keepdims=True), 1e-12)
        probabilities = self._weigh(losses.sum(axis=0), len(traffic))
        # A race of exponential clocks draws without replacement, from a fixed count of numbers.
        clocks = self.rng.exponential(size=len(probabilities)) / np.maximum(probabilities, 1e-300)
        return clocks.argsort()[: self._budget].tolist()


class Reactive(Jammer):
    """Fires a burst into each frame that it hears.

    The burst lasts `burst_ms`, and starts `reaction_ms` into a frame above `threshold_dbm`.
    With `min_bytes` or `max_bytes` it answers only frames of those lengths, and so waits at least
    for the length to arrive. Here it jams ACKs alone:

    >>> jammer = Reactive(Setting(1, 250, np.random.default_rng(1)), reaction_ms=0, max_bytes=5)
    >>> jammer.hear(Heard(0, 3, "5", -80, length_bytes=44))
    >>> jammer.hear(Heard(0, 5, "", -80, length_bytes=5)).after_ms
    0.192
    """

    def __init__(
        self,
        setting: Setting,
        burst_ms: Annotated[float, Interval(ge=0.01, le=1e4)] = 1,
        reaction_ms: Annotated[float, Interval(ge=0, le=1e4)] = 0.2,
        threshold_dbm: Annotated[float, Interval(ge=-300, le=30)] = -300,
        min_bytes: FrameBytes = SHORTEST_FRAME_BYTES,
        max_bytes: FrameBytes = LONGEST_FRAME_BYTES,
    ) -> None:
        super().__init__(setting)
        self._lengths = range(min_bytes, max_bytes + 1)
        self._reads_length = min_bytes > SHORTEST_FRAME_BYTES or max_bytes < LONGEST_FRAME_BYTES
        if self._reads_length:
            reaction_ms = max(reaction_ms, LENGTH_ARRIVES_MS)
        self._burst_ms, self._reaction_ms = burst_ms, reaction_ms
        self._threshold_dbm = threshold_dbm
        self._free_ms = [-math.inf] * setting.emitters

    def hear(self, frame: Heard) -> Burst | None:
        start_ms = frame.time_ms + self._reaction_ms
        if frame.power_dbm < self._threshold_dbm or start_ms < self._free_ms[frame.emitter]:
            return None
        if self._reads_length and frame.length_bytes not in self._lengths:
            return None
        self._free_ms[frame.emitter] = start_ms + self._burst_ms
        return Burst(frame.emitter, self._reaction_ms, self._burst_ms)

"""Attacks that are fixed before the run: they never listen."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

import numpy as np
from annotated_types import Interval, Len

from .base import Burst, Jammer, Setting
from .keys import Point, Rounds, Share


class Constant(Jammer):
    """Always on."""

    def plan(self, round_number: int) -> Iterable[Burst]:
        return self.whole_slot(self.emitters)


class Random(Jammer):
    """Each emitter is on for a slot with some `probability`."""

    def __init__(self, setting: Setting, probability: Share = 0.5) -> None:
        super().__init__(setting)
        self._probability = probability

    def plan(self, round_number: int) -> Iterable[Burst]:
        return self.whole_slot(e for e in self.emitters if self.rng.random() < self._probability)


class Timetable(Jammer):
    """Base of the jammers whose bursts follow from the time."""

    def _spans(self, start_ms: float, stop_ms: float) -> Iterator[tuple[int, float, float]]:
        """(emitter, start, stop) of at least those spans that touch this time."""
        raise NotImplementedError

    def plan(self, round_number: int) -> Iterable[Burst]:
        start_ms, stop_ms = round_number * self.slot_ms, (round_number + 1) * self.slot_ms
        for emitter, on_ms, off_ms in self._spans(start_ms, stop_ms):
            on_ms, off_ms = max(on_ms, start_ms), min(off_ms, stop_ms)
            if off_ms - on_ms > 1e-6:
                yield Burst(emitter, on_ms - start_ms, off_ms - on_ms)


class Periodic(Timetable):
    """On for a share of each period.

    The share is `duty`, and the first period starts at `phase_ms`.
    """

    def __init__(
        self,
        setting: Setting,
        period_ms: Annotated[float, Interval(ge=0.1, le=1e10)] = 1000,
        duty: Share = 0.5,
        phase_ms: Annotated[float, Interval(ge=0, le=1e10)] = 0,
    ) -> None:
        super().__init__(setting)
        self._period_ms, self._duty, self._phase_ms = period_ms, duty, phase_ms

    def _spans(self, start_ms: float, stop_ms: float) -> Iterator[tuple[int, float, float]]:
        first, last = ((ms - self._phase_ms) / self._period_ms for ms in (start_ms, stop_ms))
        for period in range(math.floor(first), math.ceil(last)):
            on_ms = self._phase_ms + period * self._period_ms
            for emitter in self.emitters:
                yield emitter, on_ms, on_ms + self._duty * self._period_ms


class Scheduled(Timetable):
    """On at the times of a list.

    Each entry of `schedule` is [start_s, stop_s]; a third number names one emitter.
    """

    def __init__(self, setting: Setting, schedule: list[Annotated[list[float], Len(2, 3)]]) -> None:
        super().__init__(setting)
        self._schedule = [
            (emitter, 1000 * start_s, 1000 * stop_s)
            for start_s, stop_s, *only in schedule
            for emitter in ([int(only[0])] if only else self.emitters)
        ]

    def _spans(self, start_ms: float, stop_ms: float) -> Iterator[tuple[int, float, float]]:
        return iter(self._schedule)


class Contaminating(Jammer):
    """The paper's contaminated regime: episodes of jamming.

    Quiet until round `onset_round` (τ). From then on it jams for `episode_rounds` whenever that
    keeps the jammed share of all rounds so far within `strength` (ζ).
    """

    def __init__(
        self,
        setting: Setting,
        strength: Annotated[float, Interval(ge=0, lt=0.5)] = 0.25,
        onset_round: Annotated[int, Interval(ge=0)] = 500,
        episode_rounds: Rounds = 100,
    ) -> None:
        super().__init__(setting)
        self._strength, self._onset, self._episode = strength, onset_round, episode_rounds
        self._spent = 0
        self._until = 0

    def plan(self, round_number: int) -> Iterable[Burst]:
        affordable = self._spent + self._episode <= self._strength * (round_number + self._episode)
        if round_number >= max(self._onset, self._until) and affordable:
            self._spent += self._episode
            self._until = round_number + self._episode
        return self.whole_slot(self.emitters if round_number < self._until else ())


class Varying(Jammer):
    """Always on, at a power that keeps changing.

    Each emitter draws a new power every `hold_rounds`, up to `range_db` under the jammer's.
    """

    def __init__(
        self,
        setting: Setting,
        range_db: Annotated[float, Interval(ge=0, le=100)] = 30,
        hold_rounds: Rounds = 1,
    ) -> None:
        super().__init__(setting)
        self._range_db, self._hold = range_db, hold_rounds
        self._bursts: list[Burst] = []

    def plan(self, round_number: int) -> Iterable[Burst]:
        if round_number % self._hold == 0 or not self._bursts:
            self._bursts = [
                Burst(emitter, 0, self.slot_ms, -self._range_db * self.rng.random())
                for emitter in self.emitters
            ]
        return self._bursts


class Garbage(Jammer):
    """Sends 802.15.4 frames of random bytes.

    They fill the share `duty` of the time, with no CCA.
    Receivers lock on to them, and are deaf meanwhile, at powers too low to work as noise.
    """

    _HEADER = bytes.fromhex("4188 00 adde efbe efbe")  # a data frame within a foreign PAN

    def __init__(
        self,
        setting: Setting,
        frame_bytes: Annotated[int, Interval(ge=11, le=127)] = 127,
        duty: Annotated[float, Interval(ge=0.001, le=1)] = 0.9,
    ) -> None:
        super().__init__(setting)
        self._random_bytes = frame_bytes - len(self._HEADER)
        self._frame_ms = 0.032 * (6 + frame_bytes)
        self._mean_gap_ms = self._frame_ms * (1 - duty) / duty
        self._next_ms = [0.0] * setting.emitters

    def plan(self, round_number: int) -> Iterable[Burst]:
        start_ms = round_number * self.slot_ms
        frame = self._HEADER + self.rng.bytes(self._random_bytes)
        for emitter in self.emitters:
            after_ms = max(0, self._next_ms[emitter] - start_ms)
            while after_ms < self.slot_ms:
                yield Burst(emitter, after_ms, self._frame_ms, frame=frame)
                after_ms += self._frame_ms + 1e-3 + 2 * self._mean_gap_ms * self.rng.random()
            self._next_ms[emitter] = start_ms + after_ms


class Moving(Constant):
    """Always on, patrolling between waypoints.

    It goes back and forth along `waypoints` at `speed_mps`, a step a round.
    """

    def __init__(
        self,
        setting: Setting,
        waypoints: Annotated[list[Point], Len(2)],
        speed_mps: Annotated[float, Interval(gt=0, le=1e4)] = 1.5,
    ) -> None:
        super().__init__(setting)
        self._points = np.array([[*point, 0][:3] for point in waypoints], dtype=float)
        legs_m = np.linalg.norm(np.diff(self._points, axis=0), axis=1)
        self._along_m = np.concatenate([[0], legs_m.cumsum()])
        self._step_m = speed_mps * self.slot_ms / 1000

    def positions(self, round_number: int) -> Sequence[Sequence[float]]:
        length_m = self._along_m[-1] or 1
        at_m = length_m - abs(round_number * self._step_m % (2 * length_m) - length_m)
        return [[float(np.interp(at_m, self._along_m, axis)) for axis in self._points.T]]

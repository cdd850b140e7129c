"""An attack that learns where the next packet will go."""

from collections.abc import Iterable

import numpy as np

from .base import Burst, Jammer, Setting
from .habits import Habits
from .heard import Heard
from .keys import Budget, Memory
from .tracking import Tracker

_HISTORY_ROUNDS = 600
_RECENT_ROUNDS = (1.5, 6, 30)  # the time scales of the models that have no context
_CONTEXT_ROUNDS = 200  # the time scale of those that have one
_BACKOFF_ROUNDS = 2  # the number of matching rounds that the next shorter context is worth
_MOST_LAGS = 5
_ERROR_FADE = 0.98
_SHARPNESS = 2
_KILL_CHANCE = 0.8  # under 1, so that a sure hit still leaves a best place for the next emitter


class Predicting(Jammer):
    """Learns what follows what, and strikes where the next packet will go.

    A round is summed up by the emitters that the traffic passed and those that hit it. Each of
    several models looks up the past rounds that followed the same last k rounds, for k from 0 to
    `memory` + 1, and one more is a regression on each emitter's record. They are mixed by their
    recent errors. The `budget` emitters are then picked one by one, each for the traffic that
    those before it would miss.

    Here packets take turns between two emitters, and the jammer is there first:

    >>> jammer = Predicting(Setting(2, 250, np.random.default_rng(1)))
    >>> for number in range(50):
    ...     jammer.hear(Heard(number % 2, 250 * number, "relay", -70))
    ...     bursts = jammer.plan(number + 1)
    >>> [burst.emitter for burst in bursts]
    [0]
    """

    def __init__(self, setting: Setting, memory: Memory = 4, budget: Budget = 1) -> None:
        super().__init__(setting)
        self._budget = budget
        self._tracker = Tracker(setting.emitters)
        self._orders = sorted({min(k, memory + 1) for k in (1, 2, 3, 5, 8, memory + 1)})
        # Row i of each of these is the round i before the latest.
        self._met = np.zeros((_HISTORY_ROUNDS, setting.emitters))
        self._summaries = np.full(_HISTORY_ROUNDS, -1)
        self._matched = np.zeros(_HISTORY_ROUNDS)
        """For how many rounds the time before that round was like the time before the next."""
        ages = np.arange(_HISTORY_ROUNDS)
        self._recency = np.exp(-ages / np.array([*_RECENT_ROUNDS, _CONTEXT_ROUNDS])[:, None])
        models = len(self._recency) + len(self._orders) + 1
        self._habits = Habits(setting.emitters, min(memory + 1, _MOST_LAGS))
        self._forecasts = np.zeros((models, setting.emitters))
        self._errors = np.zeros(models)
        self._expected = np.zeros(setting.emitters)
        self._on = np.zeros(setting.emitters, dtype=bool)
        self._rounds = 0

    def hear(self, frame: Heard) -> None:
        self._tracker.hear(frame)

    def plan(self, round_number: int) -> Iterable[Burst]:
        passed, hit = self._tracker.end_round(self._on, self._expected, round_number * self.slot_ms)
        self._learn(passed, hit)
        models = self._models(self._habits.forecast(passed, hit))
        trust = np.exp(_SHARPNESS * (self._errors.min() - self._errors))
        trust /= trust.sum()
        self._forecasts = models @ self._met
        self._expected = trust @ self._forecasts
        self._on = self._cover(trust @ models)
        return self.whole_slot(self._on.nonzero()[0].tolist())

    def _learn(self, passed: np.ndarray, hit: np.ndarray) -> None:
        met = np.maximum(passed, hit)
        self._errors *= _ERROR_FADE
        self._errors += np.square(self._forecasts - met).sum(axis=1)
        places = (*(passed > 0.4).nonzero()[0].tolist(), -1, *(hit > 0.5).nonzero()[0].tolist())
        summary = hash(places)
        self._matched += 1
        self._matched *= self._summaries == summary
        for history, latest in ((self._met, met), (self._summaries, summary)):
            history[1:] = history[:-1]
            history[0] = latest
        self._rounds += 1

    def _models(self, habits: np.ndarray) -> np.ndarray:
        """A row for each model: the chance that the next round is like each past one."""
        plain = len(self._recency)
        models = np.zeros((len(self._errors), _HISTORY_ROUNDS))
        models[:plain] = self._recency
        models[plain:-1] = self._recency[-1] * (self._matched >= np.array(self._orders)[:, None])
        models[:, self._rounds :] = 0
        totals = models.sum(axis=1)
        models[:plain] /= totals[:plain, None]
        for row in range(plain, len(models) - 1):
            models[row] += _BACKOFF_ROUNDS * models[row - 1]
            models[row] /= totals[row] + _BACKOFF_ROUNDS
        # The regression gives single emitters' chances; past rounds tell which are met together.
        usual = models[plain - 1]
        lift = habits / (usual @ self._met + 1e-6)
        models[-1] = usual * ((self._met @ lift + 1e-6) / (self._met.sum(axis=1) + 1e-6))
        models[-1] /= models[-1].sum()
        return models

    def _cover(self, chances: np.ndarray) -> np.ndarray:
        """Marks the emitters that together are likeliest to hit a round drawn by these chances."""
        on = np.zeros(len(self.emitters), dtype=bool)
        if not self._expected.any():
            return on
        ties = 1e-9 * self.rng.random(len(on))
        for _ in range(self._budget):
            best = np.where(on, -1, chances @ self._met + ties).argmax()
            on[best] = True
            chances = chances * (1 - _KILL_CHANCE * self._met[:, best])
        return on

"""The simulator's side of an environment: ordinary runs, which stop to ask for each action.

The agent's place is taken by a learner or a jammer that waits on the pipe. So an episode has the
very events of `run`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import numpy as np

from jammers import Burst, Heard, Jammer, Setting
from jammers.adaptive import loudness

from ..learning.learner import Choice, Learner, Report
from ..learning.routes.dag import RouteDag
from ..scenario.prepared import PreparedScenario
from ..sim.routing.source.install import Guest
from ..sim.score.records import RawRecords
from ..sim.simulation import Progress, Simulation


class _Reset(BaseException):
    """Unwinds a run that is given up. Its argument is the next one's seed."""


class Episodes:
    """Obeys ("reset", seed), ("step", action), ("records", None) and ("recent", milliseconds).

    The first two are answered with what the agent has learned meanwhile, and the true cost.
    """

    def __init__(self, prepared: PreparedScenario, place: int) -> None:
        self._prepared = prepared
        self._place = place
        """The number of the agent's flow, or of its jammer."""
        self._records: RawRecords | None = None
        self._cost_ms = 0.0

    def serve(self, progress: Progress, pipe: Connection) -> NoReturn:
        """Runs until it is killed."""
        self._pipe = pipe

        def keep_count() -> None:  # summary records forget packets after this call
            self._cost_ms += self._cost_meter()

        _, seed = pipe.recv()
        while True:
            try:
                self._cost_ms, self._records = 0, None
                self._simulation, self._cost_meter = self._begin(self._prepared.with_seed(seed))
                self._records = self._simulation.run(progress, keep_count)
                self._ask()
            except _Reset as reset:
                (seed,) = reset.args

    def _begin(self, prepared: PreparedScenario) -> tuple[Simulation, Callable[[], float]]:
        raise NotImplementedError

    def _take_news(self) -> Any:
        raise NotImplementedError

    def _ask(self) -> Any:
        """Ends a step, and returns the next one's action."""
        cost_ms, self._cost_ms = self._cost_ms + self._cost_meter(), 0
        answer: Any = self._take_news(), cost_ms
        while True:
            self._pipe.send(("answer", answer))
            order, value = self._pipe.recv()
            if order == "step":
                return value
            if order == "reset":
                raise _Reset(value)
            answer = self._records if order == "records" else self._recent(value)

    def _recent(self, span_ms: float) -> tuple[float, np.ndarray, np.ndarray]:
        """The time now, and the hops and bursts of this long before it."""
        scenario, records = self._prepared.scenario, self._simulation.records()
        now_ms = min(self._simulation.radios.now_ms(), scenario.rounds * scenario.slot_ms)
        hops, bursts = records.hops, records.bursts
        for time in ("enqueued_ns", "ended_ns"):
            hops[time] -= round(records.origin_ms * 1e6)
        since_ms = now_ms - span_ms
        return now_ms, hops[hops["ended_ns"] > 1e6 * since_ms], bursts[bursts[:, 3] > since_ms]


@dataclass(slots=True)
class NumberedChoice(Choice):
    """A choice that tells its reports which round they are of."""

    round: int | None = None


class RoutingEpisodes(Episodes):
    """An action is a route. The news is the reports, and whether the source has started afresh."""

    def _begin(self, prepared: PreparedScenario) -> tuple[Simulation, Callable[[], float]]:
        self._round = -1
        simulation = Simulation(prepared)
        simulation.add_flows(Guest(self._place, self._new_learner, self._choose))
        return simulation, simulation.log.cost_meter(self._place)

    def _new_learner(self, routes: RouteDag, rng: np.random.Generator) -> Learner:
        self._learner, self._afresh = _Asker(routes, rng, self._choose), True
        return self._learner

    def _choose(self) -> Choice:
        self._round += 1
        return NumberedChoice(self._ask(), round=self._round)

    def _take_news(self) -> Any:
        news = self._learner.reports, self._afresh
        self._learner.reports, self._afresh = [], False
        return news


class _Asker(Learner):
    def __init__(
        self, routes: RouteDag, rng: np.random.Generator, ask: Callable[[], Choice]
    ) -> None:
        super().__init__(routes, rng)
        self._ask = ask
        self.reports: list[tuple[Any, ...]] = []  # plain tuples, which pickle fastest

    def choose(self) -> Choice:
        return self._ask()

    def update(self, choice: Choice, report: Report) -> None:
        of_round = getattr(choice, "round", None)
        self.reports.append((of_round, report.links, report.losses, report.silent))


class JammingEpisodes(Episodes):
    """An action lists the emitters that are on. The news is the traffic that each has heard."""

    def _begin(self, prepared: PreparedScenario) -> tuple[Simulation, Callable[[], float]]:
        attacks = list(prepared.attacks)
        attacks[self._place] = replace(attacks[self._place], own=self._new_jammer)
        simulation = Simulation(replace(prepared, attacks=attacks))
        simulation.add_flows()
        return simulation, simulation.log.cost_meter(None)

    def _new_jammer(self, setting: Setting) -> Jammer:
        self._jammer = _AskingJammer(setting, self._ask, self._prepared.scenario.rounds)
        return self._jammer

    def _take_news(self) -> Any:
        heard, self._jammer.heard = self._jammer.heard, [0.0] * len(self._jammer.emitters)
        return heard


class _AskingJammer(Jammer):
    """After the last round it keeps to the last action, for as long as a packet may be on time."""

    def __init__(self, setting: Setting, ask: Callable[[], list[int]], rounds: int) -> None:
        super().__init__(setting)
        self._ask, self._rounds = ask, rounds
        self.heard = [0.0] * setting.emitters

    def hear(self, frame: Heard) -> None:
        self.heard[frame.emitter] += loudness(frame)

    def plan(self, round_number: int) -> list[Burst]:
        if round_number < self._rounds:
            self._on = self._ask()
        return self.whole_slot(self._on)

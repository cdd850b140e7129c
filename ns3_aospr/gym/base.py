"""What both environments share: seeds, the count of rounds, the picture and the result."""

import copy
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from ..errors import InputError, RunError
from ..scenario.files.loading import ScenarioSource, load_scenario
from ..scenario.prepared import PreparedScenario
from ..sim.preload import preload
from ..study.request import Request
from ..study.running.process import FORKING
from .episodes import Episodes
from .simulator import Simulator
from .vector_members import member_index

if TYPE_CHECKING:
    from ..results.result import Result

Info = dict[str, Any]
_SEEDS = 2**62  # as many as a scenario's `seed` may take
_EPISODES_A_PROCESS = 2000  # each leaves some 10 kB behind in it
_SUMMARY_ROUNDS_KEPT = 10_000  # of actions, for copies; summary records promise constant memory


def with_rounds(overrides: Mapping[str, Any] | None, rounds: int | None) -> dict[str, Any]:
    """The overrides, with the argument `rounds` as one more."""
    return {**(overrides or {}), **({} if rounds is None else {"rounds": rounds})}


def check_index(name: str, index: Any, count: int) -> None:
    """Refuses the number of a flow or a jammer that the scenario lacks."""
    if not isinstance(index, int | np.integer) or index not in range(count):
        raise InputError(f"{name}={index!r}: the scenario's are numbered from 0 to {count - 1}")


def _own_seed(source: ScenarioSource, overrides: Mapping[str, Any]) -> int | None:
    scenario = load_scenario(source, overrides)
    return scenario.seed if "seed" in scenario.model_fields_set else None


class ScenarioEnv(gymnasium.Env):
    """A step is a round of a scenario, which runs in a process of its own.

    A copy, a pickle or a fork never uses that process. It starts another when it first needs one,
    and replays the episode's actions there.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}

    def __init__(
        self,
        request: Request,
        label: str,
        prepared: PreparedScenario,
        episodes: Episodes,
        render_mode: str | None,
    ) -> None:
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f'render_mode={render_mode!r}: the only one is "rgb_array"')
        self.render_mode = render_mode
        self._label, self._prepared, self._episodes = label, prepared, episodes
        self._timeout_s = request.timeout_s
        self._first_seed = _own_seed(request.source, request.overrides)
        self._episode = prepared
        self._round: int | None = None
        """None unless an episode is under way, or has just ended."""
        self._actions: list[Any] = []
        self._total_cost_ms = 0.0
        self._resets = 0
        self._simulator: Simulator | None = None
        self._start_simulator()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_simulator": None}

    def __copy__(self) -> Self:
        """As deep as any other: two episodes can share nothing that changes."""
        return copy.deepcopy(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = object.__new__(type(self))
        for constant in (self._prepared, self._episode, *self._episode.route_sets):
            memo[id(constant)] = constant
        vars(twin).update(copy.deepcopy(self.__getstate__(), memo))
        return twin

    def parts_to_digest(self) -> list[Any]:
        """For a policy that refers to its environment: how far that has run is no part of it."""
        return [self.observation_space, self.action_space]

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        """Begins the run with this seed. Without one, the seed is drawn, and `info` tells it."""
        if options:
            raise InputError(
                f"reset takes no options, but was given {', '.join(map(str, options))}"
            )
        if seed is None and self._first_seed is not None:
            seed = self._first_seed + member_index(self)
        self._first_seed = None
        super().reset(seed=seed)
        seed = int(self.np_random.integers(_SEEDS)) if seed is None else seed % _SEEDS
        self._round = None
        self._episode = self._prepared.with_seed(seed)
        self._resets += 1
        if self._resets % _EPISODES_A_PROCESS == 0:
            self.close()
        news, _ = (self._own_simulator() or self._start_simulator()).ask("reset", seed)
        self._round, self._actions, self._total_cost_ms = 0, [], 0.0
        return self._begin(news), {"seed": seed}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, Info]:
        """One round. The last one truncates, and waits for all that is still on its way."""
        rounds = self._episode.scenario.rounds
        if self._round in (None, rounds):
            raise ResetNeeded("no episode is under way; call reset")
        assert self._round is not None
        order = self._act(action)
        news, cost_ms = self._ask("step", order)
        if self._episode.records == "full" or self._round < _SUMMARY_ROUNDS_KEPT:
            self._actions.append(order)
        self._round += 1
        self._total_cost_ms += cost_ms
        observation, reward = self._observe(news, cost_ms)
        return observation, reward, False, self._round == rounds, {"cost_ms": cost_ms}

    def render(self) -> Any:
        """The map of the round that has just ended, as an array of height × width × RGB."""
        if self.render_mode is None:
            return None
        if self._round is None:
            raise ResetNeeded("there is nothing to draw; call reset")
        from ..report.plots.moment import RECENT_ROUNDS, picture_of_round

        recent = self._ask("recent", RECENT_ROUNDS * self._episode.scenario.slot_ms)
        return picture_of_round(self._episode, *recent)

    def result(self) -> "Result":
        """The episode that has just ended, as `run` gives it with no regret."""
        if self._round != self._episode.scenario.rounds:
            raise InputError("result() is for the time between an episode's last step and reset")
        from ..results.result import build_result

        return build_result(self._episode, self._label, self._ask("records"), None)

    def close(self) -> None:
        """Ends the simulator's process. A later `reset` starts another."""
        self._round = None
        if self._simulator:
            self._simulator.close()

    def _own_simulator(self) -> Simulator | None:
        return self._simulator if self._simulator and self._simulator.alive else None

    def _start_simulator(self) -> Simulator:
        with FORKING:
            preload([self._prepared])
        self._simulator = Simulator(self._episodes, self._timeout_s)
        return self._simulator

    def _ask(self, order: str, value: Any = None) -> Any:
        """A question about this episode, which any failure ends."""
        try:
            return (self._own_simulator() or self._replay()).ask(order, value)
        except BaseException:
            self.close()
            raise

    def _replay(self) -> Simulator:
        """A new simulator, brought to the round at which this environment was copied."""
        if len(self._actions) != self._round:
            raise ResetNeeded(
                f'with records="summary", a copy made after round {_SUMMARY_ROUNDS_KEPT:,} cannot '
                "go on with its episode; call reset"
            )
        simulator = self._start_simulator()
        simulator.ask("reset", self._episode.scenario.seed)
        total_cost_ms = sum(simulator.ask("step", order)[1] for order in self._actions)
        if not math.isclose(total_cost_ms, self._total_cost_ms):
            raise RunError(
                f"this copy could not repeat its episode: {self._label} draws random numbers that "
                "do not come from its own rng; call reset"
            )
        return simulator

    def _begin(self, news: Any) -> np.ndarray:
        """The first observation."""
        raise NotImplementedError

    def _act(self, action: Any) -> Any:
        """What the simulator is told."""
        raise NotImplementedError

    def _observe(self, news: Any, cost_ms: float) -> tuple[np.ndarray, float]:
        """The observation and the reward."""
        raise NotImplementedError

"""Lets a loop that calls `reset` and `step` play in a run, which calls for each action instead.

A wrapper may do anything before and after its inner `step`, and may call it several times. So the
loop has a thread of its own, which takes strict turns with the run: the two never work at once.
"""

import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, NamedTuple

import gymnasium
import numpy as np

from ...errors import InputError
from ..jammer_view import JammerSpaces
from ..source_view import SourceSpaces

Spaces = SourceSpaces | JammerSpaces


class Turn(NamedTuple):
    """What the agent is told before it acts."""

    observation: np.ndarray
    reward: float = 0.0
    reports: Any = ()
    cost_ms: float = 0.0
    """The true cost, which no run tells its router or jammer."""


class _Over(BaseException):
    """Unwinds the loop of a relay that is no longer used."""


class RelayEnv(gymnasium.Env):
    """Takes the place of Routing-v0 or Jamming-v0 under a policy's wrappers.

    `exchange(action)` gives the next turn. `members` are those of `env.unwrapped` that a run has.
    """

    def __init__(
        self, spaces: Spaces, first: Turn, exchange: Callable[[Any], Turn], members: dict[str, Any]
    ) -> None:
        vars(self).update(members)
        self.spaces = spaces
        self.observation_space = spaces.observation_space()
        self.action_space = spaces.actions.space()
        self.reports = first.reports
        self._first: Turn | None = first
        self._exchange = exchange

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        """The run's first observation."""
        if self._first is None:
            raise InputError("it resets the environment, but a run cannot begin again")
        super().reset(seed=seed)
        return self._first.observation.copy(), {"seed": self.np_random_seed}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Waits for the run's next round."""
        self._first = None
        turn = self._exchange(action)
        self.reports = turn.reports
        return turn.observation, turn.reward, False, False, {"cost_ms": turn.cost_ms}

    def render(self) -> Any:
        """Refused."""
        raise InputError("it needs render(), but a run draws no pictures")


class Relay:
    """Runs loop(first turn, exchange), which never returns, from one action to the next."""

    def __init__(self, loop: Callable[[Turn, Callable[[Any], Turn]], object]) -> None:
        self._turns: SimpleQueue[Turn | None] = SimpleQueue()
        self._actions: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(
            target=_serve, args=(loop, self._turns, self._actions), daemon=True
        ).start()
        weakref.finalize(self, self._turns.put, None)

    def __call__(self, turn: Turn) -> Any:
        """The action that answers this turn. Raises what the loop raised."""
        self._turns.put(turn)
        action = self._actions.get()
        if isinstance(action, BaseException):
            self._actions.put(action)  # for any later call too, which would otherwise hang
            raise action
        return action


def _serve(loop: Callable[..., object], turns: SimpleQueue, actions: SimpleQueue) -> None:
    def next_turn() -> Turn:
        if (turn := turns.get()) is None:
            raise _Over
        return turn

    def exchange(action: Any) -> Turn:
        actions.put(action)
        return next_turn()

    try:
        loop(next_turn(), exchange)
    except BaseException as error:
        actions.put(error)

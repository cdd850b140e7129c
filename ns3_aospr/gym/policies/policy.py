"""A user's policy with all that stood between it and its environment."""

import random
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import cloudpickle
import gymnasium
import numpy as np

from ...errors import InputError
from ...results.class_digest import is_installed
from . import baselines
from .relay import Relay, RelayEnv, Spaces, Turn
from .wrappers import Wrappers

Act = Callable[[Any], Any]
_NUMPY_SEEDS = 2**32  # `numpy.random.seed` takes no larger one


class Policy:
    """`given` is a function or has `predict`. `spaces` are those of the bare environment."""

    def __init__(self, given: Any, spaces: Spaces, wrappers: Wrappers) -> None:
        self.given, self.spaces, self.wrappers = given, spaces, wrappers
        self._steps_trained = getattr(given, "num_timesteps", None)

    def __getstate__(self) -> dict[str, Any]:
        """For a cluster, whose workers do not have the user's files."""
        for code in (self.given, *self.wrappers.kinds, *self.wrappers.code):
            module = sys.modules.get(getattr(code, "__module__", None) or "", code)
            if getattr(module, "__file__", None) and not is_installed(module):
                cloudpickle.register_pickle_by_value(module)
        return vars(self) | {"given": baselines.for_travel(self.given)}

    def start(self, rng: np.random.Generator, members: dict[str, Any]) -> Callable[[Turn], Any]:
        """The action for each turn of one run. `members` are for wrappers: see RelayEnv."""
        self.check_unchanged()
        seed_libraries(rng)
        if not self.wrappers.kinds:
            act = self.as_function(None)
            return lambda turn: act(turn.observation)
        seed, _ = seed_and_index(rng)  # so a wrapper draws what it drew in that seed's episode

        def play(first: Turn, exchange: Callable[[Any], Turn]) -> NoReturn:
            env, _ = self.wrappers.around(RelayEnv(self.spaces, first, exchange, members), seed)
            act, (observation, _) = self.as_function(env), env.reset(seed=seed)
            while True:
                observation = env.step(act(observation))[0]

        return Relay(play)

    def as_function(self, env: gymnasium.Env | None) -> Act:
        """From an observation of `env` to an action, for one episode."""
        if hasattr(self.given, "predict"):
            return baselines.predictor(self.given, env)
        return self.given

    def check_unchanged(self) -> None:
        """Refuses to pair new weights with old statistics."""
        trained_on = getattr(self.given, "num_timesteps", None) != self._steps_trained
        if trained_on and self.wrappers.keep_statistics:
            raise InputError(
                "the model has been trained since its normaliser's statistics were frozen; call "
                "as_learner or as_jammer again"
            )


def seed_libraries(rng: np.random.Generator) -> None:
    """So that the run's seed decides a policy's random draws."""
    seed = int(rng.integers(_NUMPY_SEEDS))
    random.seed(seed)
    np.random.seed(seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)
        torch.set_num_threads(1)  # its threads do not survive the fork, and it would hang


def seed_and_index(rng: np.random.Generator) -> tuple[int, int]:
    """The run's seed and the flow's or jammer's number, from which `stream` made this generator."""
    entropy = getattr(rng.bit_generator.seed_seq, "entropy", 0)
    return (entropy[0], entropy[-1]) if isinstance(entropy, list) else (int(entropy), 0)

"""Turns a trained policy into a `Learner` or a `Jammer` class, for `run`, `compare` and `sweep`."""

import random
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import gymnasium
import numpy as np

from jammers import Burst, Heard, Jammer, Setting
from jammers.adaptive import loudness

from ..errors import InputError
from ..learning.dag import RouteDag
from ..learning.learner import Choice, Learner, Report
from ..study.isolation import run_isolated
from ..study.process import Failure
from ..study.request import DEFAULT_TIMEOUT_S
from .jammer_view import JammerSpaces, JammerView
from .jamming import JammingEnv
from .routing import RoutingEnv
from .source_view import SourceSpaces, SourceView

_PROBES = 64

Base = TypeVar("Base")


def as_learner(policy: Any, env: gymnasium.Env, name: str = "learner") -> type[Learner]:
    """A router, named "policy:NAME", that observes and acts as the agent of this Routing-v0 does.

    `policy` is a function from an observation to an action, or a Stable-Baselines3 model.
    """
    return _subclass(_PolicyLearner, RoutingEnv, policy, env, name)


def as_jammer(policy: Any, env: gymnasium.Env, name: str = "jammer") -> type[Jammer]:
    """A jammer that observes and acts as the agent of this Jamming-v0 does. See `as_learner`."""
    return _subclass(_PolicyJammer, JammingEnv, policy, env, name)


def _subclass(base: type[Base], kind: type, policy: Any, env: Any, name: str) -> type[Base]:
    own = getattr(env, "unwrapped", None)
    if not isinstance(own, kind):
        raise InputError(
            f"env should be a single {kind.__name__}, from gymnasium.make, not {env!r}"
        )
    if not (callable(policy) or hasattr(policy, "predict")):
        raise InputError(f"the policy should be a function or have `predict`, not {policy!r}")
    if not str(name).isidentifier():
        raise InputError(f"name={name!r}: use letters, digits and _, and begin with a letter")
    wrapped = _Policy(policy, own.spaces)  # type: ignore[attr-defined]
    return type(name, (base,), {"__module__": "policy", "policy": wrapped})


class _Policy:
    def __init__(self, given: Any, spaces: Any) -> None:
        self._given = given
        self.spaces = spaces

    def start(self, rng: np.random.Generator) -> Callable[[np.ndarray], Any]:
        """The policy as a function, in a run's process. The run's seed decides its random draws."""
        seed = int(rng.integers(2**32))
        random.seed(seed)
        np.random.seed(seed)
        if torch := sys.modules.get("torch"):
            torch.manual_seed(seed)
            torch.set_num_threads(1)  # its threads do not survive the fork, and it would hang
        if hasattr(self._given, "predict"):
            return lambda observation: self._given.predict(observation, deterministic=True)[0]
        return self._given

    def parts_to_digest(self) -> list[Any]:
        """A model may have no bytes to compare, so a study knows it by its answers too."""
        task = (None, lambda _: self._answers())
        ((_, answers),) = run_isolated([task], 1, DEFAULT_TIMEOUT_S, lambda key, share: None)
        if isinstance(answers, Failure):
            answers.reraise()
        given = self._given
        weights = given.get_parameters()["policy"] if hasattr(given, "get_parameters") else None
        exact = given if weights is None else [w.cpu().numpy() for w in weights.values()]
        return [
            exact,
            answers,
            repr(self.spaces.actions.space()),
            getattr(self.spaces, "budget", 0),
        ]

    def _answers(self) -> bytes:
        rng = np.random.default_rng(0)
        act, shape = self.start(rng), self.spaces.observation_space().shape
        return b"".join(
            np.asarray(act(rng.random(shape, np.float32))).tobytes() for _ in range(_PROBES)
        )


class _PolicyLearner(Learner):
    policy: _Policy

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        spaces: SourceSpaces = self.policy.spaces
        self._view = SourceView(spaces, routes)
        self._act = self.policy.start(rng)

    def choose(self) -> Choice:
        return Choice(self._view.choose(self._act(self._view.observation())))

    def update(self, choice: Choice, report: Report) -> None:
        self._view.update(report)


class _PolicyJammer(Jammer):
    policy: _Policy

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        spaces: JammerSpaces = self.policy.spaces
        if setting.emitters != spaces.emitters:
            raise InputError(
                f"the policy was made for {spaces.emitters} emitters, but this jammer has "
                f"{setting.emitters}"
            )
        self._view = JammerView(spaces)
        self._act = self.policy.start(self.rng)
        self._heard = [0.0] * setting.emitters

    def hear(self, frame: Heard) -> None:
        self._heard[frame.emitter] += loudness(frame)

    def plan(self, round_number: int) -> list[Burst]:
        heard, self._heard = self._heard, [0.0] * len(self.emitters)
        return self.whole_slot(self._view.choose(self._act(self._view.observe(heard))))

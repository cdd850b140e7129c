"""Turns a trained policy into a `Learner` or a `Jammer` class, for `run`, `compare` and `sweep`."""

import warnings
from typing import Any, TypeVar

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv

from jammers import Burst, Heard, Jammer, Setting
from jammers.adaptive import loudness

from ...errors import InputError, ResultWarning
from ...learning.learner import Choice, Learner, Report
from ...learning.routes.dag import RouteDag
from ...scenario.keys.schema import Scenario
from ..episodes import NumberedChoice
from ..flows import OtherFlow
from ..jammer_view import JammerSpaces, JammerView
from ..jamming import JammingEnv
from ..routing import RoutingEnv
from ..source_view import SourceSpaces, SourceView
from . import baselines
from .policy import Policy, seed_and_index
from .relay import Spaces, Turn
from .trials import check_wrappers, fingerprint
from .wrappers import Wrappers, describe_remote_member, layers_of, matters

_REWARD_WRAPPERS = (gymnasium.RewardWrapper, gymnasium.wrappers.NormalizeReward)

Base = TypeVar("Base")


def as_learner(policy: Any, env: Any, name: str = "learner") -> type[Learner]:
    """A router, named "policy:NAME", that observes and acts as the agent of this Routing-v0 does.

    `policy` is a function from an observation to an action, or a Stable-Baselines3 model. `env` is
    the environment in all its wrappers, or a Stable-Baselines3 VecEnv. Runs get copies of the
    wrappers as they are now, with their statistics frozen.
    """
    return _subclass(_PolicyLearner, RoutingEnv, policy, env, name)


def as_jammer(policy: Any, env: Any, name: str = "jammer") -> type[Jammer]:
    """A jammer that observes and acts as the agent of this Jamming-v0 does. See `as_learner`."""
    return _subclass(_PolicyJammer, JammingEnv, policy, env, name)


def _subclass(base: type[Base], kind: Any, given: Any, env: Any, name: str) -> type[Base]:
    layers = layers_of(env)
    spaces = _spaces_of(layers, kind)
    if not (callable(given) or hasattr(given, "predict")):
        raise InputError(f"the policy should be a function or have `predict`, not {given!r}")
    if not str(name).isidentifier():
        raise InputError(f"name={name!r}: use letters, digits and _, and begin with a letter")
    trained_in = layers_of(baselines.training_env(given))
    if not baselines.is_vec_env(env):  # it may be a member, which does not know its VecEnv
        layers += filter(baselines.is_vec_env, trained_in)
    policy = _DigestedPolicy(given, spaces, Wrappers(layers))
    check_wrappers(policy)
    _warn_of_missing_wrappers(policy, trained_in)
    return type(name, (base,), {"__module__": "policy", "policy": policy})


def _spaces_of(layers: list[Any], kind: type[RoutingEnv | JammingEnv]) -> Spaces:
    bare = layers[0] if layers else None
    if isinstance(bare, kind):
        return bare.spaces
    if baselines.is_vec_env(bare) and kind.__name__ in describe_remote_member(bare):
        return bare.get_attr("spaces", 0)[0]  # type: ignore[union-attr]
    found = type(layers[-1] if isinstance(bare, VectorEnv) else bare).__name__
    raise InputError(
        f"env should be a single {kind.__name__}, from gymnasium.make and in any wrappers, or a "
        f"Stable-Baselines3 VecEnv of them, not {found}"
    )


def _warn_of_missing_wrappers(policy: Policy, trained_in: list[Any]) -> None:
    used = {
        type(layer).__name__
        for layer in trained_in
        if matters(layer) and not isinstance(layer, _REWARD_WRAPPERS)
    }
    if baselines.was_normalised(policy.given) and not policy.wrappers.keep_statistics:
        used.add("VecNormalize")
    if missing := sorted(used - {kind.__name__ for kind in policy.wrappers.kinds}):
        message = f"the model was trained under {', '.join(missing)}, which env lacks"
        warnings.warn(f"{message}; it is scored without", ResultWarning, stacklevel=4)


class _DigestedPolicy(Policy):
    def parts_to_digest(self) -> list[Any]:
        """A model may have no bytes to compare, so a study knows it by its answers too."""
        spaces = self.spaces
        role = (
            spaces.budget
            if isinstance(spaces, JammerSpaces)
            else (spaces.flow.ends, spaces.flow.number)
        )
        return [self.given, fingerprint(self), repr(spaces.actions.space()), role]


class _PolicyLearner(Learner):
    policy: Policy

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        assert isinstance(self.policy.spaces, SourceSpaces)
        self._view = SourceView(self.policy.spaces, routes)
        self._act = self.policy.start(rng, self._view.members())
        self._round, self._reward = -1, 0.0
        self._reports: list[tuple[int | None, Report]] = []

    @classmethod
    def class_for_flow(
        cls, scenario: Scenario, routes: RouteDag, rng: np.random.Generator
    ) -> type[Learner]:
        """As in the environment, the policy has its own flow, and the others keep to one route."""
        assert isinstance(cls.policy.spaces, SourceSpaces)
        _, number = seed_and_index(rng)
        return cls if cls.policy.spaces.flow.is_flow(scenario, routes, number) else OtherFlow

    def choose(self) -> Choice:
        turn = Turn(self._view.observation(), self._reward, self._reports)
        self._round, self._reward, self._reports = self._round + 1, 0.0, []
        return NumberedChoice(self._view.choose(self._act(turn)), round=self._round)

    def update(self, choice: Choice, report: Report) -> None:
        self._reward -= self._view.update(report)
        self._reports.append((getattr(choice, "round", None), report))


class _PolicyJammer(Jammer):
    policy: Policy

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        spaces = self.policy.spaces
        assert isinstance(spaces, JammerSpaces)
        if setting.emitters != spaces.emitters:
            raise InputError(
                f"the policy was made for {spaces.emitters} emitters, but this jammer has "
                f"{setting.emitters}"
            )
        self._view = JammerView(spaces)
        self._act = self.policy.start(self.rng, {})
        self._heard = [0.0] * setting.emitters

    def hear(self, frame: Heard) -> None:
        self._heard[frame.emitter] += loudness(frame)

    def plan(self, round_number: int) -> list[Burst]:
        heard, self._heard = self._heard, [0.0] * len(self.emitters)
        action = self._act(Turn(self._view.observe(heard)))
        return self.whole_slot(self._view.choose(action))

"""Tries a policy and its wrappers on random observations, in a fork, where that harms nothing."""

import copy
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ...results.class_digest import class_digest
from ...study.request import DEFAULT_TIMEOUT_S
from ...study.running.isolation import run_isolated
from ...study.running.process import Failure
from ..source_view import SourceSpaces, SourceView
from .baselines import is_vec_env
from .policy import Policy, seed_libraries
from .relay import RelayEnv, Turn
from .wrappers import state_of

_STEPS = 64  # more than a frame stack is deep, so nothing of an earlier episode is left
_HIGH_COST_MS = 1000  # above the usual deadlines, to pass any threshold that a wrapper may have


@dataclass
class _Trial:
    actions: list[Any]
    """The policy's."""
    passed_down: list[Any]
    """The actions that reached the bare environment."""
    passed_up: list[list[str]]
    """For each wrapper, a digest of each observation that it gave."""
    wrappers: list[Any]

    def effect(self) -> str:
        return class_digest([self.passed_down, self.passed_up[-1:]])


def fingerprint(policy: Policy) -> str:
    """A digest of what the policy and its wrappers do, and of the wrappers' code and settings."""

    def digest() -> str:
        trial = _try(policy)
        states = [state_of(wrapper) for wrapper in trial.wrappers]
        return class_digest([trial.effect(), policy.wrappers.kinds, states])

    policy.check_unchanged()
    return _in_a_fork(digest)


def check_wrappers(policy: Policy) -> None:
    """Refuses, by name, a wrapper that cannot do in a run what it did in its environment."""
    if policy.wrappers.kinds or hasattr(policy.given, "observation_space"):
        _in_a_fork(partial(_check_secrets, policy))


def _in_a_fork(work: Callable[[], Any]) -> Any:
    ((_, result),) = run_isolated([(None, lambda _: work())], 1, DEFAULT_TIMEOUT_S, lambda *_: None)
    if isinstance(result, Failure):
        result.reraise()
    return result


def _check_secrets(policy: Policy) -> None:
    """The same actions, with and without what only training may know, must have one effect."""
    blind = _try(policy)
    told = _try(policy, blind.actions, with_secrets=True)
    if told.effect() == blind.effect() or _try(policy, blind.actions).effect() != blind.effect():
        return  # in the second case it is random whatever the seed, and nothing can be told
    names = [kind.__name__ for kind in policy.wrappers.kinds]
    differing = [
        name
        for name, one, other in zip(names, blind.passed_up, told.passed_up, strict=True)
        if one != other
    ]
    secrets = 'info["cost_ms"], which no router knows'
    if not isinstance(policy.spaces, SourceSpaces):
        secrets = 'the reward or info["cost_ms"], which no jammer knows'
    raise InputError(
        f"the wrapper {' or '.join(differing[:1] or names)} makes observations or actions from "
        f"{secrets} in a run; train without it"
    )


def _try(policy: Policy, actions: Sequence[Any] = (), with_secrets: bool = False) -> _Trial:
    """A short episode, with these actions or else the policy's."""
    spaces, rng, trial = policy.spaces, np.random.default_rng(0), _Trial([], [], [], [])
    seed_libraries(rng)
    shape, is_router = spaces.observation_space().shape, isinstance(spaces, SourceSpaces)

    def next_turn() -> Turn:
        observation, share = rng.random(shape, np.float32), rng.random()
        secret = share * with_secrets
        return Turn(observation, -share if is_router else secret, [], secret * _HIGH_COST_MS)

    def exchange(action: Any) -> Turn:
        trial.passed_down.append(np.asarray(action).tolist())
        return next_turn()

    members = {}
    if isinstance(spaces, SourceSpaces):
        members = SourceView(spaces, spaces.routes).members()
    bare = RelayEnv(spaces, next_turn(), exchange, members)
    env, trial.wrappers = policy.wrappers.around(bare, 0)
    _check_shape(policy.given, env)
    trial.passed_up = [_record(wrapper) for wrapper in trial.wrappers]
    act = policy.as_function(env)
    try:
        observation, _ = env.reset(seed=0)
        for step in range(_STEPS):
            trial.actions.append(actions[step] if actions else act(observation))
            observation = env.step(copy.deepcopy(trial.actions[-1]))[0]
    except Exception as error:
        _blame(error, trial.wrappers)
    for wrapper in trial.wrappers:
        del vars(wrapper)[_step_method(wrapper)]
    return trial


def _step_method(wrapper: Any) -> str:
    return "step_wait" if is_vec_env(wrapper) else "step"


def _record(wrapper: Any) -> list[str]:
    """A list to which each of its steps adds a digest of the observation."""
    digests, step = [], getattr(wrapper, _step_method(wrapper))

    def recording_step(*action: Any) -> Any:
        outcome = step(*action)
        digests.append(class_digest(outcome[0]))
        return outcome

    vars(wrapper)[_step_method(wrapper)] = recording_step
    return digests


def _blame(error: Exception, wrappers: list[Any]) -> NoReturn:
    """Names the innermost wrapper that the error came through, if there is one."""
    callers = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
    for caller in reversed(callers):
        if any(caller is wrapper for wrapper in wrappers):
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"the wrapper {type(caller).__name__} cannot work in a run: {cause}")
    raise error


def _check_shape(model: Any, env: Any) -> None:
    trained_on = getattr(getattr(model, "observation_space", None), "shape", None)
    if trained_on and trained_on != env.observation_space.shape:
        raise InputError(
            f"the model takes observations of shape {trained_on}, but env gives "
            f"{env.observation_space.shape}; give env in the wrappers that it was trained with"
        )

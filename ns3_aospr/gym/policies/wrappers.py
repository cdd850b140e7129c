"""A snapshot of the wrappers between a policy and its environment, from which runs get copies."""

import inspect
import io
import pickle
import re
import types
from collections.abc import Sequence
from typing import Any

import cloudpickle
import gymnasium

from ...errors import InputError
from .baselines import AsVecEnv, FirstMember, is_vec_env

_LIBRARIES = ("gymnasium", "stable_baselines3")
_BYSTANDERS = {
    *("OrderEnforcing", "PassiveEnvChecker", "TimeLimit", "Autoreset"),
    *("RecordEpisodeStatistics", "Monitor", "VecMonitor", "VecCheckNan"),
    *("RecordVideo", "RenderCollection", "HumanRendering", "VecVideoRecorder"),
}
"""They check, record or end episodes, and change no observation or action. A run omits them."""
_CACHES = ("_cached_spec", "class_attributes")
_UPDATE_SWITCHES = ("update_running_mean", "training")


def layers_of(env: Any) -> list[Any]:
    """An environment and its wrappers, the innermost first. Of a VecEnv's members, the first."""
    layers = []
    while env is not None:
        layers.append(env)
        if is_vec_env(env):
            env = vars(env).get("venv") or vars(env).get("envs", [None])[0]
        else:
            is_wrapper = isinstance(env, gymnasium.Wrapper | gymnasium.vector.VectorWrapper)
            env = env.env if is_wrapper else None
    return layers[::-1]


def matters(layer: Any) -> bool:
    """Whether it is a wrapper that may change what a policy sees or does."""
    kind = type(layer)
    if kind.__name__ in _BYSTANDERS and kind.__module__.startswith(_LIBRARIES):
        return False
    return isinstance(layer, gymnasium.Wrapper) or (is_vec_env(layer) and "venv" in vars(layer))


def describe_remote_member(vec_env: Any) -> str:
    """The name of a member in another process. Refuses one with wrappers that matter."""
    way_out = "give a single environment with the same wrappers, or a DummyVecEnv of one"
    name = type(vec_env).__name__
    if vars(vec_env).get("closed"):
        raise InputError(f"the {name} is closed; {way_out}")
    (described,) = vec_env.env_method("__str__", indices=0)  # <Outer<Inner<RoutingEnv<id>>>>
    wrappers = re.findall(r"<(\w+)(?=<\w+[< ])", described)
    if hidden := [wrapper for wrapper in wrappers if wrapper not in _BYSTANDERS]:
        raise InputError(f"{hidden[0]} is out of reach in {name}'s processes; {way_out}")
    return described


def state_of(wrapper: Any) -> dict[str, Any]:
    """Its attributes, without its caches and what it wraps."""
    omitted = (*_CACHES, "venv" if is_vec_env(wrapper) else "env")
    return {name: value for name, value in vars(wrapper).items() if name not in omitted}


class Wrappers:
    """Those of these layers that matter, as they are now. The layers themselves are only read."""

    def __init__(self, layers: Sequence[Any]) -> None:
        kept = [layer for layer in layers if matters(layer)]
        self.kinds = [type(layer) for layer in kept]
        self.keep_statistics = any(map(_statistics_of, kept))
        self.code: list[Any] = []
        """The classes, modules and functions that the snapshot refers to and does not copy."""
        depths, depth = {}, 0
        for layer in layers:  # a reference to an omitted layer leads to the next one inside
            depth += matters(layer)
            depths[id(layer)] = depth
        file = io.BytesIO()
        pickler = _Pickler(file, depths, self.code)
        for layer in kept:
            try:
                pickler.dump(state_of(layer))
            except Exception as error:
                raise InputError(
                    f"the wrapper {type(layer).__name__} cannot be copied into a run: {error}"
                ) from None
        self._snapshot = file.getvalue()

    def around(self, env: gymnasium.Env, seed: int) -> tuple[gymnasium.Env, list[Any]]:
        """`env` in new copies with frozen statistics, and those copies, the innermost first."""
        copies = [object.__new__(kind) for kind in self.kinds]
        unpickler = _Unpickler(io.BytesIO(self._snapshot), [env, *copies], self.code)
        vec_env = None
        for wrapper in copies:
            vars(wrapper).update(unpickler.load())
            if is_vec_env(wrapper):
                wrapper.class_attributes = dict(inspect.getmembers(type(wrapper)))
                wrapper.venv = vec_env or AsVecEnv(env, wrapper.num_envs, seed)
                vec_env = wrapper
            else:
                wrapper.env, wrapper._cached_spec = env, None
                env = wrapper
            _freeze(wrapper)
        return FirstMember(vec_env, env) if vec_env else env, copies


def _statistics_of(wrapper: Any) -> list[Any]:
    """Both libraries' normalisers keep theirs in a class of this name, as do most users'."""
    values = list(vars(wrapper).values())
    values += [inner for value in values if isinstance(value, dict) for inner in value.values()]
    return [value for value in values if type(value).__name__ == "RunningMeanStd"]


def _freeze(wrapper: Any) -> None:
    for switch in _UPDATE_SWITCHES:
        is_own = switch in vars(wrapper) or hasattr(type(wrapper), switch)
        if is_own and getattr(wrapper, switch) is True:
            setattr(wrapper, switch, False)
    for statistics in _statistics_of(wrapper):
        statistics.update = _ignore


def _ignore(*_: Any) -> None:
    pass


class _Pickler(cloudpickle.Pickler):
    """Unlike deepcopy it copies closures too, so that none leads back to the user's wrappers."""

    def __init__(self, file: io.BytesIO, depths: dict[int, int], code: list[Any]) -> None:
        super().__init__(file)
        self._depths, self._code = depths, code

    def persistent_id(self, value: Any) -> tuple[str, int] | None:
        if id(value) in self._depths:
            return "layer", self._depths[id(value)]
        importable = (
            isinstance(value, types.FunctionType)
            and value.__module__ != "__main__"
            and "<" not in value.__qualname__
        )
        if importable or isinstance(value, type | types.ModuleType):
            self._code.append(value)
            return "code", len(self._code) - 1
        return None


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, layers: list[Any], code: list[Any]) -> None:
        super().__init__(file)
        self._known = {"layer": layers, "code": code}

    def persistent_load(self, key: tuple[str, int]) -> Any:
        kind, index = key
        return self._known[kind][index]

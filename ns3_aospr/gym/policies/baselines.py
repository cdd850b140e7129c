"""What we know of Stable-Baselines3's models and vector environments, without importing it."""

import copy
import inspect
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector.utils import batch_space, concatenate, create_empty_array, iterate

_TRAINING_ONLY = ("env", "_vec_normalize_env", "_logger", "rollout_buffer", "replay_buffer")


def is_vec_env(env: Any) -> bool:
    """Whether it is a VecEnv, wrapped or not. Gymnasium's own vectors are not."""
    return hasattr(type(env), "env_method") and hasattr(type(env), "step_wait")


def training_env(policy: Any) -> Any:
    """The VecEnv that a model was trained in, if it still has it."""
    env = policy.get_env() if hasattr(policy, "get_env") else None
    return env if is_vec_env(env) else None


def was_normalised(policy: Any) -> bool:
    """Whether a loaded on-policy model was trained under VecNormalize, whose traces it keeps."""
    on_policy = hasattr(policy, "rollout_buffer")
    return on_policy and getattr(policy, "_last_original_obs", None) is not None


def for_travel(policy: Any) -> Any:
    """A model without its environments, log files and buffers, which may not pickle."""
    if not hasattr(policy, "get_vec_normalize_env"):
        return policy
    light = copy.copy(policy)
    vars(light).update({name: None for name in _TRAINING_ONLY if name in vars(light)})
    return light


def predictor(model: Any, env: gymnasium.Env | None) -> Callable[[Any], Any]:
    """`predict` as a function for one episode, with its recurrent state and its action masks."""
    parameters = inspect.signature(model.predict).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    masked = "action_masks" in parameters and env and env.has_wrapper_attr("action_masks")
    memory: dict[str, Any] = {"state": None, "episode_start": np.array([True])}

    def act(observation: Any) -> Any:
        options = {name: value for name, value in memory.items() if takes_any or name in parameters}
        if masked and env:
            options["action_masks"] = env.get_wrapper_attr("action_masks")()
        action, *rest = model.predict(observation, deterministic=True, **options)
        memory.update(state=rest[0] if rest else None, episode_start=np.array([False]))
        return action

    return act


def _batch(space: gymnasium.Space, value: Any, size: int) -> Any:
    empty: Any = create_empty_array(space, size)
    return concatenate(space, [value] * size, empty)


class AsVecEnv:
    """One environment as a VecEnv of equal members, as many as the wrappers above were made for."""

    def __init__(self, env: gymnasium.Env, num_envs: int, seed: int) -> None:
        self.envs, self.num_envs = [env] * num_envs, num_envs
        self.observation_space, self.action_space = env.observation_space, env.action_space
        self._env, self._seed = env, seed

    def reset(self) -> Any:
        """The first observations."""
        observation, info = self._env.reset(seed=self._seed)
        self.reset_infos = [info] * self.num_envs
        return _batch(self.observation_space, observation, self.num_envs)

    def step_async(self, actions: Any) -> None:
        """Only the first member's action counts."""
        self._action = actions[0]

    def step_wait(self) -> tuple[Any, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        """No member is ever done: a run is one episode."""
        observation, reward, _, _, info = self._env.step(self._action)
        size = self.num_envs
        observations = _batch(self.observation_space, observation, size)
        infos = [dict(info) for _ in range(size)]
        return observations, np.full(size, reward, np.float32), np.zeros(size, bool), infos

    def get_attr(self, name: str, indices: Any = None) -> list[Any]:
        """Each member's attribute."""
        return [self._env.get_wrapper_attr(name)] * self.num_envs


class FirstMember(gymnasium.Wrapper):
    """The way back: `vec_env`, which stands on an AsVecEnv of `env`, as a single environment."""

    def __init__(self, vec_env: Any, env: gymnasium.Env) -> None:
        super().__init__(env)
        self.observation_space, self.action_space = vec_env.observation_space, vec_env.action_space
        self._vec_env = vec_env
        self._batches = batch_space(self.observation_space, vec_env.num_envs)

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        """The AsVecEnv has the seed."""
        return next(iterate(self._batches, self._vec_env.reset())), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Every member takes this action."""
        actions = np.stack([action] * self._vec_env.num_envs)
        observations, rewards, _, infos = self._vec_env.step(actions)
        return next(iterate(self._batches, observations)), rewards[0], False, False, infos[0]

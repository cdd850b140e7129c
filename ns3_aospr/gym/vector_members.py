"""Which member of a vector environment an environment is.

Neither Gymnasium nor Stable-Baselines3 tells a member its index, and an unseeded `reset` looks the
same from a vector as from a user. Only the call stack shows the difference.
"""

import inspect
import multiprocessing

import gymnasium

_GYMNASIUM_WORKER = ("gymnasium.vector.async_vector_env", "_async_worker")
_BASELINES_WORKER = ("stable_baselines3.common.vec_env.subproc_vec_env", "_worker")


def member_index(env: gymnasium.Env) -> int:
    """The index of `env` in the vector that is resetting it now; 0 if none is."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        caller = (frame.f_globals.get("__name__"), frame.f_code.co_name)
        if caller == _GYMNASIUM_WORKER:
            return frame.f_locals["index"]
        if caller == _BASELINES_WORKER:
            return _process_index()
        if frame.f_code.co_name == "reset":
            members = getattr(frame.f_locals.get("self"), "__dict__", {}).get("envs")
            for index, member in enumerate(members if isinstance(members, list | tuple) else ()):
                if getattr(member, "unwrapped", None) is env:
                    return index
    return 0


def _process_index() -> int:
    """SubprocVecEnv's workers have no index, but their names count up, as "SpawnProcess-3" does."""
    return int(multiprocessing.current_process().name.rpartition("-")[2].rpartition(":")[2]) - 1

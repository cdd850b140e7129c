"""A digest of what a user's class does, wherever it was defined: in a file or in a notebook."""

import functools
import hashlib
import inspect
import io
import pickle
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_OURS = ("ns3_aospr", "jammers")
_BOOKKEEPING = {
    "__dict__",
    "__weakref__",
    "__doc__",
    "__firstlineno__",
    "_abc_impl",
    "__slotnames__",
}


def class_digest(own: Any) -> str:
    """Covers its code and its bases', the globals and closures that they use, and its file."""
    digest = hashlib.sha256()
    for part in _parts(own, {}):
        digest.update(part if isinstance(part, bytes) else repr(part).encode())
    digest.update(_file_of(own))
    return digest.hexdigest()


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[object]:
    if isinstance(value, str | bytes | int | float | complex | None):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value  # kept, so that its id is not used again
        yield type(value).__name__
        for inner in _contents(value):
            yield from _parts(inner, seen)


def _contents(value: Any) -> list[Any]:
    """What a value is made of. Installed code counts by its name alone."""
    if isinstance(value, types.ModuleType):
        return [value.__name__, b"" if is_installed(value) else _file_of(value)]
    if isinstance(value, type | types.FunctionType) and is_installed(value):
        return [value.__module__, value.__qualname__, getattr(value, "__wrapped__", None)]
    if isinstance(value, type):
        return [value.__bases__, {k: v for k, v in vars(value).items() if k not in _BOOKKEEPING}]
    if isinstance(value, types.FunctionType):
        names = [name for name in _names(value.__code__) if name in value.__globals__]
        used = {name: value.__globals__[name] for name in names}
        return [value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__, used]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, types.CellType):
        return [value.cell_contents] if value != types.CellType() else []
    if isinstance(value, dict):
        return [part for item in value.items() for part in item]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if hasattr(value, "__wrapped__"):  # a static or class method, or a cached function
        return [value.__wrapped__]
    if hasattr(type(value), "parts_to_digest"):
        return value.parts_to_digest()
    if not is_installed(type(value)):
        return [type(value), getattr(value, "__dict__", None)]
    if (parts := _library_contents(value)) is not None:
        return parts
    file = io.BytesIO()
    pickler = _Pickler(file, value)
    try:
        pickler.dump(value)
    except Exception:  # an open file, say, which is no part of what the class does
        return []
    return [hashlib.sha256(file.getvalue()).digest(), *pickler.set_aside]


def _library_contents(value: Any) -> list[Any] | None:
    """For the objects of learning libraries whose pickles hold addresses, clocks or episodes."""
    if _is_a(value, "torch", "Tensor"):
        return [value.detach().cpu().double().numpy()]
    if _is_a(value, "stable_baselines3.common.base_class", "BaseAlgorithm"):
        return [value.policy.state_dict()]
    if _is_a(value, "gymnasium", "Space"):
        return [{name: part for name, part in vars(value).items() if name != "_np_random"}]
    if _is_a(value, "gymnasium", "Env") or _is_a(
        value, "stable_baselines3.common.vec_env", "VecEnv"
    ):
        return [vars(value).get(name) for name in ("env", "venv", "obs_rms")]
    return None


def _is_a(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


class _Pickler(pickle.Pickler):
    """Sets aside what a pickle would hold by its name alone, or differently each time."""

    def __init__(self, file: io.BytesIO, whole: Any) -> None:
        super().__init__(file)
        self._whole = whole
        self.set_aside: list[Any] = []

    def persistent_id(self, value: Any) -> int | None:
        is_code = isinstance(value, type | types.FunctionType)
        if value is self._whole or not (
            (is_code and not is_installed(value))
            or isinstance(value, set | frozenset)
            or hasattr(type(value), "parts_to_digest")
            or _library_contents(value) is not None
        ):
            return None
        self.set_aside.append(value)
        return len(self.set_aside)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def is_installed(value: Any) -> bool:
    """Whether a module, class or function is a library's or ours, and not the user's own."""
    name = value.__name__ if isinstance(value, types.ModuleType) else str(value.__module__)
    if name == "__main__":  # a notebook's, though the program that runs it is installed
        return False
    if name == "builtins":  # also the module of code that was run from a string
        return not (isinstance(value, types.FunctionType) or _is_made_at_run_time(value))
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    package = name.partition(".")[0]
    if package in (*_OURS, *sys.stdlib_module_names) or "-packages/" in file:
        return True
    folders = getattr(sys.modules.get(package), "__path__", ())
    return any(_is_in_a_target(package, folder) for folder in folders)


@functools.cache
def _is_in_a_target(package: str, folder: str) -> bool:
    """Whether `pip install --target` put it there, which leaves a record beside it."""
    return any(Path(folder).parent.glob(f"{package}-*.dist-info"))


def _is_made_at_run_time(value: Any) -> bool:
    return isinstance(value, type) and bool(value.__flags__ & 1 << 9)  # Py_TPFLAGS_HEAPTYPE


def _file_of(value: Any) -> bytes:
    try:
        return Path(inspect.getfile(value)).read_bytes()
    except (OSError, TypeError):
        return b""

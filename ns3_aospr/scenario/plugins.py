"""Users' own classes. Only the command line and Python callers get here, never a scenario."""

import importlib
import sys
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, suggest
from .jammers import JammerClass
from .learners import LearnerClass


@dataclass(frozen=True)
class Plugins:
    """The classes that the caller has brought: learners by router name, jammers by index."""

    learners: dict[str, LearnerClass] = field(default_factory=dict)
    jammers: dict[int, JammerClass] = field(default_factory=dict)


def resolve(given: Any, base: type) -> tuple[str, Any]:
    """A class, or "module:Class" or "file.py:Class", as its name and the class."""
    name = given if isinstance(given, str) else ""
    if name:
        where, _, attribute = name.rpartition(":")
        if not where:
            raise InputError(f"{name}: name a class as module:Class")
        module = _import(where)
        if not hasattr(module, attribute):
            classes = [key for key, value in vars(module).items() if isinstance(value, type)]
            raise InputError(f"{name}: {where} has no {attribute}; {suggest(attribute, classes)}")
        given = getattr(module, attribute)
    if not (isinstance(given, type) and issubclass(given, base)):
        package = base.__module__.partition(".")[0]
        raise InputError(f"{name or given!r} is not a subclass of {package}.{base.__name__}")
    return name or name_of(given), given


def name_of(own: Any) -> str:
    """A class as "module:Class"."""
    return f"{own.__module__}:{own.__name__}"


def _import(where: str) -> ModuleType:
    if where.endswith(".py"):
        if not Path(where).is_file():
            raise InputError(f"{where}: no such file")
        folder, where = Path(where).resolve().parent, Path(where).stem
    else:
        folder = Path.cwd()
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        return importlib.import_module(where)
    except ModuleNotFoundError as error:
        if not f"{where}.".startswith(f"{error.name}."):
            raise  # the user's module is there, and its own import failed
        raise InputError(f"no module {where!r} here or on the Python path") from None

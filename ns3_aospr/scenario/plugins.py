"""Users' own classes. Only the command line and Python callers get here, never a scenario."""

import importlib
import inspect
import sys
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, suggest
from ..learning.learner import Learner
from ..protocols.protocol import Protocol, is_protocol
from .keys.jammers import JammerClass
from .keys.routers import as_own_protocol
from .keys.schema import Scenario
from .learners import LearnerClass

ROUTER_BASES = (Learner, Protocol)
RouterClass = LearnerClass | type[Protocol]

_Bases = type | tuple[type, ...]


@dataclass(frozen=True)
class Plugins:
    """The classes that the caller has brought: routers by name, jammers by index."""

    learners: dict[str, RouterClass] = field(default_factory=dict)
    jammers: dict[int, JammerClass] = field(default_factory=dict)

    def settle(self, scenario: Scenario) -> Scenario:
        """The scenario, with a router that knows whether its name stands for a protocol."""
        if not is_protocol(self.learners.get(scenario.router.name)):
            return scenario
        return scenario.model_copy(update={"router": as_own_protocol(scenario.router)})


def names_code(name: str) -> bool:
    """Whether a router's name is one for `resolve`, and not one of ours."""
    return ":" in name or name.endswith(".py")


def resolve(given: Any, base: _Bases) -> tuple[str, Any]:
    """A class, "module:Class", "file.py:Class" or a file with one, as its name and the class."""
    name = given if isinstance(given, str) else ""
    if name.endswith(".py"):
        name = f"{name}:{_only_class(name, base)}"
    if name:
        where, _, attribute = name.rpartition(":")
        if not where:
            raise InputError(f"{name}: name a class as module:Class, or its file as file.py")
        module = _import(where)
        if not hasattr(module, attribute):
            classes = [key for key, value in vars(module).items() if isinstance(value, type)]
            raise InputError(f"{name}: {where} has no {attribute}; {suggest(attribute, classes)}")
        given = getattr(module, attribute)
    if not (isinstance(given, type) and issubclass(given, base)):
        raise InputError(f"{name or given!r} is not a subclass of {_public_name(base)}")
    return name or name_of(given), given


def name_of(own: Any) -> str:
    """A class as "module:Class"."""
    return f"{own.__module__}:{own.__name__}"


def _public_name(base: _Bases) -> str:
    bases = base if isinstance(base, tuple) else (base,)
    return " or ".join(f"{each.__module__.partition('.')[0]}.{each.__name__}" for each in bases)


def _only_class(file: str, base: _Bases) -> str:
    """The name of the one subclass that the file defines. Those that it imports do not count."""
    module = _import(file)
    own = {
        value: key
        for key, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, base)
        and value.__module__ == module.__name__
        and not inspect.isabstract(value)
    }
    names = list(own.values())
    if not names:
        raise InputError(f"{file}: it defines no subclass of {_public_name(base)} that can run")
    if len(names) > 1:
        choices = " or ".join(f"{file}:{name}" for name in names)
        raise InputError(f"{file}: it has {len(names)} classes; name one, as {choices}")
    return names[0]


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

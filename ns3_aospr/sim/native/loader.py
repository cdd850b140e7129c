"""Loads our C++ with the ns-3 modules that it needs, and no others.

A library is compiled once and cached. Without a compiler, cling compiles the same source in every
process instead, which takes some seconds.
"""

import ctypes
import importlib.util
import sys
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...build_cache import Recipe, built
from ...errors import RunError
from .declarations import INTERFACES

_SIM = Path(__file__).resolve().parents[1]
_NS3 = "ns3.44"

_lock = threading.RLock()


@dataclass(frozen=True)
class Library:
    """A source file of ours, and the ns-3 modules that it calls."""

    name: str
    source: Path
    modules: tuple[str, ...]

    @property
    def recipe(self) -> Recipe:
        """How it is compiled."""
        wheel = _wheel()
        flags = ["-isystem", f"{wheel}/include", f"-L{wheel}/lib64"]
        flags += [f"-l{_NS3}-{module}" for module in self.modules]
        core = _module_path("core").stat()
        return Recipe(self.name, self.source, flags, f"{_NS3} {core.st_size} {core.st_mtime}")


CORE = Library(
    "simulation",
    _SIM / "library.cc",
    ("core", "network", "mobility", "propagation", "antenna", "spectrum", "lr-wpan"),
)
_loaded: set[Library] = set()


@cache
def native() -> Any:
    """Our C++ namespace, with all that the folders' `interface.h` declare."""
    load()
    return _cppyy().gbl.aospr


def load(*libraries: Library) -> None:
    """Loads the core and these libraries. Those that the cache lacks are built side by side."""
    with _lock:
        missing = [each for each in dict.fromkeys((CORE, *libraries)) if each not in _loaded]
        for library, path in zip(missing, _built_together(missing), strict=True):
            for module in library.modules:  # first, since static objects of ours need them
                ctypes.CDLL(str(_module_path(module)), ctypes.RTLD_GLOBAL)
            if not (path and _opens(path)):
                _cppyy().include(str(library.source))
            _loaded.add(library)


def declare(header: Path) -> Any:
    """Our C++ namespace, with the declarations of one more header."""
    with _lock:
        load()
        _cppyy().include(str(header))
    return native()


def is_shared() -> bool:
    """Whether the user has loaded ns-3's own bindings, and so may have a simulation of theirs."""
    return "ns3.ns" in sys.modules


def _built_together(libraries: list[Library]) -> list[Path | None]:
    recipes = [library.recipe for library in libraries]
    if len(recipes) < 2:
        return [built(recipe) for recipe in recipes]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(max_workers=3) as pool:  # a build takes half a gigabyte
        return list(pool.map(built, recipes))


def _opens(path: Path) -> bool:
    try:
        ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL)
    except OSError as error:  # a folder mounted noexec, or a compiler newer than the C++ runtime
        print(
            f"Could not load the compiled library, so it will be slower: {error}", file=sys.stderr
        )
        return False
    return True


@cache
def _wheel() -> Path:
    spec = importlib.util.find_spec("ns3")
    for folder in (spec.submodule_search_locations or []) if spec else []:
        if (Path(folder) / "lib64" / f"lib{_NS3}-core.so").exists():
            return Path(folder)
    raise RunError("ns-3.44 is not installed here: pip install ns3==3.44.post0")


def _module_path(module: str) -> Path:
    return _wheel() / "lib64" / f"lib{_NS3}-{module}.so"


@cache
def _cppyy() -> Any:
    include = _wheel() / "include"
    import cppyy
    import libcppyy

    libcppyy.AddSmartPtrType("Ptr")
    cppyy.add_include_path(str(include))
    cppyy.cppdef("".join(f'#include "{path}"\n' for path in INTERFACES))
    return cppyy

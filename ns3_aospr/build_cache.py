"""Compiles C++ into a shared library on first use, and keeps it in the user's cache folder.

A library's name holds a digest of all that went into it, and its last bytes hold a checksum. It
appears by a rename, under a lock, so processes that start together share one build, and neither a
killed build nor a damaged file is ever loaded.
"""

import contextlib
import fcntl
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

# No fused multiply-add: results must round alike on every processor.
FLAGS = ("-std=c++20", "-O2", "-ffp-contract=off", "-fPIC", "-fno-semantic-interposition")

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_KEPT_UNUSED_S = 30 * 24 * 3600


@dataclass(frozen=True)
class Recipe:
    """How one shared library is built."""

    name: str
    source: Path
    flags: Sequence[str] = ()
    """Given after the source, so that they may name libraries."""
    built_against: str = ""
    """The versions of the headers and libraries that are not ours."""


def compiler() -> list[str]:
    """The command that CXX names, or g++; empty if it is not installed."""
    program, *words = shlex.split(os.environ.get("CXX", "")) or ["g++"]
    return [found, *words] if (found := shutil.which(program)) else []


def built(recipe: Recipe) -> Path | None:
    """The library, built now if need be; None if there is no compiler, or the build fails."""
    if not (command := compiler()):
        return None
    name, problem = f"{recipe.name}-{_digest(recipe, command)}.so", ""
    for folder in _folders():
        library = folder / name
        if _is_whole(library):
            return library
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with _locked(library.with_suffix(".lock")):
                if not _is_whole(library):
                    _build(recipe, command, library)
            return library
        except OSError as error:
            problem = f"cannot write to {folder}: {error.strerror}"
        except subprocess.CalledProcessError as error:
            lines = error.stderr.splitlines() or [f"it exited with {error.returncode}"]
            problem = next((line for line in lines if "error" in line), lines[-1])
            if "No space left" not in error.stderr and "quota" not in error.stderr:
                break
    _say(f"Could not compile {recipe.name}, so it will be slower: {problem}")
    return None


def _folders() -> Iterator[Path]:
    """The cache folder and, for when that cannot be written, a private temporary one."""
    with contextlib.suppress(RuntimeError):  # a user with no home
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        yield Path(os.environ.get("AOSPR_CACHE") or base / "ns3-aospr").absolute()
    with contextlib.suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"ns3-aospr-{os.getuid()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        status = spare.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:  # nobody else's code
            yield spare


def _digest(recipe: Recipe, command: list[str]) -> str:
    program = Path(command[0]).resolve()
    facts = (program, program.stat().st_size, program.stat().st_mtime, *command[1:])
    digest = hashlib.sha256(repr((facts, FLAGS, recipe.flags, recipe.built_against)).encode())
    files = [recipe.source.resolve()]
    for path in files:  # it grows by the files of ours that each includes
        digest.update(content := path.read_bytes())
        for name in re.findall(rb'(?m)^#include "(?!ns3/)(.+)"', content):
            if (included := (path.parent / name.decode()).resolve()) not in files:
                files.append(included)
    return digest.hexdigest()[:20]


def _is_whole(library: Path) -> bool:
    try:
        content = library.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_CHECKSUM_BYTES]).digest() == content[-_CHECKSUM_BYTES:]


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    with path.open("ab") as lock:
        with contextlib.suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _build(recipe: Recipe, command: list[str], library: Path) -> None:
    _remove_unused(library.parent)
    with tempfile.TemporaryDirectory(prefix="building-", dir=library.parent) as scratch:
        _say(f"Compiling {recipe.name} into {library.parent}. This happens once.")
        draft = Path(scratch, library.name)
        words = [*command, *FLAGS, "-shared", "-s", str(recipe.source), *recipe.flags]
        words += ["-o", str(draft)]
        subprocess.run(words, check=True, capture_output=True, encoding="utf-8", errors="replace")
        content = draft.read_bytes()
        draft.write_bytes(content + hashlib.sha256(content).digest())
        draft.replace(library)


def _remove_unused(folder: Path) -> None:
    """The libraries of old versions, and what killed builds left."""
    for pattern in ("building-*", f"*-{'[0-9a-f]' * 20}.so"):
        for path in folder.glob(pattern):
            with contextlib.suppress(OSError):
                if time.time() - max(path.stat().st_atime, path.stat().st_mtime) > _KEPT_UNUSED_S:
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def _say(line: str) -> None:
    print(f"{line}\n", end="", file=sys.stderr, flush=True)  # one write, whole among threads

"""Where results go, and when an existing folder may be replaced."""

import hashlib
import itertools
import os
import re
from pathlib import Path

from ..errors import InputError

RUN_MARK, STUDY_MARK = "summary.json", "study.json"
SEARCH_KEY = "search"
"""In the study.json of a search for the worst attack, and in no other."""
TABLE_FILE = "table.tex"
DRAFT_SUFFIX = ".partial"
_RESULTS = Path("results")


def slug(text: str) -> str:
    """A file name for any text. Different texts get different names."""
    safe = re.sub(r"[^\w=+.,-]+", "_", text, flags=re.ASCII).strip("._-")[:60]
    return safe if safe == text else f"{safe}~{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def default_folder(name: str, fresh: bool = True) -> Path:
    """results/NAME; if it must be `fresh`, the first of NAME, NAME-2, ... that is not there."""
    base = _RESULTS / slug(name)
    folders = itertools.chain([base], (Path(f"{base}-{n}") for n in itertools.count(2)))
    return next(folder for folder in folders if not (fresh and folder.exists()))


def contents(folder: Path) -> list[Path]:
    """What is in a folder, apart from our own draft and a new file system's lost+found."""
    ignored = (f".{folder.resolve().name}{DRAFT_SUFFIX}", "lost+found")
    return [part for part in folder.iterdir() if part.name not in ignored]


def check_free(folder: Path, force: bool) -> None:
    """Refuses a folder that cannot be written or is in use. `force` frees only a result's."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write to {folder}: {nearest} is not a writable folder")
    if folder.resolve() in (Path.cwd(), *Path.cwd().parents):
        raise InputError(f"{folder} holds the working folder; give --out a folder of its own")
    if not folder.exists() or not contents(folder):
        return
    marked = any((folder / mark).is_file() for mark in (RUN_MARK, STUDY_MARK))
    if not (marked and (folder / "scenario.toml").is_file()):
        raise InputError(f"{folder} is not empty and is not a result; choose another --out")
    if not force:
        raise InputError(f"{folder} already holds a result; choose another --out, or add --force")

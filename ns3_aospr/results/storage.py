"""Writing that leaves a whole file or folder, or nothing; and tables that stay text."""

import contextlib
import errno
import json
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError, RunError
from ..version import FORMAT_VERSION
from .folders import DRAFT_SUFFIX, RUN_MARK, STUDY_MARK, contents

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")
_CHUNK_ROWS = 20_000
_LATER_COLUMNS = ("path",)  # which results of earlier releases lack


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the operating system's refusal into one of our errors."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise RunError(
                f"cannot write {path}: the disk is full ({error.strerror}). Finished runs are "
                "unharmed; free some space and repeat the command"
            ) from None
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None


@contextlib.contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yields a path to write a file or folder at, which takes `path`'s place once it is whole."""
    path = path.resolve()
    # A mount point, such as a container's volume, can only be filled from within.
    in_place = path.is_dir() and (path.is_mount() or not os.access(path.parent, os.W_OK))
    draft = (path if in_place else path.parent) / f".{path.name}{DRAFT_SUFFIX}"
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            _remove(draft)
            yield draft
            for part in (draft, *draft.rglob("*")):
                descriptor = os.open(part, os.O_RDONLY)
                os.fsync(descriptor)
                os.close(descriptor)
            (_move_up if in_place else _swap)(draft, path)
        finally:
            _remove(draft)


def _swap(draft: Path, path: Path) -> None:
    old = path.with_name(f".{path.name}.replaced")
    _remove(old)
    if path.is_dir():
        path.rename(old)
    draft.replace(path)
    _remove(old)


def _move_up(draft: Path, path: Path) -> None:
    """The file that marks a result goes first, and comes last."""

    def is_mark(part: Path) -> bool:
        return part.name in (RUN_MARK, STUDY_MARK)

    for part in sorted(contents(path), key=is_mark, reverse=True):
        _remove(part)
    for part in sorted(draft.iterdir(), key=is_mark):
        part.rename(path / part.name)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_json(path: Path, data: Any) -> None:
    """Indented, and strictly JSON."""
    path.write_text(json.dumps(data, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def read_json(path: Path) -> Any:
    """A stored file, unless it comes from a later format."""
    try:
        data = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: not a file that ns3-aospr wrote")
    if data.get("format_version", 0) not in range(FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format {data['format_version']}, from a newer ns3-aospr; upgrade to "
            "read it"
        )
    return data


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """A cell that a spreadsheet would run as a formula gets an apostrophe in front."""
    table = table.copy(deep=False)
    for name, column in table.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            table[name] = column.cat.rename_categories(_as_text)
        elif not pd.api.types.is_numeric_dtype(column):
            table[name] = column.astype(object).map(_as_text)
    table.to_csv(path, index=False, encoding="utf-8", lineterminator="\n", chunksize=_CHUNK_ROWS)


def read_csv(path: Path, text_columns: Sequence[str] = ()) -> pd.DataFrame:
    """The inverse of `write_csv`."""
    try:
        table = pd.read_csv(
            path,
            encoding="utf-8",
            dtype=dict.fromkeys(text_columns, str),
            keep_default_na=False,
            na_values=[""],
        )
        for name in text_columns:
            if name in _LATER_COLUMNS and name not in table:
                continue
            table[name] = table[name].str.removeprefix("'")
    except KeyError as error:
        raise InputError(f"{path}: the column {error} is missing") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    return table


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.startswith(_FORMULA_START)
    return f"'{cell}" if risky and not _PLAIN_NUMBER.fullmatch(cell) else cell

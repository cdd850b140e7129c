"""Lets a command that tries several scenarios on one file read and parse it only once."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Content = TypeVar("_Content")

_kept: ContextVar[dict[tuple[Any, ...], Any] | None] = ContextVar("kept", default=None)


@contextmanager
def reading_once() -> Iterator[None]:
    """Inside, a `kept` reader repeats its first answer. Outside, no file stays in memory."""
    token = _kept.set(_kept.get() or {})
    try:
        yield
    finally:
        _kept.reset(token)


def kept(reader: Callable[_Arguments, _Content]) -> Callable[_Arguments, _Content]:
    """Marks a reader whose first argument is a path. Its callers must not change its answer."""
    signature = inspect.signature(reader)

    @wraps(reader)
    def read(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Content:
        answers = _kept.get()
        if answers is None:
            return reader(*args, **kwargs)
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        path, *others = call.args
        key = (reader, Path(path).resolve(), *others)
        if key not in answers:
            answers[key] = reader(*args, **kwargs)
        return answers[key]

    return read

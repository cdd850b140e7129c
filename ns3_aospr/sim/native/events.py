"""Runs the simulator, and lets its events call Python."""

import ctypes
import itertools
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import PluginError
from .declarations import structure
from .loader import declare, native

NO_HOOK = -1

_USERS_RUN = Path(__file__).with_name("users_run.h")
_WHILE_MS = 50.0  # of the wall clock: a progress bar that moves so often looks smooth
_SEED_SPACING = 0x9E3779B97F4A7C15  # odd, and far from any run that people count up to
# ns-3 counts events in 32 bits, which last some 10⁷ rounds. The first numbers are reserved, and an
# event that got one could not be cancelled. So we turn the count over ourselves, in good time.
_EVENT_NUMBERS = range(4, 2**32 - 2**28)

_hooks: dict[int, tuple[Callable[[Any], object], Callable[[int], Any]]] = {}
"""Each function, with the reader of its event."""
_hook_numbers = itertools.count()
_raised: list[BaseException] = []


def hook(function: Callable[[Any], object], event: str) -> int:
    """The number under which C++ can call this function.

    `event` names the struct of an `interface.h` that it is given, which lasts only for the call.
    """
    number = next(_hook_numbers)
    _hooks[number] = function, structure(event).from_address
    return number


def repeat(function: Callable[[int], object], first_ms: float, period_ms: float, of: range) -> None:
    """Has the simulator call function(i) at first_ms + i × period_ms, for each i of the range."""
    number = hook(lambda tick: function(tick.count), "Tick")
    native().Repeat(number, first_ms, period_ms, of.start, of.stop)


def run_until(time_ms: float, advanced: Callable[[float], object] = lambda now_ms: None) -> None:
    """Runs the simulator. An exception in a hook comes out as it was raised.

    On the way it calls advanced(now_ms) many times a second, but only if simulated time has moved.
    """
    if native().NextEventNumber() not in _EVENT_NUMBERS:
        native().SetNextEventNumber(_EVENT_NUMBERS.start)
    native().StopAt(time_ms)
    told_ms = native().NowMs()
    while not _run_a_while():
        if (now_ms := native().NowMs()) > told_ms:
            advanced(now_ms)
            told_ms = now_ms


def _run_a_while() -> bool:
    """Whether it has reached the stop."""
    try:
        return bool(native().RunAWhile(_WHILE_MS))
    except Exception:
        if not _raised:
            raise
    raise _raised.pop()  # out here it is not chained to the C++ exception, which cannot be pickled


def reset(seed: int) -> None:
    """Empties the simulator, and seeds it, for a simulation of our own."""
    native().Reset(seed, ctypes.cast(_dispatch, ctypes.c_void_p))
    _hooks.clear()


def join_users_run() -> None:
    """Gets ready for a simulation that the user runs."""
    declare(_USERS_RUN).SetDispatch(_dispatch_in_users_run)


def users_seed() -> int:
    """One number for the user's SetSeed and SetRun. Under ns-3's default seed it is the run."""
    ours = declare(_USERS_RUN)
    return (ours.UsersRun() + (ours.UsersSeed() - 1) * _SEED_SPACING) % 2**62


@ctypes.PYFUNCTYPE(ctypes.c_bool, ctypes.c_int, ctypes.c_void_p)
def _dispatch(number: int, event: int) -> bool:
    """Costs no compiling, but can only note an exception, for `run_until` to raise."""
    try:
        function, read = _hooks[number]
        function(read(event))
    except BaseException as error:
        _raised.append(error)
        return True
    return False


def _dispatch_in_users_run(number: int, event: int) -> bool:
    """The exception comes out of the user's own Simulator.Run(), though without its traceback."""
    try:
        function, read = _hooks[number]
        function(read(event))
    except PluginError:  # its message says all, and its traceback is only ours
        raise
    except Exception as error:
        traceback.print_exception(error)
        raise
    return False

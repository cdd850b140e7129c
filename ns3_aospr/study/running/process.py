"""A forked process for a simulator: it has a pipe to its parent, and never outlives it."""

import contextlib
import ctypes
import faulthandler
import os
import pickle
import resource
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from ...errors import InputError, RunError
from ...sim.simulation import Progress

FORKING = threading.RLock()
"""Held while forking, and by whoever must not be forked half-way."""

BEAT_S = 0.1
"""A process that is at work says so about this often."""

_PR_SET_PDEATHSIG = 1
_CRASHES = (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS, signal.SIGILL, signal.SIGFPE)
_PACKAGE = str(Path(__file__).parents[2]) + os.sep

Work = Callable[[Progress, Connection], Any]


@dataclass
class Failure:
    """Why a task gave no result."""

    message: str
    """One line."""
    details: str = ""
    """A Python traceback, or the last that ns-3 printed."""
    error: BaseException | None = None

    def reraise(self) -> NoReturn:
        """Raises the task's own exception if there is one, with its traceback as the cause."""
        if isinstance(self.error, InputError | RunError):
            raise self.error
        if self.error:
            raise self.error from RunError(f"in the simulation's process\n{self.details}")
        raise RunError(f"{self.message}\n{self.details}".strip())


class Process:
    """Runs work(progress, pipe). Its messages are (kind, value), and the last is of kind "end".

    Linux kills it when the thread that made it ends. With `outlives_thread`, one that is not made
    by the main thread watches for the end of the whole parent instead.
    """

    def __init__(self, work: Work, outlives_thread: bool = False) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        self._parent = os.getpid()
        watches = outlives_thread and threading.current_thread() is not threading.main_thread()
        with FORKING, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # the child uses no other thread
            self.pipe, child_end = Pipe()
            self._stderr = os.memfd_create("stderr")
            self._pid = os.fork()
            if self._pid == 0:
                _serve(work, child_end, self._stderr, self._parent, watches)
            child_end.close()
        self._silent_s = 0.0
        self._looked_at = time.monotonic()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a simulator's process cannot be copied")

    def silent_s(self) -> float:
        """Since its last message. Time in which nobody looked, as under Ctrl-Z, hardly counts."""
        then, self._looked_at = self._looked_at, time.monotonic()
        self._silent_s += min(self._looked_at - then, 1)
        return self._silent_s

    def receive(self) -> tuple[str, Any]:
        """Its next message. The value of "end" is the work's result, or a Failure."""
        try:
            kind, value = self.pipe.recv()
        except (EOFError, OSError):
            return "end", self._post_mortem()
        self._silent_s, self._looked_at = 0.0, time.monotonic()
        if kind == "end":
            sys.stderr.write(self._printed())
        return kind, value

    def close(self) -> None:
        """Kills it. A fork of the parent only lets go of it.

        A second call does nothing: by then its numbers may be another process's and file's.
        """
        if self.pipe.closed:
            return
        if self._pid and os.getpid() == self._parent:
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self.pipe.close()
        os.close(self._stderr)

    def _printed(self) -> str:
        return os.pread(self._stderr, os.fstat(self._stderr).st_size, 0).decode(errors="replace")

    def _post_mortem(self) -> Failure:
        code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        self._pid = 0
        lines = self._printed().strip().splitlines()[-12:]
        how = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"exited with {code}"
        cause = next((f": {line}" for line in lines if "msg=" in line or "cond=" in line), "")
        return Failure(f"the simulation {how}{cause}", "\n".join(lines))


def _serve(work: Work, pipe: Connection, stderr: int, parent: int, watches: bool) -> NoReturn:
    last_beat = 0.0

    def progress(share: float) -> None:
        nonlocal last_beat
        if time.monotonic() - last_beat > BEAT_S:
            last_beat = time.monotonic()
            pipe.send(("progress", share))

    try:
        if watches:
            threading.Thread(target=_exit_after, args=[parent], daemon=True).start()
        else:
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        faulthandler.disable()
        for crash in _CRASHES:  # cling's handlers would start a debugger, and can hang
            signal.signal(crash, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(stderr, 2)
        try:
            result = work(progress, pipe)
        except BaseException as error:
            result = _failure_of(error)
        with contextlib.suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        pipe.send(("end", result))
    finally:
        os._exit(0)


def _exit_after(parent: int) -> NoReturn:
    while os.getppid() == parent:
        time.sleep(BEAT_S)
    os._exit(1)


def _failure_of(error: BaseException) -> Failure:
    """The traceback starts at the user's own code, where it passes through any."""
    report = traceback.TracebackException.from_exception(error)
    own = [i for i, frame in enumerate(report.stack) if not frame.filename.startswith(_PACKAGE)]
    del report.stack[: own[0] if own else 0]
    message = f"{type(error).__name__}: {error}".splitlines()[0]
    try:
        portable = pickle.loads(pickle.dumps(error)) if isinstance(error, Exception) else None
    except Exception:
        portable = None
    return Failure(message, "".join(report.format()).rstrip(), portable)

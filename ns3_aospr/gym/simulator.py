"""An environment's handle on the process that simulates for it."""

import contextlib
import os
import select
import weakref
from typing import Any, NoReturn

from ..errors import RunError
from ..study.running.process import BEAT_S, Failure, Process
from .episodes import Episodes


class Simulator:
    """Whatever goes wrong in a question, Ctrl-C too, the process is killed."""

    def __init__(self, episodes: Episodes, timeout_s: float) -> None:
        self._process = Process(episodes.serve, outlives_thread=True)
        self._owner = os.getpid()
        self._timeout_s = timeout_s
        self._watch = select.poll()
        self._watch.register(self._process.pipe, select.POLLIN)
        self._finalizer = weakref.finalize(self, self._process.close)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a simulator's process cannot be copied; copy its environment")

    @property
    def alive(self) -> bool:
        """False once it has been closed or has failed, and in a fork of its owner."""
        return self._finalizer.alive and os.getpid() == self._owner

    def ask(self, order: str, value: Any = None) -> Any:
        """Raises what the simulation raised; RunError if it died or hung."""
        process = self._process
        try:
            with contextlib.suppress(ConnectionError):  # it is dead, and `receive` will say how
                process.pipe.send((order, value))
            while True:
                while not self._watch.poll(1000 * BEAT_S):
                    if process.silent_s() > self._timeout_s:
                        raise RunError(f"the simulation made no progress for {self._timeout_s:g} s")
                kind, answer = process.receive()
                if kind == "answer":
                    return answer
                if isinstance(answer, Failure):
                    answer.reraise()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Kills the process, unless that has been done. A fork of its owner only lets go."""
        self._finalizer()

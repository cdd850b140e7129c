"""Runs each task in a forked process: a clean simulator, whose crash or hang harms no other."""

import os
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import wait
from typing import Any

from ...sim.simulation import Progress
from .process import BEAT_S, Failure, Process

Task = Callable[[Progress], Any]
Watcher = Callable[[Any, float], object]


def default_jobs() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0))


def run_isolated(
    tasks: Iterable[tuple[Any, Task]], jobs: int, timeout_s: float, watch: Watcher
) -> Iterator[tuple[Any, Any]]:
    """Yields (key, result or Failure) as the tasks end, running `jobs` of them at a time.

    A task that reports no progress for `timeout_s` is killed. watch(key, share) follows them.
    """
    waiting = iter(tasks)
    running: dict[Process, Any] = {}

    def start(key: Any, task: Task) -> None:
        running[Process(lambda progress, _: task(progress))] = key

    def fill() -> None:
        while len(running) < jobs and (task := next(waiting, None)):
            start(*task)

    try:
        fill()
        while running:
            ready = wait([child.pipe for child in running], timeout=BEAT_S)
            for child, key in list(running.items()):
                if child.pipe in ready:
                    kind, value = child.receive()
                elif child.silent_s() > timeout_s:
                    kind, value = "end", Failure(f"the run made no progress for {timeout_s:g} s")
                else:
                    continue
                if kind == "progress":
                    watch(key, value)
                    continue
                del running[child]
                child.close()
                fill()
                yield key, value
    finally:
        for child in running:
            child.close()

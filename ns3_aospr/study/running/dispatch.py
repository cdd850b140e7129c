"""Runs a study's tasks where the user asked: in processes here, or on a cluster."""

from collections.abc import Generator, Iterable
from typing import Any

from ...errors import InputError
from ...scenario.prepared import PreparedScenario
from ...sim.preload import preload
from ..plan import Plan
from .cluster import run_on_cluster
from .isolation import Task, Watcher, default_jobs, run_isolated
from .process import FORKING


def check_jobs(jobs: int | None) -> None:
    """Raises InputError."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}, but must be at least 1")


def run_tasks(
    tasks: Iterable[tuple[Any, Task, PreparedScenario]],
    plan: Plan,
    jobs: int | None,
    scheduler: str | None,
    watch: Watcher,
) -> Generator[tuple[Any, Any], None, None]:
    """Yields (key, result or Failure) as the tasks end. Closing it stops those that still run."""
    request = plan.request
    if scheduler:
        yield from run_on_cluster(tasks, scheduler, request.timeout_s, request.plugins)
        return
    with FORKING:
        preload(plan.all_prepared())
    keyed = ((key, task) for key, task, _ in tasks)
    yield from run_isolated(keyed, jobs or default_jobs(), request.timeout_s, watch)

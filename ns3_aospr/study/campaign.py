"""Runs what a study still lacks, and stores each run as soon as it is whole."""

import contextlib
import fcntl
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..results.best_route import BestRoute
from ..results.comparison import Comparison, read_comparison
from ..results.folders import RUN_MARK, STUDY_MARK, check_free
from ..results.result import build_result, write_result
from ..results.runs import RunKey, runs_of
from ..results.storage import atomically, read_json, write_csv, write_json, writing
from ..scenario.files.loading import as_toml
from ..scenario.prepared import PreparedScenario
from ..sim.score.records import RawRecords
from ..sim.simulation import Progress, simulate
from .plan import Plan
from .regret.search import find_best_route
from .running.dispatch import check_jobs, run_tasks
from .running.isolation import Task
from .running.process import Failure


def run_study(
    plan: Plan,
    folder: Path,
    progress: Progress,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> Comparison:
    """Fills the folder. A run that fails is recorded as failed, and tried again next time."""
    check_jobs(jobs)
    with claimed(plan, folder, force):
        campaign = _Campaign(plan, folder, progress)
        if campaign.work:
            ended = run_tasks(campaign.tasks(), plan, jobs, scheduler, campaign.watch)
            with contextlib.closing(ended):
                for key, value in ended:
                    campaign.take(key, value)

        with atomically(folder / STUDY_MARK) as draft:
            write_json(draft, plan.manifest)
        comparison = read_comparison(folder)
        for name, table in (("comparison", comparison.runs), ("intervals", comparison.intervals)):
            with atomically(folder / f"{name}.csv") as draft:
                write_csv(draft, table)
        return comparison


@contextlib.contextmanager
def claimed(plan: Plan, folder: Path, force: bool) -> Iterator[None]:
    """Makes the folder this study's, and keeps a second command out of it."""
    resumes = (folder / STUDY_MARK).is_file()
    with _locked(folder) if resumes else contextlib.nullcontext():
        if resumes and not force:
            stored = plan.continue_from(read_json(folder / STUDY_MARK), folder)
            if difference := plan.difference_from(stored):
                raise InputError(
                    f"{folder} holds another study: {difference}. Choose another --out, or add "
                    "--force to start afresh"
                )
            with atomically(folder / STUDY_MARK) as draft:
                write_json(draft, plan.manifest)
        else:
            check_free(folder, force)
            with atomically(folder) as draft:
                draft.mkdir()
                (draft / "scenario.toml").write_text(as_toml(plan.request.scenario), "utf-8")
                write_json(draft / STUDY_MARK, plan.manifest)
    with _locked(folder):
        yield


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """A POSIX lock: forked runs do not inherit it, so it ends the moment that its owner does."""
    with writing(folder):
        lock = (folder / ".lock").open("wb")
    with lock:
        try:
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another aospr command is at work in {folder}") from None
        except OSError:
            pass  # some network file systems have no locks
        yield


class _Campaign:
    """A task's key is a RunKey for a run, or the name of a best fixed route for its search."""

    def __init__(self, plan: Plan, folder: Path, progress: Progress) -> None:
        self._plan = plan
        self._folder = folder
        self._progress = progress
        self._missing: dict[str, list[RunKey]] = defaultdict(list)
        for run in runs_of(plan.manifest):
            if not (folder / run.folder / RUN_MARK).is_file():
                self._missing[plan.best_route_name(run)].append(run)
        self._searching = {
            name
            for name in self._missing
            if plan.request.regret != "none" and not self._best_file(name).is_file()
        }
        self._failed_searches: dict[str, Failure] = {}
        self._held: dict[str, list[tuple[RunKey, RawRecords]]] = defaultdict(list)
        self._shares: dict[Any, float] = {}
        self._done = 0
        self.work = len(self._searching) + sum(map(len, self._missing.values()))

    def tasks(self) -> Iterator[tuple[Any, Task, PreparedScenario]]:
        request = self._plan.request
        for name, runs in self._missing.items():
            if name in self._searching:
                prepared = self._plan.prepare_replays(runs[0])
                yield name, partial(find_best_route, prepared, request.regret), prepared
            for run in runs:
                prepared = self._plan.prepare(run)
                yield run, partial(simulate, prepared, pcap=request.pcap), prepared

    def watch(self, key: Any, share: float) -> None:
        self._shares[key] = share
        self._progress((self._done + sum(self._shares.values())) / self.work)

    def take(self, key: RunKey | str, value: Any) -> None:
        self.watch(key, 1)
        self._done += int(self._shares.pop(key))
        if isinstance(value, Failure) and isinstance(value.error, InputError):
            value.reraise()  # an attribute that only ns-3 could check
        name = key if isinstance(key, str) else self._plan.best_route_name(key)
        if isinstance(key, str):
            self._searching.remove(name)
            if isinstance(value, Failure):
                value.message = f"replaying fixed routes: {value.message}"
                self._failed_searches[name] = value
            else:
                with atomically(self._best_file(name)) as draft:
                    write_json(draft, asdict(value) | {"costs_ms": value.costs_ms.tolist()})
        elif isinstance(value, Failure):
            self._fail(key, value)
        else:
            self._held[name].append((key, value))
        if name not in self._searching:
            for run, records in self._held.pop(name, []):
                self._store(run, records, name)

    def _store(self, run: RunKey, records: RawRecords, name: str) -> None:
        if name in self._failed_searches:
            self._fail(run, self._failed_searches[name])
            return
        best = None
        if self._plan.request.regret != "none":
            best = BestRoute(**read_json(self._best_file(name)))
            best.costs_ms = np.array(best.costs_ms)
        result = build_result(self._plan.prepare(run), run.label, records, best)
        with atomically(self._folder / run.folder) as draft:
            write_result(result, draft)

    def _fail(self, run: RunKey, failure: Failure) -> None:
        self._plan.manifest["failures"][run.folder.as_posix()] = {
            "error": failure.message,
            "details": failure.details,
            "command": self._plan.command(run, self._folder / "scenario.toml"),
        }

    def _best_file(self, name: str) -> Path:
        return self._folder / "replays" / f"{name}.json"

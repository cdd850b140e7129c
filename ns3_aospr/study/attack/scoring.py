"""Simulates a search's runs, and keeps only their scores, so that none is simulated twice."""

import contextlib
import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...results.storage import atomically, writing
from ...results.worst_cases import COST, KEPT_SCORES
from ...scenario.files.loading import as_toml
from ...scenario.plugins import name_of
from ...scenario.prepared import PreparedScenario
from ...sim.score.output.tables import score_records
from ...sim.simulation import Progress, simulate
from ..running.dispatch import run_tasks
from ..running.isolation import Task
from ..running.process import Failure
from .plan import AttackPlan, Run

Scores = dict[str, float | None]

_JOURNAL = "scores.jsonl"


class Scorer:
    """Each score goes into a journal at once. A run that fails is tried again by the next command.

    `progress` is told the number of rounds that are done, those of known runs included.
    """

    def __init__(
        self,
        plan: AttackPlan,
        folder: Path,
        progress: Progress,
        jobs: int | None,
        scheduler: str | None,
    ) -> None:
        self._plan, self._folder, self._progress = plan, folder, progress
        self._jobs, self._scheduler = jobs, scheduler
        self._known: dict[str, Scores | Failure] = dict(_read_journal(folder / _JOURNAL))
        self._rounds_done = 0.0

    def score(self, runs: Sequence[Run]) -> list[Scores | Failure]:
        """Of each run, in their order."""
        names = [self._name(run) for run in runs]
        wanted = {n: run for n, run in zip(names, runs, strict=True) if n not in self._known}
        rounds = {name: run.rounds for name, run in wanted.items()}
        self._rounds_done += sum(run.rounds for run in runs) - sum(rounds.values())
        for name, value in self.run(self._tasks(wanted), rounds):
            self._known[name] = value
            if isinstance(value, Failure):
                self.note_failure(wanted[name], value)
            else:
                path = self._folder / _JOURNAL
                # A line starts with its break, so it never joins one that a kill cut short.
                with writing(path), path.open("a", encoding="utf-8") as journal:
                    journal.write("\n" + json.dumps([name, value]))
        return [self._known[name] for name in names]

    def run(
        self, tasks: Iterable[tuple[Any, Task, PreparedScenario]], rounds: dict[Any, int]
    ) -> Iterator[tuple[Any, Any]]:
        """Yields (key, result or Failure) for any tasks, which take so many `rounds` each."""
        under_way: dict[Any, float] = {}

        def watch(key: Any, share: float) -> None:
            under_way[key] = share * rounds[key]
            self._progress(self._rounds_done + sum(under_way.values()))

        if not rounds:
            return
        ended = run_tasks(tasks, self._plan, self._jobs, self._scheduler, watch)
        with contextlib.closing(ended):
            for key, value in ended:
                yield key, value
                watch(key, 1)
                self._rounds_done += under_way.pop(key)

    def note_failure(self, run: Run, failure: Failure) -> None:
        """Lists it in the manifest, with a scenario that repeats it."""
        if isinstance(failure.error, InputError):
            failure.reraise()  # an attribute that only ns-3 could check
        path = self._folder / "failed" / f"{self._name(run)}.toml"
        with atomically(path) as draft:
            draft.write_text(as_toml(self._plan.prepare_run(run).scenario), "utf-8")
        self._plan.manifest["failures"][path.stem] = {
            "error": failure.message,
            "details": failure.details,
            "command": self._plan.command_for(run, path),
        }

    def _tasks(self, runs: dict[str, Run]) -> Iterator[tuple[str, Task, PreparedScenario]]:
        for name, run in runs.items():
            prepared = self._plan.prepare_run(run)
            yield name, partial(_scores_of, prepared), prepared

    def _name(self, run: Run) -> str:
        classes = self._plan.request.plugins.jammers if run.jammers is None else {}
        text = json.dumps([run, {index: name_of(own) for index, own in classes.items()}])
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def cost_ms(scores: Scores | Failure) -> float:
    """NaN for a run that failed."""
    found = None if isinstance(scores, Failure) else scores[COST]
    return math.nan if found is None else found


def _scores_of(prepared: PreparedScenario, progress: Progress) -> Scores:
    summary = score_records(simulate(prepared, progress)).summary
    return {key: summary[key] for key in KEPT_SCORES}


def _read_journal(path: Path) -> Iterator[tuple[str, Scores]]:
    for line in path.read_bytes().splitlines() if path.is_file() else ():
        with contextlib.suppress(ValueError, TypeError):  # empty, or cut short
            name, scores = json.loads(line)
            yield name, scores

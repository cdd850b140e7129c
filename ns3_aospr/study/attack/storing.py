"""Picks each router's worst case, and writes a search's files."""

import shlex
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ...results.folders import RUN_MARK, STUDY_MARK
from ...results.result import build_result, write_result
from ...results.storage import atomically, write_csv, write_json
from ...results.worst_cases import (
    COST,
    NO_ATTACK,
    OWN_ATTACK,
    WorstCases,
    example_folder,
    read_worst_cases,
    worst_file,
)
from ...scenario.files.loading import as_dict, as_toml
from ...scenario.prepared import PreparedScenario
from ...sim.simulation import simulate
from ..regret.search import find_best_route
from ..running.isolation import Task
from ..running.process import Failure
from .kinds import BYSTANDER
from .plan import AttackPlan, Run
from .scoring import Scorer
from .space import Tables


def store(
    plan: AttackPlan,
    scorer: Scorer,
    folder: Path,
    attacks: dict[str, Tables | None],
    runs: pd.DataFrame,
    trials: pd.DataFrame,
) -> WorstCases:
    """`attacks` has the jammers of each name in `runs`. The manifest comes last, and ends it."""
    worst = _worst_attacks(plan, runs, trials)
    examples = [Run(r, attacks[name], plan.seeds[0], plan.rounds) for r, name in worst.items()]
    _store_examples(plan, scorer, folder, examples)
    with atomically(folder / "worst") as draft:
        draft.mkdir()
        for run in examples:
            text = _heading(plan, run.label) + as_toml(plan.prepare_run(run).scenario)
            (draft / worst_file(run.label).name).write_text(text, "utf-8")
    for name, table in (("runs", runs), ("trials", trials)):
        with atomically(folder / f"{name}.csv") as draft:
            write_csv(draft, table)

    own = [each for each in as_dict(plan.request.scenario)["jammers"] if each["kind"] != BYSTANDER]
    jammers = {name: own if tables is None else tables for name, tables in attacks.items()}
    plan.manifest["failures"] = dict(sorted(plan.manifest["failures"].items()))
    if not plan.manifest["failures"]:
        shutil.rmtree(folder / "failed", ignore_errors=True)
    with atomically(folder / STUDY_MARK) as draft:
        write_json(draft, plan.manifest | {"jammers": jammers, "worst": worst})
    found = read_worst_cases(folder)
    for name, table in (("worst", found.table), ("intervals", found.intervals)):
        with atomically(folder / f"{name}.csv") as draft:
            write_csv(draft, table)
    return found


def _worst_attacks(plan: AttackPlan, runs: pd.DataFrame, trials: pd.DataFrame) -> dict[str, str]:
    """For each router, the name of the attack within the means that cost it most."""
    worst, warnings = {}, plan.manifest["warnings"]
    for label in plan.labels:
        costs_ms = runs[runs["router"] == label].groupby("attack")[COST].mean()
        counted = [label, *plan.labels, *([OWN_ATTACK] if plan.own_counts else [])]
        worst[label] = str(costs_ms[counted].fillna(-1).idxmax())  # NaN if every run failed
        worst_ms = costs_ms[worst[label]]
        if worst[label] == OWN_ATTACK:
            warnings.append(f"{label}: the search found nothing worse than the scenario's attack")
        elif costs_ms.get(OWN_ATTACK, 0) > worst_ms:
            warnings.append(
                f"{label}: the scenario's attack costs more than the worst that was found, but it "
                "is not one of those that the means and --kinds allow"
            )
        elif costs_ms[NO_ATTACK] >= worst_ms:
            warnings.append(f"{label}: no attack that was found does any harm")
        if (tried := (trials["router"] == label).sum()) < plan.trials:
            warnings.append(f"{label}: after {tried} trials the search had no new attack to try")
    return worst


def _heading(plan: AttackPlan, label: str) -> str:
    router = " ".join(label.split())  # on one line, so that it stays a comment
    words = ["--routers", router, "--seeds", str(len(plan.seeds)), "--regret", "none"]
    command = shlex.join(["aospr", "compare", worst_file(label).name, *words])
    return (
        f"# The worst attack that `aospr attack` found on {router}. Its cost is the mean of\n"
        f"#   {command}\n\n"
    )


def _store_examples(plan: AttackPlan, scorer: Scorer, folder: Path, examples: list[Run]) -> None:
    """The first seed of each worst case is run once more, and kept whole for the report."""
    request = plan.request
    missing: dict[str, tuple[Run, PreparedScenario]] = {}
    for run in examples:
        prepared, kept = plan.prepare_run(run), folder / example_folder(run.label)
        stored = (kept / RUN_MARK).is_file() and (kept / "scenario.toml").read_text("utf-8")
        if stored != as_toml(prepared.scenario):
            shutil.rmtree(kept, ignore_errors=True)
            missing[run.label] = run, prepared
    parts = ("run",) if request.regret == "none" else ("run", "best")

    def tasks() -> Iterator[tuple[Any, Task, PreparedScenario]]:
        for label, (run, prepared) in missing.items():
            yield (label, "run"), partial(simulate, prepared, pcap=request.pcap), prepared
            if "best" in parts:
                replayed = plan.prepare_replays_of(run)
                yield (label, "best"), partial(find_best_route, replayed, request.regret), replayed

    ended: dict[str, dict[str, Any]] = {label: {} for label in missing}
    rounds = {(label, part): plan.rounds // len(parts) for label in missing for part in parts}
    for (label, part), value in scorer.run(tasks(), rounds):
        run, prepared = missing[label]
        if isinstance(value, Failure):
            scorer.note_failure(run, value)
            continue
        ended[label][part] = value
        if len(ended[label]) == len(parts):
            whole = ended.pop(label)
            with atomically(folder / example_folder(label)) as draft:
                write_result(build_result(prepared, label, whole["run"], whole.get("best")), draft)

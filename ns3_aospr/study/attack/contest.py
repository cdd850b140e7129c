"""A whole search: the trials, a playoff of the best, and each router against each one's winner.

The three stages have seeds of their own, so an attack that was lucky in one gains nothing in the
next. Only the last stage's figures are reported.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ...results.worst_cases import KEPT_SCORES, NO_ATTACK, OWN_ATTACK, WorstCases
from ...sim.simulation import Progress
from ..campaign import claimed
from ..running.dispatch import check_jobs
from ..running.process import Failure
from .plan import AttackPlan, Run
from .playoff import Playoff, heats, play_off
from .scoring import Scorer, cost_ms
from .search import Costs, batches, ranked
from .space import Attack, Space, Tables
from .storing import store

Proposer = Callable[[Space, Costs, int], Iterator[list[Attack]]]
"""Like `search.batches`."""


def find_worst_cases(
    plan: AttackPlan,
    folder: Path,
    progress: Progress,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> WorstCases:
    """Fills the folder. What an earlier command simulated is looked up, not run again."""
    check_jobs(jobs)
    rounds = _rounds_in_all(plan)
    with claimed(plan, folder, force):
        scorer = Scorer(plan, folder, lambda done: progress(min(done / rounds, 1)), jobs, scheduler)
        trials = run_trials(plan, scorer, batches)
        playoffs = play_off(plan, scorer, trials)
        attacks: dict[str, Tables | None] = {NO_ATTACK: []}
        if plan.has_own:
            attacks[OWN_ATTACK] = None
        attacks |= {label: plan.space.tables(own.winner) for label, own in playoffs.items()}
        runs = _meet(plan, scorer, attacks)
        found = store(plan, scorer, folder, attacks, runs, _trial_table(plan, trials, playoffs))
    progress(1)
    return found


def _rounds_in_all(plan: AttackPlan) -> int:
    attacks = 1 + plan.has_own + len(plan.labels)
    playoff = sum(min(heat.attacks, plan.trials) * heat.rounds for heat in heats(plan))
    final = (attacks * len(plan.seeds) + 1) * plan.rounds
    return len(plan.labels) * (plan.trials * plan.trial_rounds + playoff + final)


def run_trials(plan: AttackPlan, scorer: Scorer, proposer: Proposer) -> Mapping[str, Costs]:
    """Each router's trials, in their order. The routers' batches run side by side."""
    costs: dict[str, dict[Attack, float]] = {label: {} for label in plan.labels}
    searches = {label: proposer(plan.space, costs[label], plan.trial_seed) for label in costs}
    while searches:
        trials = []
        for label, search in list(searches.items()):
            room = plan.trials - len(costs[label])
            batch = next(search, None) if room else None
            if batch is None:
                del searches[label]
            else:
                trials += [(label, attack) for attack in batch[:room]]
        runs = [
            Run(label, plan.space.tables(attack), plan.trial_seed, plan.trial_rounds)
            for label, attack in trials
        ]
        failures = {}
        for (label, attack), scores in zip(trials, scorer.score(runs), strict=True):
            costs[label][attack] = cost_ms(scores)
            if isinstance(scores, Failure):
                failures[label] = scores
        for label, failure in failures.items():
            if not ranked(costs[label]):  # it fails under every attack, so the fault is its own
                failure.reraise()
    return costs


def _meet(plan: AttackPlan, scorer: Scorer, attacks: dict[str, Tables | None]) -> pd.DataFrame:
    """The content of runs.csv."""
    meetings = [(r, name, seed) for r in plan.labels for name in attacks for seed in plan.seeds]
    runs = [Run(label, attacks[name], seed, plan.rounds) for label, name, seed in meetings]
    rows: list[dict[str, Any]] = []
    for (label, name, seed), scores in zip(meetings, scorer.score(runs), strict=True):
        row = {"router": label, "attack": name, "seed": seed}
        if isinstance(scores, Failure):
            rows.append(row | dict.fromkeys(KEPT_SCORES) | {"status": "failed"})
        else:
            rows.append(row | scores | {"status": "ok"})
    return pd.DataFrame(rows).astype(dict.fromkeys(KEPT_SCORES, float))


def _trial_table(
    plan: AttackPlan, trials: Mapping[str, Costs], playoffs: dict[str, Playoff]
) -> pd.DataFrame:
    """The content of trials.csv."""
    rows = [
        {
            "router": label,
            "trial": number,
            "kind": attack.kind,
            "trial_cost_ms": trial_ms,
            "playoff_cost_ms": playoffs[label].costs_ms.get(attack, math.nan),
            "jammers": json.dumps(plan.space.tables(attack), ensure_ascii=False),
        }
        for label, costs in trials.items()
        for number, (attack, trial_ms) in enumerate(costs.items(), 1)
    ]
    return pd.DataFrame(rows).round(6)

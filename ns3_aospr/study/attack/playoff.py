"""Picks each router's worst attack from its best trials, by successive halving.

A trial is short, and the best of many is partly lucky. So the leaders run again in heats, each with
a new seed, longer runs and half as many attacks as the one before.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .plan import AttackPlan, Run
from .scoring import Scorer, cost_ms
from .search import Costs, favourites, ranked
from .space import Attack

_ENTRANTS = 8


class Heat(NamedTuple):
    """One stage of the playoff."""

    attacks: int
    seed: int
    rounds: int


class Playoff(NamedTuple):
    """One router's."""

    winner: Attack
    costs_ms: dict[Attack, float]
    """Each entrant's mean over the rounds of all its heats."""


def heats(plan: AttackPlan) -> list[Heat]:
    """The last has the scenario's full length, since a router may learn its way round an attack."""
    lengths = [2 * plan.trial_rounds, 4 * plan.trial_rounds, plan.rounds]
    return [
        Heat(_ENTRANTS // 2**number, plan.trial_seed + 1 + number, min(rounds, plan.rounds))
        for number, rounds in enumerate(lengths)
    ]


def play_off(plan: AttackPlan, scorer: Scorer, trials: Mapping[str, Costs]) -> dict[str, Playoff]:
    """The routers' heats run side by side."""
    standings = {label: _entrants(plan, costs) for label, costs in trials.items()}
    means_ms: dict[str, dict[Attack, float]] = {label: {} for label in trials}
    rounds_before = 0
    for heat in heats(plan):
        standings = {label: _leaders(order, heat.attacks) for label, order in standings.items()}
        entries = [(label, attack) for label, order in standings.items() for attack in order]
        runs = [Run(label, plan.space.tables(a), heat.seed, heat.rounds) for label, a in entries]
        for (label, attack), scores in zip(entries, scorer.score(runs), strict=True):
            both_ms = means_ms[label].get(attack, 0), cost_ms(scores)
            means_ms[label][attack] = np.average(both_ms, weights=(rounds_before, heat.rounds))
        rounds_before += heat.rounds
        for label, order in standings.items():
            finished = ranked({attack: means_ms[label][attack] for attack in order})
            standings[label] = finished or order
    return {label: Playoff(order[0], means_ms[label]) for label, order in standings.items()}


def _entrants(plan: AttackPlan, costs: Costs) -> list[Attack]:
    """The graph's favourites go first: where harm is slight, one trial of each is mostly chance."""
    seeded = favourites(plan.space)
    return sorted(ranked(costs), key=lambda attack: attack not in seeded)


def _leaders(order: list[Attack], count: int) -> list[Attack]:
    """The first few. A short run may misjudge a kind, so none takes more than half the places."""
    varied: list[Attack] = []
    for attack in order:
        if sum(other.kind == attack.kind for other in varied) < math.ceil(count / 2):
            varied.append(attack)
    return list(dict.fromkeys(varied + order))[:count]

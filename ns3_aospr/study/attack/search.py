"""Proposes the attacks to try on one router: first the graph's suggestions, then Optuna's.

The batches have fixed sizes, and each depends only on the costs of those before it. So the search
is the same however many runs go at once, and can be replayed from its costs after a stop.
"""

import contextlib
import math
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import count
from typing import Any

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from .field import Place
from .kinds import KINDS, Range
from .space import Attack, Space

Costs = Mapping[Attack, float]
"""Of the trials so far, in ms; NaN for one that failed. The caller adds each batch's."""

_LEADING_KINDS = 3  # those that are tried on every suggested layout
_SURVEY_TRIALS = 15
_BATCH_TRIALS = 4  # few enough that Optuna learns between them, and enough for a laptop's cores
_STAGE_BATCHES = 3  # then the search moves on to the surroundings of the best attacks so far
_KINDS_KEPT = 2  # in the first stage; every second stage takes in one more
_LAYOUTS_KEPT = 2  # the same, for each number of emitters
_MOVES = 8  # the sites that one emitter can take within a stage, its own among them
_MOST_REPEATS = 30  # proposals in a row that were tried before, after which a stage is spent
_MOST_SPENT_STAGES = 4  # in a row, after which the whole space is taken to be spent


def batches(space: Space, costs: Costs, seed: int) -> Iterator[list[Attack]]:
    """Attacks that have not been tried. It ends only if it finds no more."""
    yield _survey(space)
    yield _other_kinds(space, costs)
    spent = 0
    for number in count():
        stage, tried = _Stage(space, costs, seed, number), len(costs)
        for _ in range(_STAGE_BATCHES):
            yield stage.ask()
            stage.tell()
        spent = spent + 1 if len(costs) == tried else 0
        if spent == _MOST_SPENT_STAGES:
            return


def ranked(costs: Costs) -> list[Attack]:
    """Those that did not fail, the most harmful first."""
    finished = [attack for attack, cost_ms in costs.items() if not math.isnan(cost_ms)]
    return sorted(finished, key=lambda attack: -costs[attack])


def favourites(space: Space) -> list[Attack]:
    """The leading kinds, each on the layout that the graph rates highest."""
    return [
        space.attack(kind, space.suggested(space.emitters(kind))[0], {})
        for kind in _leading_kinds(space)
    ]


def _leading_kinds(space: Space) -> tuple[str, ...]:
    kinds = space.means.kinds[:_LEADING_KINDS]
    if space.means.budget == space.means.emitters and kinds[0] == "constant":
        return ("constant",)  # with all emitters on, there is nothing for a listener to choose
    return kinds


def _survey(space: Space) -> list[Attack]:
    """The leading kinds on each suggested layout."""
    by_rank = [
        (rank, space.attack(kind, places, {}))
        for kind in _leading_kinds(space)
        for rank, places in enumerate(space.suggested(space.emitters(kind)))
    ]
    return [attack for _, attack in sorted(by_rank, key=lambda pair: pair[0])][:_SURVEY_TRIALS]


def _other_kinds(space: Space, costs: Costs) -> list[Attack]:
    """Each kind on the best layout of its size."""
    attacks = (
        space.attack(kind, _best_places(space, costs, space.emitters(kind))[0], {})
        for kind in space.means.kinds
    )
    return [attack for attack in attacks if attack not in costs]


def _best_places(space: Space, costs: Costs, emitters: int) -> list[tuple[Place, ...]]:
    """The layouts of this size by the most harm that was done from each; then untried ones."""
    tried = [attack.places for attack in ranked(costs) if len(attack.places) == emitters]
    return list(dict.fromkeys(tried + space.suggested(emitters)))


class _Stage:
    """An Optuna study of the best kinds and layouts so far, their keys, and moves of emitters.

    A proposal either draws new keys or moves one emitter, with its kind's best keys so far. Nearly
    any two moves at once break up a cut, and a bad move would hide good keys.
    """

    def __init__(self, space: Space, costs: Costs, seed: int, number: int) -> None:
        self._space, self._costs = space, costs
        wider = number // 2
        kinds = [*(attack.kind for attack in ranked(costs)), *space.means.kinds]
        # A short trial flatters a jammer that stands still, which a router has yet to learn.
        best_switching = [kind for kind in kinds if KINDS[kind].switches][:1]
        self._kinds = list(dict.fromkeys(best_switching + kinds))[: _KINDS_KEPT + wider]
        self._layouts = {
            emitters: _best_places(space, costs, emitters)[: _LAYOUTS_KEPT + wider]
            for emitters in map(space.emitters, self._kinds)
        }
        self._best_keys = {attack.kind: dict(attack.keys) for attack in reversed(ranked(costs))}
        self._moves = cache(space.layouts.moves)
        self._asked: dict[Attack, optuna.Trial] = {}
        with _quietly():
            sampler = optuna.samplers.TPESampler(
                seed=(seed + number) % 2**32,
                n_startup_trials=0,
                multivariate=True,
                group=True,
                constant_liar=True,
            )
            self._study = optuna.create_study(direction="maximize", sampler=sampler)
            for attack in ranked(costs):
                self._recall(attack)

    def ask(self) -> list[Attack]:
        """The next batch."""
        repeats = 0
        with _quietly():
            while len(self._asked) < _BATCH_TRIALS and repeats < _MOST_REPEATS:
                trial = self._study.ask()
                attack = self._attack_of(trial, moves=trial.number % 2 == 1)
                if attack in self._costs or attack in self._asked:
                    self._study.tell(trial, state=optuna.trial.TrialState.PRUNED)
                    repeats += 1
                else:
                    self._asked[attack], repeats = trial, 0
        return list(self._asked)

    def tell(self) -> None:
        """Takes in the costs of the last batch."""
        with _quietly():
            for attack, trial in self._asked.items():
                self._study.tell(trial, self._costs[attack])  # NaN marks it as failed
        self._asked = {}

    def _choice_of_layout(self, emitters: int) -> dict[str, Any]:
        choices = range(len(self._layouts[emitters]))
        return {f"layout of {emitters}": CategoricalDistribution(choices)}

    def _choice_of_keys(self, kind: str) -> dict[str, Any]:
        return {f"{kind} {key}": _spread(span) for key, span in self._space.ranges(kind).items()}

    def _attack_of(self, trial: optuna.Trial, moves: bool) -> Attack:
        space = self._space
        kind = trial.suggest_categorical("kind", self._kinds)
        emitters = space.emitters(kind)
        (layout,) = _draw(trial, self._choice_of_layout(emitters))
        places = list(self._layouts[emitters][layout])
        if not moves:
            values = _draw(trial, self._choice_of_keys(kind))
            return space.attack(kind, places, dict(zip(space.ranges(kind), values, strict=True)))
        emitter = trial.suggest_categorical(f"moved of {emitters}", range(emitters))
        rank = trial.suggest_int(f"move of {emitters}", 1, _MOVES - 1)
        sites = self._moves(tuple(map(space.sites.index, places)), emitter, _MOVES)
        places[emitter] = space.sites[sites[rank % len(sites)]]
        return space.attack(kind, places, self._best_keys.get(kind, {}))

    def _recall(self, attack: Attack) -> None:
        """Tells the study of an earlier trial, if that lies within this stage."""
        kind, emitters = attack.kind, len(attack.places)
        if kind not in self._kinds or attack.places not in self._layouts[emitters]:
            return
        values = {
            "kind": kind,
            f"layout of {emitters}": self._layouts[emitters].index(attack.places),
            **{f"{kind} {key}": value for key, value in attack.keys},
        }
        spreads = {
            "kind": CategoricalDistribution(self._kinds),
            **self._choice_of_layout(emitters),
            **self._choice_of_keys(kind),
        }
        self._study.add_trial(
            optuna.trial.create_trial(
                params=values, distributions=spreads, value=self._costs[attack]
            )
        )


def _spread(span: Range) -> IntDistribution | FloatDistribution:
    if isinstance(span.first, int):
        return IntDistribution(int(span.least), int(span.most), log=span.log)
    return FloatDistribution(span.least, span.most, log=span.log)


def _draw(trial: optuna.Trial, spreads: Mapping[str, Any]) -> list[Any]:
    return [_draw_one(trial, name, spread) for name, spread in spreads.items()]


def _draw_one(trial: optuna.Trial, name: str, spread: Any) -> Any:
    if isinstance(spread, CategoricalDistribution):
        return trial.suggest_categorical(name, spread.choices)
    if isinstance(spread, IntDistribution):
        return trial.suggest_int(name, spread.low, spread.high, log=spread.log)
    return trial.suggest_float(name, spread.low, spread.high, log=spread.log)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Without Optuna's log of each trial, and without changing that for the user's own studies."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)

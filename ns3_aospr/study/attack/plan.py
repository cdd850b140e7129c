"""A search, checked before anything runs: its routers, its means, and the length of its trials."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from importlib import metadata, util
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...limits import MAX_RUNS
from ...results.folders import SEARCH_KEY
from ...scenario.files.loading import as_dict, load_scenario
from ...scenario.prepared import PreparedScenario
from ..plan import Plan
from ..request import Request, RouterChoice
from .field import Field, Place
from .kinds import BYSTANDER
from .means import check_range, choose_means, means_of, places_of
from .space import Space, Tables

_TRIAL_PACKETS = 200  # by default: enough to sort attacks roughly, in about a second
_LEAST_TRIAL_ROUNDS = 25  # however many flows there are, since a router learns by the round
_FOUND = "An attack that a search found."  # the scenario's description may speak of its own jammers


class Run(NamedTuple):
    """One simulation of a search."""

    label: str
    jammers: Tables | None
    """None for the scenario's own."""
    seed: int
    rounds: int


class AttackPlan(Plan):
    """`given` has the arguments of `choose_means`, with None for those that were left out."""

    def __init__(
        self,
        request: Request,
        routers: Sequence[RouterChoice],
        seeds: int,
        trials: int,
        trial_rounds: int | None,
        **given: Any,
    ) -> None:
        if util.find_spec("optuna") is None:
            raise InputError('the search needs Optuna, the extra "attack": pip install ".[attack]"')
        super().__init__(request, routers, seeds, {})
        self.labels: list[str] = self.manifest["routers"]
        self.seeds: list[int] = self.manifest["seeds"]
        # Beyond any seed of the final runs, however many more of those are asked for later.
        self.trial_seed = self.seeds[0] + MAX_RUNS
        # A class of the user's plays the scenario's own attack, and none that is found.
        self._for_found = Request(request.scenario, regret=request.regret, records=request.records)
        self._for_found.plugins = replace(request.plugins, jammers={})

        prepared = self.all_prepared()[0]
        self.rounds = prepared.scenario.rounds
        check_range("--trials", trials, 1, MAX_RUNS // len(self.labels), Integral)
        if trial_rounds is None:
            wanted = max(_LEAST_TRIAL_ROUNDS, _TRIAL_PACKETS // len(prepared.route_sets))
            trial_rounds = min(self.rounds, wanted)
        check_range("--trial-rounds", trial_rounds, 1, self.rounds, Integral)
        self.trials, self.trial_rounds = int(trials), int(trial_rounds)

        field = Field(prepared)
        self._access_points = [
            table for table in as_dict(request.scenario)["jammers"] if table["kind"] == BYSTANDER
        ]
        hostile = {n: a for n, a in enumerate(prepared.attacks) if a.table.kind != BYSTANDER}
        own = [means_of(attack, field) for attack in hostile.values()]
        first, also = None, list[Place]()
        if hostile:
            number = min(hostile)
            first, also = own[0], places_of(hostile[number])
            if hostile[number].own:  # a class ends the table's own keys
                table = load_scenario(request.source, request.overrides).jammers[number]
                first = replace(first, budget=getattr(table, "budget", first.budget))
        means = choose_means(first, field, **given)
        self.space = Space(prepared, field, means, also)
        self.has_own = bool(own)
        self.own_counts = len(own) == 1 and means.cover(own[0])
        """Whether the scenario's own attack keeps to the means, and so may be the worst."""
        self._warn_of_means(prepared, given)
        self._describe()

    def prepare_run(self, run: Run) -> PreparedScenario:
        """What the run simulates."""
        point = {"seed": run.seed, "rounds": run.rounds}
        if run.jammers is None:
            return self.request.prepare(run.label, point)
        try:
            return self._for_found.prepare(run.label, point | self._keys_of(run.jammers))
        except InputError as error:  # such as ends that move, and meet only later
            if run.rounds == self.rounds:
                raise
            raise InputError(f"in a trial, with --trial-rounds {run.rounds}: {error}") from None

    def prepare_replays_of(self, run: Run) -> PreparedScenario:
        """What the search for the run's best fixed route simulates."""
        if run.jammers is None:
            return self.request.prepare_replays({"seed": run.seed})
        return self._for_found.prepare_replays({"seed": run.seed} | self._keys_of(run.jammers))

    def command_for(self, run: Run, scenario_file: Path) -> str:
        """The command that repeats the run, from a file that holds its scenario."""
        request = self.request if run.jammers is None else self._for_found
        return request.command("run", "--router", run.label, scenario=str(scenario_file))

    def difference_from(self, stored: Mapping[str, Any]) -> str | None:
        """A search may go on with more trials, routers or seeds."""
        if difference := super().difference_from(stored):
            return difference
        ours, theirs = self.manifest[SEARCH_KEY], stored[SEARCH_KEY]
        for key, now in ours.items():
            then = theirs.get(key)
            if then != now and not (key == "trials" and then < now):
                shown = ",".join(then) if key == "kinds" else then
                return f"--{key.replace('_', '-')} was {shown}"
        return None

    def _keys_of(self, jammers: Tables) -> dict[str, Any]:
        return {"description": _FOUND, "jammers": [*jammers, *self._access_points]}

    def _warn_of_means(self, prepared: PreparedScenario, given: Mapping[str, Any]) -> None:
        means, warnings = self.space.means, self.manifest["warnings"]
        unset = [key for key in ("emitters", "power_dbm", "keep_out_m") if given[key] is None]
        if unset and not self.has_own:
            words = " ".join(f"--{key.replace('_', '-')} {getattr(means, key):g}" for key in unset)
            warnings.append(f"the scenario has no jammer to take the means from, so: {words}")
        if means.keep_out_m and {*self.space.field.ends} & {*prepared.network.tracks}:
            warnings.append(
                "some flows' ends move; the keep-out is round the places where they start"
            )
        if "reactive" in means.kinds and means.budget < means.emitters:
            warnings.append(
                f"--kinds reactive: all {means.emitters} of its emitters may fire at once, "
                f"whatever --budget {means.budget} says"
            )

    def _describe(self) -> None:
        self.manifest["software"] = self.manifest["software"] | {
            "optuna": metadata.version("optuna")
        }
        means = self.space.means
        options = asdict(means) | {"trials": self.trials, "trial_rounds": self.trial_rounds}
        self.manifest[SEARCH_KEY] = options | {
            "kinds": list(means.kinds),
            "on_nodes": self.space.field.on_nodes,
        }
        del options["hears_all"]
        options["kinds"] = ",".join(means.kinds)
        words = ["--routers", ",".join(self.labels), "--seeds", str(len(self.seeds))]
        for key, value in options.items():
            words += [f"--{key.replace('_', '-')}", str(value).removesuffix(".0")]
        if self.request.regret == "screened":  # the default of the other commands, but not of this
            words += ["--regret", "screened"]
        named = isinstance(self.request.source, str | Path)
        self.manifest["command"] = self.request.command(
            "attack", *words, scenario=None if named else "scenario.toml"
        )

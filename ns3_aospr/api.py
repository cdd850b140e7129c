"""The commands as functions. docs/reference/python.md has examples.

pandas and matplotlib take a second to import, so each function imports them only when it is
time: bad input is refused, and the first packet leaves, that much sooner.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import options as o
from .errors import InputError, warn
from .results.folders import (
    RUN_MARK,
    SEARCH_KEY,
    STUDY_MARK,
    TABLE_FILE,
    check_free,
    default_folder,
)
from .study.default_routers import DEFAULT_ROUTERS as DEFAULT_ROUTERS
from .study.default_routers import default_routers
from .study.plan import Plan
from .study.request import DEFAULT_TIMEOUT_S, Request
from .study.single import run_one

if TYPE_CHECKING:
    from .results.comparison import Comparison
    from .results.result import Result
    from .results.worst_cases import WorstCases

DEFAULT_SEEDS = 5
DEFAULT_TRIALS = 60
DEFAULT_ATTACK_SEEDS = 3  # fewer, since each router is run under every attack


def check(
    scenario: o.Scenario,
    *,
    router: o.Router = None,
    rounds: o.Rounds = None,
    seed: o.Seed = None,
    overrides: o.Overrides = None,
    jammer: o.Jammer = None,
    records: o.Records = "full",
) -> str:
    """Raises InputError if the scenario cannot run, and otherwise describes it. Loads no ns-3."""
    overrides = _with(overrides, rounds=rounds, seed=seed)
    request = Request(scenario, overrides, jammer=jammer, records=records)
    prepared = request.prepare_alone(request.label(router))
    warn(prepared.warnings)
    return prepared.describe()


def run(
    scenario: o.Scenario,
    *,
    router: o.Router = None,
    rounds: o.Rounds = None,
    seed: o.Seed = None,
    overrides: o.Overrides = None,
    regret: o.Regret = "screened",
    records: o.Records = "full",
    pcap: o.Pcap = False,
    jammer: o.Jammer = None,
    out: o.Out = None,
    force: o.Force = False,
    timeout_s: o.Timeout = DEFAULT_TIMEOUT_S,
    progress: o.Progress = None,
) -> "Result":
    """Runs one scenario, in a process of its own, and stores the result in `out` if given.

    `scenario` is a file, a shipped name or a dict; `overrides` has dotted keys. `router` is a
    name or a subclass of `Learner` or `Protocol`. `jammer` is a `Jammer` subclass, or a dict of
    them by index.
    `progress` is told the share that is done.
    """
    overrides = _with(overrides, rounds=rounds, seed=seed)
    request = Request(scenario, overrides, regret, pcap, jammer, timeout_s, records)
    label = request.label(router)
    prepared = request.prepare_alone(label)
    if out is not None:
        check_free(Path(out), force)
    elif pcap:
        raise InputError("pcap=True needs a folder to write to: give out")
    warn(prepared.warnings)
    result = run_one(request, label, prepared, progress or _quiet)
    warn(text for text in result.summary["warnings"] if text not in prepared.warnings)
    if out is not None:
        from .report.pages.page import report_run
        from .results.result import write_result
        from .results.storage import atomically

        result.folder = Path(out)
        with atomically(result.folder) as draft:
            write_result(result, draft)
            report_run(result, draft)
            check_free(result.folder, force)  # another command may have taken it meanwhile
    return result


def compare(scenario: o.Scenario, *, routers: o.Routers = None, **options: Any) -> "Comparison":
    """Runs routers × seeds in parallel, and writes the tables and the report.

    It takes `sweep`'s options.
    """
    return sweep(scenario, {}, routers=routers, **options)


def sweep(
    scenario: o.Scenario,
    vary: o.Vary,
    *,
    routers: o.Routers = None,
    seeds: o.Seeds = DEFAULT_SEEDS,
    rounds: o.Rounds = None,
    seed: o.Seed = None,
    overrides: o.Overrides = None,
    regret: o.Regret = "screened",
    records: o.Records = "full",
    pcap: o.Pcap = False,
    jammer: o.Jammer = None,
    out: o.Out = None,
    force: o.Force = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    plots: bool = True,
    timeout_s: o.Timeout = DEFAULT_TIMEOUT_S,
    progress: o.Progress = None,
) -> "Comparison":
    """Runs the values of the `vary` keys × routers × `seeds` seeds, from `seed` on.

    Only what `out` lacks is run. A failed run is a row of the result, not an exception.
    `scheduler` is the address of a Dask cluster. The other options are `run`'s.
    """
    overrides = _with(overrides, rounds=rounds, seed=seed)
    request = Request(scenario, overrides, regret, pcap, jammer, timeout_s, records)
    if routers is None:
        usual = [] if vary else default_routers(request.scenario)
        routers = [*usual, request.scenario.router.name]
    plan = Plan(request, _listed(routers), seeds, vary)
    foreseen = list(plan.manifest["warnings"])
    warn(foreseen)
    if out is None:  # a sweep keeps its folder, so that the same command resumes it
        name = "-".join([request.scenario.name, "sweep" if vary else "compare", *vary])
        out = default_folder(name, fresh=not vary)

    from .study.campaign import run_study

    comparison = run_study(plan, Path(out), progress or _quiet, jobs, scheduler, force)
    warn(text for text in comparison.warnings if text not in foreseen)
    warn(_stale_latex(comparison))
    if plots:
        from .report.pages.page import report_study

        report_study(comparison)
    return comparison


def attack(
    scenario: o.Scenario,
    *,
    routers: o.Routers = None,
    emitters: o.Emitters = None,
    budget: o.Budget = None,
    power_dbm: o.PowerDbm = None,
    keep_out_m: o.KeepOutM = None,
    kinds: o.Kinds = None,
    trials: o.Trials = DEFAULT_TRIALS,
    trial_rounds: o.TrialRounds = None,
    seeds: o.Seeds = DEFAULT_ATTACK_SEEDS,
    rounds: o.Rounds = None,
    seed: o.Seed = None,
    overrides: o.Overrides = None,
    regret: o.Regret = "none",
    records: o.Records = "full",
    pcap: o.Pcap = False,
    jammer: o.Jammer = None,
    out: o.Out = None,
    force: o.Force = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    plots: bool = True,
    timeout_s: o.Timeout = DEFAULT_TIMEOUT_S,
    progress: o.Progress = None,
) -> "WorstCases":
    """Searches for the attack that costs each router most, and runs the best on fresh seeds.

    The attacker has `emitters` of `power_dbm`, `budget` of them on at once, and `keep_out_m` from
    the flows' ends. By default those are as the scenario's first jammer has them. The result is a
    lower bound on the harm. The same call resumes a stopped search.
    The other options are `sweep`'s.
    """
    from .study.attack.plan import AttackPlan

    overrides = _with(overrides, rounds=rounds, seed=seed)
    request = Request(scenario, overrides, regret, pcap, jammer, timeout_s, records)
    plan = AttackPlan(
        request,
        [request.scenario.router.name] if routers is None else _listed(routers),
        seeds,
        trials,
        trial_rounds,
        emitters=emitters,
        budget=budget,
        power_dbm=power_dbm,
        keep_out_m=keep_out_m,
        kinds=None if kinds is None else _listed(kinds),
    )
    foreseen = list(plan.manifest["warnings"])
    warn(foreseen)
    if out is None:
        out = default_folder("-".join([request.scenario.name, "attack", *plan.labels]), fresh=False)

    from .study.attack.contest import find_worst_cases

    found = find_worst_cases(plan, Path(out), progress or _quiet, jobs, scheduler, force)
    warn(text for text in found.warnings if text not in foreseen)
    warn(_stale_latex(found))
    if plots:
        from .report.pages.worst_cases import report_worst_cases

        report_worst_cases(found)
    return found


def load(folder: o.Folder) -> "Result | Comparison | WorstCases":
    """A stored run, comparison, sweep or search, as pandas tables. Loads no ns-3."""
    from .results.comparison import read_comparison
    from .results.result import read_result
    from .results.storage import read_json
    from .results.worst_cases import read_worst_cases

    if (Path(folder) / STUDY_MARK).is_file():
        is_search = SEARCH_KEY in read_json(Path(folder) / STUDY_MARK)
        return read_worst_cases(folder) if is_search else read_comparison(folder)
    if (Path(folder) / RUN_MARK).is_file():
        return read_result(folder)
    why = f"it has no {RUN_MARK} or {STUDY_MARK}" if Path(folder).is_dir() else "no such folder"
    raise InputError(f"{folder} is not a result: {why}")


def redraw(folder: o.Folder, *, bounds: o.Bounds = False, latex: o.Latex = False) -> Path:
    """Draws a stored result's plots and report again, and returns the report's path.

    `bounds` adds the paper's theorems to the regret plot, and `latex` also writes the tables as
    table.tex. Loads no ns-3.
    """
    from .report.pages.page import REPORT, report_run, report_study
    from .report.pages.worst_cases import report_worst_cases
    from .report.text.latex import write_latex
    from .results.result import Result
    from .results.worst_cases import WorstCases

    stored = load(folder)
    if latex:
        warn(write_latex(stored, Path(folder)))
    if isinstance(stored, Result):
        report_run(stored, Path(folder), bounds)
    elif isinstance(stored, WorstCases):
        if bounds:
            warn(["--bounds has no effect, since a search's report has no plot of regret"])
        report_worst_cases(stored)
    else:
        report_study(stored, bounds)
    return Path(folder) / REPORT


def trace(result: "o.AnyPath | Result", packet: int) -> str:
    """One packet's story, hop by hop, from a run or its folder."""
    from .report.text.trace import trace_packet
    from .results.result import Result, read_result

    return trace_packet(result if isinstance(result, Result) else read_result(result), packet)


def _stale_latex(stored: "Comparison | WorstCases") -> list[str]:
    if not (stored.folder / TABLE_FILE).is_file():
        return []
    from .report.text.latex import stale_latex

    return stale_latex(stored)


def _listed(items: Sequence[Any]) -> Sequence[Any]:
    return items.split(",") if isinstance(items, str) else items


def _with(overrides: Mapping[str, Any] | None, **keys: int | None) -> dict[str, Any]:
    return {**(overrides or {}), **{key: v for key, v in keys.items() if v is not None}}


def _quiet(share: float) -> None:
    pass

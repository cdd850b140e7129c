"""The paper's claims at a million rounds: the first tables and the plot of docs/evidence/paper.md.

It takes hours, and resumes where it stopped. The verdicts follow the rules of verdicts.py.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import ns3_aospr
from ns3_aospr.learning.routes.dag import Floats
from ns3_aospr.report.plots import style
from ns3_aospr.report.plots.bounds import regret_bounds
from ns3_aospr.results.folders import STUDY_MARK
from ns3_aospr.results.result import read_result
from ns3_aospr.results.storage import read_json

from ..markdown import print_table, with_interval
from .paper_setups import Experiment, adaptive, size_parser
from .verdicts import BELOW, CLOSE_TO, WELL_BELOW, verdict

PAPERS_ROUTERS = ("aospr", "spr-exp3")
ROUTERS = ("aospr-guarded", *PAPERS_ROUTERS)
NOT_RUN = "not run"


class Regime(NamedTuple):
    """A scenario, and the growth of regret that the paper's theorem gives it."""

    scenario: str
    overrides: dict[str, Any]
    shape_name: str
    shape: Callable[[Any], Any]
    against_rival: tuple[str, float]
    """The paper's words on its regret against SPR-EXP3's, and the multiple that they allow."""

    def exponent(self, horizon: int) -> float:
        """The shape's slope on log axes in the decade up to the horizon."""
        return float(np.log10(self.shape(horizon) / self.shape(horizon / 10)))


REGIMES = {
    "stochastic": Regime(
        "stochastic", {}, "ln³ t", lambda t: np.log1p(t) ** 3, ("well below", WELL_BELOW)
    ),
    "oblivious": Regime("oblivious", {}, "√t", np.sqrt, ("close to", CLOSE_TO)),
    "adaptive-4": Regime(
        "stochastic", adaptive(4).overrides, "t^(2/3)", lambda t: t ** (2 / 3), ("below", BELOW)
    ),
}


def horizons_of(rounds: int) -> list[int]:
    """The numbers of rounds at which the claims are judged."""
    return [rounds // 100, rounds // 10, rounds]


def run_missing(rounds: int, seeds: int, out: Path) -> None:
    """A seed at a time, so that a study which is cut short has every regime and router."""
    for count in range(1, seeds + 1):
        for name, regime in REGIMES.items():
            for horizon in horizons_of(rounds)[:-1]:  # SPR-EXP3 is tuned to its run's length
                _run(regime, ["spr-exp3"], count, horizon, "none", out / f"{name}-{horizon}")
            _run(regime, ROUTERS, count, rounds, "sampled", out / name)


def _run(
    regime: Regime, routers: Sequence[str], seeds: int, rounds: int, regret: str, folder: Path
) -> None:
    if (folder / STUDY_MARK).exists() and len(read_json(folder / STUDY_MARK)["seeds"]) > seeds:
        return
    experiment = Experiment(regime.scenario, list(routers), regime.overrides, regret)
    experiment.run(rounds, seeds, folder, records="summary", plots=False)


def _finished_runs(folder: Path) -> pd.DataFrame:
    """The rows of a study's runs that ended well; none if it was never begun."""
    if not (folder / STUDY_MARK).exists():
        return pd.DataFrame(columns=["router", "seed", "folder", "mean_cost_ms"])
    study: Any = ns3_aospr.load(folder)
    return study.runs[study.runs["status"] == "ok"]


class NoRunsError(Exception):
    """A regime's folder has nothing to report yet."""


class Study:
    """One regime's finished runs. A seed counts once it has the paper's two routers."""

    def __init__(self, folder: Path) -> None:
        runs = _finished_runs(folder)
        ours, theirs = (set(runs["seed"][runs["router"] == router]) for router in PAPERS_ROUTERS)
        runs = runs[runs["seed"].isin(ours & theirs)]
        if runs.empty:
            raise NoRunsError(f"no seed in {folder} has runs of {' and '.join(PAPERS_ROUTERS)}")
        self.results: dict[str, list[Any]] = {
            router: [read_result(folder / run) for run in own["folder"]]
            for router, own in runs.groupby("router")
        }
        self.routers = [router for router in ROUTERS if router in self.results]
        self.rounds = self.results["aospr"][0].regret["round"].to_numpy() + 1
        seeds = runs["seed"][runs["router"] == "spr-exp3"]
        self._tuned_mean_ms: dict[int, Floats] = {}
        for horizon in horizons_of(self.rounds[-1])[:-1]:
            mean_ms = _finished_runs(Path(f"{folder}-{horizon}")).set_index("seed")["mean_cost_ms"]
            if seeds.isin(mean_ms.index).all():
                self._tuned_mean_ms[horizon] = mean_ms.loc[seeds].to_numpy(dtype=float)

    def so_far_s(self, router: str, rounds: Any, column: str = "regret_ms") -> Floats:
        """Regret, or a total cost, after these rounds: a row a seed."""
        curves = (result.regret[column] for result in self.results[router])
        totals = (curve if column == "regret_ms" else curve.cumsum() for curve in curves)
        return np.array([np.interp(rounds, self.rounds, total) for total in totals]) / 1000

    def regret_s(self, router: str, horizon: int) -> Floats | None:
        """Each seed's, against the long run's best fixed route.

        That of `spr-exp3` is from a run of this length, and None unless every seed has one.
        """
        if router != "spr-exp3" or horizon == self.rounds[-1]:
            return self.so_far_s(router, horizon)
        if horizon not in self._tuned_mean_ms:
            return None
        total_s = self._tuned_mean_ms[horizon] * horizon / 1000
        return total_s - self.so_far_s(router, horizon, "best_cost_ms")

    def late_cost_ms(self, router: str, column: str = "cost_ms") -> Floats:
        """The mean cost of a packet in the last tenth."""
        rounds = self.rounds[-1]
        before_s, after_s = self.so_far_s(router, [0.9 * rounds, rounds], column).T
        return 1000 * (after_s - before_s) / (0.1 * rounds)

    def exponents(self, horizon: int) -> Floats | None:
        """`aospr`'s slopes on log axes in the decade up to the horizon, if regret is positive."""
        rounds = np.geomspace(horizon / 10, horizon, 21)
        return slopes_on_log_axes(rounds, self.so_far_s("aospr", rounds))


def slopes_on_log_axes(rounds: Floats, curves: Floats) -> Floats | None:
    """One for each row, unless a value is not positive."""
    return np.polyfit(np.log(rounds), np.log(curves).T, 1)[0] if (curves > 0).all() else None


def claims(studies: dict[str, Study], horizon: int) -> Iterator[tuple[str, str]]:
    """Each claim on `aospr`, with its verdict at this horizon."""
    for name, study in studies.items():
        regime, slopes = REGIMES[name], study.exponents(horizon)
        allowed = regime.exponent(horizon)
        ours, theirs = study.so_far_s("aospr", horizon), study.regret_s("spr-exp3", horizon)
        growth = "regret is not positive" if slopes is None else verdict(allowed - slopes)
        yield f"{name}: regret grows no faster than {regime.shape_name}", growth
        ((theorem, bound_ms),) = regret_bounds(study.results["aospr"][0], np.array(horizon)).items()
        yield f"{name}: regret is under {theorem}", verdict(bound_ms / 1000 - ours)
        words, times = regime.against_rival
        against_rival = NOT_RUN if theirs is None else verdict(times * theirs - ours)
        yield f"{name}: regret is {words} SPR-EXP3's", against_rival


def plot(studies: dict[str, Study]) -> Figure:
    """Regret on log axes. Each theorem's shape is drawn through `aospr`'s highest point."""
    figure = Figure(figsize=(10.5, 4), layout="constrained")
    (panels,) = figure.subplots(1, len(studies), sharey=True, squeeze=False)
    for axes, (name, study) in zip(panels, studies.items(), strict=True):
        rounds = study.rounds[study.rounds >= min(100, study.rounds[-1] / 100)]
        for router in study.routers:
            seeds_s, line = study.so_far_s(router, rounds), style.look(ROUTERS.index(router))
            axes.plot(rounds, seeds_s.mean(axis=0), label=router, **line)
            axes.fill_between(
                rounds,
                seeds_s.min(axis=0),
                seeds_s.max(axis=0),
                color=line["color"],
                alpha=0.2,
                lw=0,
            )
        tuned = horizons_of(rounds[-1])
        regrets_s = (study.regret_s("spr-exp3", horizon) for horizon in tuned)
        tuned_s = [np.nan if seeds_s is None else seeds_s.mean() for seeds_s in regrets_s]
        colour = style.look(ROUTERS.index("spr-exp3"))["color"]
        axes.plot(tuned, tuned_s, "o", color=colour, ms=4, label="spr-exp3, tuned to that round")
        regime, ours_s = REGIMES[name], study.so_far_s("aospr", rounds).mean(axis=0)
        shape_s = ours_s.max() * regime.shape(rounds) / regime.shape(rounds[ours_s.argmax()])
        axes.plot(rounds, shape_s, ":", color="black", lw=1.2, label="the theorem's shape")
        (bound_ms,) = regret_bounds(study.results["aospr"][0], rounds).values()
        axes.plot(rounds, bound_ms / 1000, color="black", lw=0.8, label="Theorem 1's or 2's bound")
        axes.set(xscale="log", xlabel="Round", title=f"{name}, against {regime.shape_name}")
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")
        axes.xaxis.set_major_formatter(lambda value, _: _power_of_ten(value))
    figure.axes[0].set_ylabel("Regret (s), logarithmic beyond ±1")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _power_of_ten(value: float) -> str:
    return "10" + f"{np.log10(value):.0f}".translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def _slope_beside_shape(name: str, study: Study, horizon: int) -> str:
    slopes = study.exponents(horizon)
    measured = "–" if slopes is None else with_interval(slopes, 2)
    return f"{measured} ({REGIMES[name].exponent(horizon):.2f})"


def _regret_cell(study: Study, router: str, horizon: int) -> str:
    regret_s = study.regret_s(router, horizon)
    return NOT_RUN if regret_s is None else with_interval(regret_s, 0)


def _studies_in(out: Path) -> dict[str, Study]:
    """The regimes that have runs. It names the others, and exits if there are none."""
    studies = {}
    for name in REGIMES:
        try:
            studies[name] = Study(out / name)
        except NoRunsError as error:
            print(f"Left out: {error}")
    if not studies:
        raise SystemExit(f"{out} holds no finished runs: leave out --report-only, or set --rounds")
    return studies


def report(out: Path) -> None:
    """Prints the tables, and draws long-runs.png."""
    studies = _studies_in(out)
    horizons = horizons_of(int(max(study.rounds[-1] for study in studies.values())))
    at = [f"{horizon:,}" for horizon in horizons]
    columns = [dict(claims(studies, horizon)) for horizon in horizons]
    rows = [
        [claim, *(own[claim].removesuffix(" at this horizon") for own in columns)]
        for claim in columns[0]
    ]
    print_table("The claims, by the number of rounds", ["The paper", *at], rows)
    rows, slopes = [], []
    for name, study in studies.items():
        for router in study.routers:
            labels = [name, f"`{router}`", str(len(study.results[router]))]
            regrets = (_regret_cell(study, router, horizon) for horizon in horizons)
            rows.append([*labels, *regrets, with_interval(study.late_cost_ms(router), 2)])
        best_ms = study.late_cost_ms("aospr", "best_cost_ms")
        rows.append(
            [name, "best fixed route", str(len(best_ms)), "", "", "", with_interval(best_ms, 2)]
        )
        slopes.append([name, *(_slope_beside_shape(name, study, horizon) for horizon in horizons)])
    print_table("Regret (s)", ["Regime", "Router", "Seeds", *at, "Late cost (ms)"], rows)
    print_table("`aospr`'s slope, and the theorem's, in the decade up to", ["Regime", *at], slopes)
    with style.drawing():
        (out / "long-runs.png").write_bytes(style.render(plot(studies), "png"))
    print(f"\nPlot: {out / 'long-runs.png'}")


def main() -> None:
    """Runs what is missing, then reports."""
    parser = size_parser(__doc__, rounds=10**6, seeds=3, out="results/long-runs")
    parser.add_argument("--report-only", action="store_true", help="use the runs that are there")
    options = parser.parse_args()
    out = options.out / f"{options.rounds}-rounds"
    if not options.report_only:
        run_missing(options.rounds, options.seeds, out)
    report(out)


if __name__ == "__main__":
    main()

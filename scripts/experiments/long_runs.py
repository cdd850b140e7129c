"""The paper's claims at a million rounds: the first tables and the plot of docs/paper.md.

It takes hours, and resumes where it stopped. The verdicts follow the rules of paper.py.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import ns3_aospr
from ns3_aospr.learning.dag import Floats
from ns3_aospr.report import style
from ns3_aospr.report.bounds import regret_bounds
from ns3_aospr.study.folders import STUDY_MARK
from ns3_aospr.study.result import read_result
from ns3_aospr.study.storage import read_json

from ..markdown import print_table, with_interval
from .paper import verdict
from .paper_setups import adaptive

ROUTERS = ("aospr-guarded", "aospr", "spr-exp3")


class Regime(NamedTuple):
    """A scenario, and the growth of regret that the paper's theorem gives it."""

    scenario: str
    overrides: dict[str, Any]
    shape_name: str
    shape: Callable[[Any], Any]

    def exponent(self, horizon: int) -> float:
        """The shape's slope on log axes in the decade up to the horizon."""
        return float(np.log10(self.shape(horizon) / self.shape(horizon / 10)))


REGIMES = {
    "stochastic": Regime("stochastic", {}, "ln³ t", lambda t: np.log1p(t) ** 3),
    "oblivious": Regime("oblivious", {}, "√t", np.sqrt),
    "adaptive-4": Regime("stochastic", adaptive(4).overrides, "t^(2/3)", lambda t: t ** (2 / 3)),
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
    study = ns3_aospr.compare(
        regime.scenario,
        routers=routers,
        seeds=seeds,
        rounds=rounds,
        overrides={"router.feedback": "ideal", **regime.overrides},
        regret=regret,
        records="summary",
        out=folder,
        plots=False,
    )
    for failure in study.manifest["failures"].values():
        raise SystemExit(f"failed: {failure['error']}: {failure['command']}")


class Study:
    """One regime's finished runs. A seed counts once it has the paper's two routers."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        study: Any = ns3_aospr.load(folder)
        runs = study.runs[study.runs["status"] == "ok"]
        runs = runs[runs["router"].isin(ROUTERS[1:]).groupby(runs["seed"]).transform("sum") == 2]
        self._seeds = runs["seed"].unique()
        self.results: dict[str, list[Any]] = {
            router: [read_result(folder / run) for run in own["folder"]]
            for router, own in runs.groupby("router")
        }
        self.rounds = self.results["aospr"][0].regret["round"].to_numpy() + 1

    def so_far_s(self, router: str, rounds: Any, column: str = "regret_ms") -> Floats:
        """Regret, or a total cost, after these rounds: a row a seed."""
        curves = (result.regret[column] for result in self.results[router])
        totals = (curve if column == "regret_ms" else curve.cumsum() for curve in curves)
        return np.array([np.interp(rounds, self.rounds, total) for total in totals]) / 1000

    def regret_s(self, router: str, horizon: int) -> Floats:
        """Each seed's. That of `spr-exp3` is from a run of this length, on the same yardstick."""
        if router != "spr-exp3" or horizon == self.rounds[-1]:
            return self.so_far_s(router, horizon)
        tuned: Any = ns3_aospr.load(f"{self._folder}-{horizon}")
        mean_ms = tuned.runs.set_index("seed")["mean_cost_ms"][self._seeds].to_numpy(dtype=float)
        return mean_ms * horizon / 1000 - self.so_far_s(router, horizon, "best_cost_ms")

    def late_cost_ms(self, router: str, column: str = "cost_ms") -> Floats:
        """The mean cost of a packet in the last tenth."""
        rounds = self.rounds[-1]
        return 1e4 * np.diff(self.so_far_s(router, [0.9 * rounds, rounds], column))[:, 0] / rounds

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
        ours, theirs = (study.regret_s(router, horizon) for router in ("aospr", "spr-exp3"))
        growth = "regret is not positive" if slopes is None else verdict(allowed - slopes)
        yield f"{name}: regret grows no faster than {regime.shape_name}", growth
        ((theorem, bound_ms),) = regret_bounds(study.results["aospr"][0], np.array(horizon)).items()
        yield f"{name}: regret is under {theorem}", verdict(bound_ms / 1000 - ours)
        words, times = {"stochastic": ("well below", 0.5), "oblivious": ("close to", 1.5)}.get(
            name, ("below", 1)
        )
        yield f"{name}: regret is {words} SPR-EXP3's", verdict(times * theirs - ours)


def plot(studies: dict[str, Study]) -> Figure:
    """Regret on log axes. Each theorem's shape is drawn through `aospr`'s highest point."""
    figure = Figure(figsize=(10.5, 4), layout="constrained")
    for axes, (name, study) in zip(
        figure.subplots(1, 3, sharey=True), studies.items(), strict=True
    ):
        rounds = study.rounds[study.rounds >= min(100, study.rounds[-1] / 100)]
        for index, router in enumerate(ROUTERS):
            seeds_s, line = study.so_far_s(router, rounds), style.look(index)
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
        tuned_s = [study.regret_s("spr-exp3", horizon).mean() for horizon in tuned]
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


def report(out: Path) -> None:
    """Prints the tables, and draws long-runs.png."""
    studies = {name: Study(out / name) for name in REGIMES}
    horizons = horizons_of(int(studies["stochastic"].rounds[-1]))
    at = [f"{horizon:,}" for horizon in horizons]
    columns = [dict(claims(studies, horizon)) for horizon in horizons]
    rows = [
        [claim, *(own[claim].removesuffix(" at this horizon") for own in columns)]
        for claim in columns[0]
    ]
    print_table("The claims, by the number of rounds", ["The paper", *at], rows)
    rows, slopes = [], []
    for name, study in studies.items():
        for router in ROUTERS:
            labels = [name, f"`{router}`", str(len(study.results[router]))]
            regrets = (with_interval(study.regret_s(router, horizon), 0) for horizon in horizons)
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10**6)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/long-runs"))
    parser.add_argument("--report-only", action="store_true", help="use the runs that are there")
    options = parser.parse_args()
    out = options.out / f"{options.rounds}-rounds"
    if not options.report_only:
        run_missing(options.rounds, options.seeds, out)
    report(out)


if __name__ == "__main__":
    main()

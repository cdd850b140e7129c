"""Redoes the paper's evaluation in ns-3, for the 3,000-round tables of docs/evidence/paper.md.

verdicts.py says how a claim is judged.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ns3_aospr.results.result import read_table

from ..benchmarks.table_one import table_one
from ..markdown import print_table, with_interval
from .paper_setups import DELAYS, ERRORS, PROBES, SIZES, experiments, size_parser
from .verdicts import (
    BELOW,
    CLOSE_TO,
    TOLERANCE,
    WELL_BELOW,
    Claim,
    at_most,
    falling,
    percent,
    verdict,
)


class Evaluation:
    """Runs what is missing, then gives the figures, one for each seed."""

    def __init__(self, rounds: int, seeds: int, out: Path, plots: bool) -> None:
        self.studies = {}
        for name, each in experiments(rounds).items():
            named = replace(each, overrides={"name": name} | each.overrides)
            self.studies[name] = named.run(rounds, seeds, out / name, plots=plots)

    def score(self, name: str, router: str, score: str) -> np.ndarray:
        runs = self.studies[name].runs
        return runs[runs["router"] == router][score].to_numpy(dtype=float)

    def regret_s(self, name: str, router: str = "aospr") -> np.ndarray:
        return self.score(name, router, "regret_ms") / 1000

    def cost_ms(self, name: str, router: str = "aospr") -> np.ndarray:
        return self.score(name, router, "mean_cost_ms")

    def curves(self, name: str, router: str, table: str, column: str) -> np.ndarray:
        study = self.studies[name]
        folders = study.runs[study.runs["router"] == router]["folder"]
        return np.array([read_table(study.folder / f, table)[column] for f in folders])


def regime_claims(e: Evaluation) -> Iterator[Claim]:
    """On the four regimes."""
    for name, what, times, rival in (
        ("stochastic", "Stochastic: regret close to OSPR's", CLOSE_TO, "ospr"),
        ("stochastic", "Stochastic: well below SPR-EXP3's", WELL_BELOW, "spr-exp3"),
        ("contaminated", "Contaminated: below SPR-EXP3's", BELOW, "spr-exp3"),
        ("contaminated", "Contaminated: close to OSPR's", CLOSE_TO, "ospr"),
        ("oblivious", "Oblivious, two relays: close to SPR-EXP3's", CLOSE_TO, "spr-exp3"),
        ("every-link", "Oblivious, every link: close to SPR-EXP3's", CLOSE_TO, "spr-exp3"),
    ):
        yield at_most(what, e.regret_s(name), times, e.regret_s(name, rival))
    costs = [
        e.curves(name, "aospr", "regret", "cost_ms") for name in ("stochastic", "contaminated")
    ]
    quiet, after = (cost[:, -cost.shape[1] // 5 :].mean(axis=1) for cost in costs)
    yield (
        "Recovery after contamination: the last fifth costs within 10% of a quiet run's",
        f"{with_interval(after)} ms against {with_interval(quiet)} ms",
        verdict(1.1 * quiet - after),
    )
    excess = 100 * (e.cost_ms("adaptive-4", "spr-exp3") / e.cost_ms("adaptive-4") - 1)
    yield percent("SPR-EXP3's delay is 124.8% higher at θ = 4", excess, 124.8)
    deadline_ms = e.studies["matched"].scenario.deadline_ms
    for memory, claimed in ((4, 252), (20, 845)):
        for name, what in (("oblivious", "on two relays"), ("matched", "of equal airtime")):
            rise = 100 * (e.cost_ms(f"adaptive-{memory}") / e.cost_ms(name) - 1)
            text = f"Delay up {claimed}% at θ = {memory}, over an oblivious attack {what}"
            claim = percent(text, rise, claimed)
            ceiling = 100 * (deadline_ms / e.cost_ms(name).mean() - 1)
            if ceiling < (1 - TOLERANCE) * claimed:
                claim = (*claim[:2], f"undecided: the deadline caps the rise at {ceiling:.0f}%")
            yield claim


def variant_claims(e: Evaluation) -> Iterator[Claim]:
    """On probing, sharing, cold start, delay and misjudged m and n."""
    for name in ("stochastic", "oblivious"):
        steps = [e.regret_s(name, r) for r in ("aospr", "aospr-mp+budget=6", "aospr-mp+budget=16")]
        yield falling(f"Regret falls with m = 1, 6, 16: {name}", steps)
    steps = [e.regret_s("stochastic", r) for r in ("ospr", "ospr+budget=6", "ospr+budget=16")]
    yield falling("OSPR's regret falls with m = 2, 6, 16: stochastic", steps)
    alone, up, cp = (
        e.regret_s("multi-source", r) for r in ("aospr-mp+budget=2", "aospr-up", "aospr-cp")
    )
    kappa = e.score("multi-source", "aospr-up", "overlap")[0]
    yield at_most(f"Sharing (κ = {kappa:.2f}) beats as many probes alone", up, BELOW, alone)
    yield at_most("Coordinated beats uncoordinated", cp, BELOW, up)
    cold, warm = (e.regret_s("cold-and-late", r) for r in (f"{PROBES}+cold_start=true", PROBES))
    yield (
        "A cold start adds visible regret",
        f"{with_interval(cold - warm, sign='+')} s",
        verdict(cold - warm),
    )
    late, rival = (
        e.regret_s("cold-and-late", f"{r}+{DELAYS[0]}") - e.regret_s("cold-and-late", r)
        for r in ("aospr", "spr-exp3")
    )
    yield at_most("Delayed feedback adds less regret than it does to SPR-EXP3", late, BELOW, rival)
    for name, claimed in (("stochastic", 12), ("oblivious", 126)):
        right = e.regret_s(name, PROBES)
        wrong = np.array([e.regret_s(name, label) for own in ERRORS.values() for label in own])
        deviation = 100 * np.abs(wrong - right).mean(axis=0) / right.mean()
        yield percent(f"Errors in m and n move regret by {claimed}%: {name}", deviation, claimed)


def size_claims(e: Evaluation) -> Iterator[Claim]:
    """Against SPR-EXP3 under oblivious attack, averaged over the network sizes."""
    less_delay, less_time = [], []
    for name in (f"links-{links}" for links in SIZES):
        less_delay.append(100 * (1 - e.cost_ms(name) / e.cost_ms(name, "spr-exp3")))
        cost_ms = e.curves(name, "aospr", "packets", "cost_ms")
        rounds = cost_ms.shape[1]
        # The last round at which our mean cost so far is above the rival's at the horizon.
        above = (
            cost_ms.cumsum(axis=1) / np.arange(1, rounds + 1) > e.cost_ms(name, "spr-exp3")[:, None]
        )
        less_time.append(100 * (1 - (above * np.arange(1, rounds + 1)).max(axis=1) / rounds))
    yield percent("65.3% less delay than SPR-EXP3", np.mean(less_delay, axis=0), 65.3)
    yield percent("81.5% less learning time than SPR-EXP3", np.mean(less_time, axis=0), 81.5)


def main() -> None:
    """It resumes where it stopped."""
    parser = size_parser(__doc__, rounds=3000, seeds=10, out="results/paper")
    parser.add_argument(
        "--quick", action="store_true", help="no plots; by default 2 seeds, 30 rounds"
    )
    if quick := parser.parse_args().quick:
        parser.set_defaults(rounds=30, seeds=2)
    options = parser.parse_args()
    rounds, seeds = options.rounds, options.seeds
    e = Evaluation(rounds, seeds, options.out / f"{rounds}-rounds", plots=not quick)

    claims = [*regime_claims(e), *variant_claims(e), *size_claims(e)]
    print_table("The claims", ["The paper", "Measured", "Verdict"], claims)
    rows = [
        [name, f"`{r}`", with_interval(e.regret_s(name, r)), with_interval(e.cost_ms(name, r))]
        for name, study in e.studies.items()
        for r in study.manifest["routers"]
        if study.manifest["regret"] != "none"
    ]
    print_table("Every experiment", ["Experiment", "Router", "Regret (s)", "Cost (ms)"], rows)
    routers = e.studies["links-4"].manifest["routers"]
    rows = [[str(n), *(with_interval(e.cost_ms(f"links-{n}", r)) for r in routers)] for n in SIZES]
    print_table("Mean cost (ms) against the number of links", ["n", *routers], rows)
    table_one(most_routes=2000 if quick else 2_000_000)


if __name__ == "__main__":
    main()

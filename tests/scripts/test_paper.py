"""The paper's claims: how made-up figures are judged, and which real ones are read."""

from types import SimpleNamespace

import numpy as np
import pytest

from ns3_aospr import load
from scripts.experiments import paper
from scripts.experiments.verdicts import DOES_NOT_HOLD, HOLDS, UNDECIDED, percent, verdict


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ([[5, 6, 5]], HOLDS),
        ([[-5, -6, -5]], DOES_NOT_HOLD),
        ([[-5, 6, 1]], UNDECIDED),
        ([[1, 2, 9]], UNDECIDED),
        ([[5]], UNDECIDED),
        ([[5, 6, 5], [-5, 6, 1]], UNDECIDED),
        ([[-5, 6, 1], [-5, -6, -5]], DOES_NOT_HOLD),
    ],
)
def test_a_claim_is_decided_only_where_its_intervals_are(margins, expected):
    assert verdict(*map(np.array, margins)) == expected


def test_a_percentage_holds_within_a_quarter_of_itself():
    found = [percent("", np.full(3, measured), 40)[2] for measured in (29, 31, 49, 51)]
    assert found == [DOES_NOT_HOLD, HOLDS, HOLDS, DOES_NOT_HOLD]


class MadeUp(paper.Evaluation):
    """Figures that bear out every claim, or else that belie each one."""

    def __init__(self, as_claimed):
        self.as_claimed = as_claimed
        self.studies = {"matched": SimpleNamespace(scenario=SimpleNamespace(deadline_ms=1000))}

    def score(self, name, router, score):
        figures = {"regret_ms": self.regrets(name), "mean_cost_ms": self.costs(name), "overlap": {}}
        as_claimed, otherwise = figures[score].get(router, (100, 100))
        return np.full(3, float(as_claimed if self.as_claimed else otherwise))

    def regrets(self, name):
        misjudged = (112 if name == "stochastic" else 226, 100)
        return {
            **{label: misjudged for labels in paper.ERRORS.values() for label in labels},
            "ospr": (67, 66),
            "spr-exp3": {"stochastic": (201, 199), "contaminated": (101, 99)}.get(name, (67, 66)),
            "aospr-mp+budget=6": (90, 90),
            "aospr-mp+budget=16": (80, 91),
            "ospr+budget=6": (60, 70),
            "ospr+budget=16": (50, 50),
            "aospr-up": (99, 101),
            "aospr-cp": (98, 102),
            f"{paper.PROBES}+cold_start=true": (101, 99),
            "aospr+feedback_delay=100": (110, 110),
            "spr-exp3+feedback_delay=100": (78, 75),
        }

    def costs(self, name):
        return {
            "adaptive-4": {"aospr": (35.2, 20), "spr-exp3": (79, 20)},
            "adaptive-20": {"aospr": (94.5, 20)},
        }.get(name, {"aospr": (10, 10), "spr-exp3": (29, 11)})

    def curves(self, name, router, table, column):
        costs_ms = np.full((3, 100), 10.0)
        if name != "stochastic":
            costs_ms[:, 0] = 350 if self.as_claimed else 90  # repaid by round 18, or by round 80
            costs_ms[:, 80:] = 10.9 if self.as_claimed else 11.1
        return costs_ms


def verdicts_on(evaluation):
    kinds = (paper.regime_claims, paper.variant_claims, paper.size_claims)
    return {claim: found for kind in kinds for claim, _, found in kind(evaluation)}


@pytest.mark.parametrize(("as_claimed", "expected"), [(True, HOLDS), (False, DOES_NOT_HOLD)])
def test_every_claim_can_hold_and_can_fail(as_claimed, expected):
    found = verdicts_on(MadeUp(as_claimed))
    assert len(found) == 23 and found == dict.fromkeys(found, expected)


def test_a_rise_that_the_deadline_rules_out_is_not_held_against_the_paper():
    evaluation = MadeUp(as_claimed=False)
    evaluation.studies["matched"].scenario.deadline_ms = 50
    found = verdicts_on(evaluation)
    rise = "Delay up {}% at θ = {}, over an oblivious attack on two relays"
    assert found[rise.format(845, 20)] == "undecided: the deadline caps the rise at 400%"
    assert found[rise.format(252, 4)] == DOES_NOT_HOLD


@pytest.mark.filterwarnings("ignore:.*never replayed")
@pytest.mark.slow
def test_the_evaluation_prints_the_figures_of_its_runs(capsys, monkeypatch):
    monkeypatch.setattr("ns3_aospr.study.regret.screening._LEAST_PACKETS", 0)
    monkeypatch.setattr("sys.argv", ["paper", "--quick", "--seeds", "1", "--rounds", "12"])
    paper.main()
    claims, experiments, sizes, table_one = capsys.readouterr().out.split("###")[1:]

    def stored(name, router):
        summary = load(f"results/paper/12-rounds/{name}/runs/{router}/seed-1").summary
        return f"{(summary.get('regret_ms') or 0) / 1000:z.1f}", f"{summary['mean_cost_ms']:.1f}"

    (ours_s, ours_ms), (rival_s, _) = (stored("oblivious", r) for r in ("aospr", "spr-exp3"))
    assert f"two relays: close to SPR-EXP3's | {ours_s} s against {rival_s} s |" in claims
    assert claims.count("| undecided") == 23, "one seed decides nothing"
    assert f"| oblivious | `aospr` | {ours_s} | {ours_ms} |" in experiments
    costs_ms = (stored("links-8", router)[1] for router in ("aospr", "spr-exp3", "ospr"))
    assert f"| 8 | {' | '.join(costs_ms)} |" in sizes
    assert "| (12, 4) | 81 |" in table_one

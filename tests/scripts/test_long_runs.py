"""The long runs, at a hundred rounds."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from ns3_aospr import load
from scripts.experiments import long_runs
from scripts.experiments.verdicts import DOES_NOT_HOLD, HOLDS


def test_exponents_follow_the_data():
    rounds = np.arange(1, 1001)
    curves = np.array([3 * rounds**0.5, rounds**0.9])
    assert long_runs.slopes_on_log_axes(rounds, curves) == pytest.approx([0.5, 0.9])
    assert long_runs.slopes_on_log_axes(rounds, curves - 2) is None
    assert long_runs.REGIMES["adaptive-4"].exponent(1000) == pytest.approx(2 / 3)


@pytest.mark.parametrize(("margin", "expected"), [(1.02, HOLDS), (0.98, DOES_NOT_HOLD)])
@pytest.mark.parametrize(
    ("regime", "slope", "rival_s"),
    [("stochastic", 0.375, 200), ("oblivious", 0.5, 100 / 1.5), ("adaptive-4", 2 / 3, 100)],
)
def test_each_claim_turns_at_its_threshold(regime, slope, rival_s, margin, expected, monkeypatch):
    monkeypatch.setattr(long_runs, "regret_bounds", lambda *_: {"its bound": 100_000 * margin})
    study = SimpleNamespace(
        results={"aospr": [None]},
        exponents=lambda _: np.full(3, slope / margin),
        so_far_s=lambda *_: np.full(3, 100.0),
        regret_s=lambda *_: np.full(3, rival_s * margin),
    )
    assert [found for _, found in long_runs.claims({regime: study}, 10_000)] == [expected] * 3


def test_a_folder_with_no_runs_gets_a_message():
    with pytest.raises(SystemExit, match="nowhere holds no finished runs"):
        long_runs.report(Path("nowhere"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("long-runs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ns3_aospr.study.regret.screening._LEAST_PACKETS", 0)
        long_runs.run_missing(100, 1, out)
    return out


@pytest.mark.filterwarnings("ignore:.*never replayed")
@pytest.mark.slow
def test_they_resume_and_give_their_tables_and_plot(finished, capsys):
    def written():
        return {path: path.stat().st_mtime_ns for path in finished.glob("*/runs/*/*/summary.json")}

    before = written()
    long_runs.run_missing(100, 1, finished)
    assert len(before) == 15 and written() == before

    long_runs.report(finished)
    claims, regrets, _ = capsys.readouterr().out.split("###")[1:]
    ours = load(finished / "oblivious/runs/aospr/seed-1")
    regret_s, late_ms = ours.summary["regret_ms"] / 1000, ours.regret["cost_ms"][90:].mean()
    row = next(row for row in regrets.splitlines() if "oblivious | `aospr`" in row)
    assert row.endswith(f"| {regret_s:.0f} | {late_ms:.2f} |")
    open_claims = claims.count("undecided") + claims.count("regret is not positive")
    assert open_claims == 27, "one seed decides nothing"
    tuned_ms = load(finished / "oblivious-10/runs/spr-exp3/seed-1").summary["mean_cost_ms"] * 10
    best_ms = ours.regret["best_cost_ms"][:10].sum()
    (tuned_s,) = long_runs.Study(finished / "oblivious").regret_s("spr-exp3", 10)
    assert 1000 * tuned_s == pytest.approx(tuned_ms - best_ms, abs=0.01)
    assert (finished / "long-runs.png").exists()


@pytest.mark.filterwarnings("ignore:.*never replayed")
@pytest.mark.slow
def test_a_report_says_which_runs_its_folder_lacks(finished, capsys):
    for name in ("oblivious", "oblivious-10"):
        shutil.copytree(finished / name, Path("part", name))
    long_runs.report(Path("part"))
    notes, claims, regrets, _ = capsys.readouterr().out.split("###")
    assert "part/stochastic" in notes and "part/adaptive-4" in notes
    assert "close to SPR-EXP3's | not run | undecided | undecided |" in claims
    assert "`spr-exp3` | 1 | not run |" in regrets and regrets.count("not run") == 1
    assert Path("part/long-runs.png").exists()

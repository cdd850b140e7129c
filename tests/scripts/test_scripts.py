import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, python

from ns3_aospr import check, load
from scripts.experiments import long_runs
from scripts.experiments.families import REGIMES, generate
from scripts.experiments.soak import soak
from scripts.experiments.verdicts import verdict


def test_the_papers_evaluation_runs_in_quick_mode():
    done = python(
        "-m", "scripts.experiments.paper", "--quick", env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    assert done.returncode == 0, done.stderr
    claims = done.stdout.split("###")[1].strip().splitlines()[4:]
    assert len(claims) == 23 and all(" hold" in row or "undecided" in row for row in claims)
    assert "Table I" in done.stdout and "Every experiment" in done.stdout


def test_the_long_runs_resume_and_give_their_tables_and_plot(capsys, monkeypatch):
    monkeypatch.setattr("ns3_aospr.study.regret.screening._LEAST_PACKETS", 0)
    for _ in range(2):
        long_runs.run_missing(100, 1, Path("out"))
    long_runs.report(Path("out"))
    claims, regrets, _ = capsys.readouterr().out.split("###")[1:]
    stored = load("out/oblivious/runs/aospr/seed-1").summary["regret_ms"] / 1000
    assert f" {stored:.0f} |" in next(r for r in regrets.splitlines() if "oblivious | `aospr`" in r)
    open_claims = claims.count("undecided") + claims.count("regret is not positive")
    assert open_claims == 27, "one seed decides nothing"
    tuned_ms = load("out/oblivious-10/runs/spr-exp3/seed-1").summary["mean_cost_ms"] * 10
    best_ms = load("out/oblivious/runs/aospr/seed-1").regret["best_cost_ms"][:10].sum()
    (regret_s,) = long_runs.Study(Path("out/oblivious")).regret_s("spr-exp3", 10)
    assert 1000 * regret_s == pytest.approx(tuned_ms - best_ms, abs=0.01)
    assert Path("out/long-runs.png").exists()


def test_verdicts_and_exponents_follow_the_data():
    margins = ([5, 6, 5], [-5, -6, -5], [-5, 6, 1])
    assert [verdict(np.array(m))[:5] for m in margins] == ["holds", "does ", "undec"]
    rounds = np.arange(1, 1001)
    curves = np.array([3 * rounds**0.5, rounds**0.9])
    assert long_runs.slopes_on_log_axes(rounds, curves) == pytest.approx([0.5, 0.9])
    assert long_runs.slopes_on_log_axes(rounds, curves - 2) is None
    assert long_runs.REGIMES["adaptive-4"].exponent(1000) == pytest.approx(2 / 3)


def test_the_held_out_scenarios_are_valid_and_differ_from_the_tuning_ones():
    tuned = [generate("tuning", "mixed", index)["topology"] for index in range(3)]
    for index, regime in enumerate(REGIMES):
        scenario = generate("held-out", regime, index)
        assert scenario["topology"] not in tuned and "routes" in check(scenario)


def test_a_short_soak_finds_nothing():
    assert soak(42, seed=2) == []


def test_the_launcher_names_an_unsupported_python_and_a_missing_compiler():
    for setting, message in (
        ({"PYTHON": "false"}, "CPython 3.11"),
        ({"CXX": "nil"}, "C++ compiler"),
    ):
        environment = os.environ | {"AOSPR_VENV": "unmade", "PYTHON": sys.executable} | setting
        done = subprocess.run(
            [ROOT / "scripts/run"], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 1 and message in done.stderr and not Path("unmade").exists()


def test_the_wheel_runs_outside_the_checkout():
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--target", "site"]
    assert python("-m", "pip", "install", *options, ROOT).returncode == 0
    program = (
        "import jammers, ns3_aospr\n"
        "from ns3_aospr.scenario.loading import SHIPPED\n"
        "ns3_aospr.run('mixed', rounds=5, pcap=True, out='run')\n"
        "print(jammers.__file__, *SHIPPED.glob('*/*.*'), sep='\\n')"
    )
    done = python("-c", program, env=os.environ | {"PYTHONPATH": str(Path("site").resolve())})
    assert len(done.stdout.splitlines()) == 6, done.stderr
    assert all(
        Path(path).is_relative_to(Path("site").resolve()) for path in done.stdout.splitlines()
    )
    assert Path("run/pcap/aospr.lua").exists()

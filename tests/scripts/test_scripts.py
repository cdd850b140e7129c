import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, python

from ns3_aospr import check
from ns3_aospr.network.chips import CHIPS
from scripts.experiments.families import REGIMES, generate
from scripts.experiments.soak import soak, valid_scenarios


def test_the_held_out_scenarios_are_valid_and_differ_from_the_tuning_ones():
    tuned = [generate("tuning", "mixed", index)["topology"] for index in range(3)]
    for index, regime in enumerate(REGIMES):
        if regime == "trace":  # it needs a file that does not come with the project
            continue
        scenario = generate("held-out", regime, index)
        assert scenario["topology"] not in tuned and "routes" in check(scenario)


@pytest.mark.slow
def test_a_short_soak_finds_nothing():
    assert soak(42, seed=2) == []


@pytest.mark.slow
def test_the_short_soak_draws_the_keys_of_real_radios():
    drawn = [prepared.scenario for prepared in valid_scenarios(42, 2, Path())]
    assert {scenario.radio.chip for scenario in drawn} == set(CHIPS)
    for key in ("shadowing_db", "coherence_ms", "survey_frames", "site_seed", "channel"):
        assert len({getattr(scenario.radio, key) for scenario in drawn}) > 2, key
    assert {len(scenario.channels) for scenario in drawn} >= {1, 2, 16}
    jammers = [jammer for scenario in drawn for jammer in scenario.jammers]
    assert any(jammer.kind == "wifi" for jammer in jammers)
    assert any(jammer.channels == "all" for jammer in jammers)


def test_no_benchmark_has_the_name_of_an_experiment():
    """scripts/measure finds both by name alone."""
    benchmarks, experiments = (
        {path.name for path in (ROOT / "scripts" / folder).glob("[!_]*.py")}
        for folder in ("benchmarks", "experiments")
    )
    assert benchmarks and experiments and not benchmarks & experiments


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


@pytest.mark.slow
def test_the_wheel_runs_outside_the_checkout():
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--target", "site"]
    assert python("-m", "pip", "install", *options, ROOT).returncode == 0
    program = (
        "import jammers, ns3_aospr\n"
        "from ns3_aospr.scenario.files.loading import SHIPPED\n"
        "ns3_aospr.run('mixed', rounds=5, pcap=True, out='run')\n"
        "print(jammers.__file__, *SHIPPED.glob('*/*.*'), sep='\\n')"
    )
    done = python("-c", program, env=os.environ | {"PYTHONPATH": str(Path("site").resolve())})
    examples = list(ROOT.glob("scenarios/*/*.*"))
    assert len(done.stdout.splitlines()) == 1 + len(examples) > 1, done.stderr
    assert all(
        Path(path).is_relative_to(Path("site").resolve()) for path in done.stdout.splitlines()
    )
    assert Path("run/pcap/aospr.lua").exists()

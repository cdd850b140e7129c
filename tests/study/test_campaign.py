"""Comparisons and sweeps, broken in every way that they promise to survive."""

import os
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import distributed
import psutil
import pytest
from scipy import stats
from support import AOSPR, aospr, line

import ns3_aospr
from ns3_aospr import InputError
from ns3_aospr.learning.fixed import RandomRoute
from ns3_aospr.results.varied import typed_values

SWEEP = ["sweep", "oblivious", "--vary", "jammers.0.probability=0.2,0.8", "--rounds", "250"]
SWEEP += ["--routers", "aospr,etx", "--seeds", "3"]


def wait_for(condition):
    give_up = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def finished(folder):
    return sorted(Path(folder).glob("runs/**/seed-*/summary.json"))


def small(**options):
    options = {"routers": ["etx"], "seeds": 2, "regret": "none", "plots": False, **options}
    return ns3_aospr.compare(options.pop("scenario", line(rounds=5)), out="study", **options)


@pytest.mark.slow
def test_a_comparison_pairs_by_seed_and_shares_its_replays():
    study = small(
        scenario="oblivious", routers=["aospr", "aodv"], seeds=3, rounds=80, regret="screened"
    )
    ours, theirs = (study.runs[study.runs["router"] == r] for r in ("aospr", "aodv"))
    paired = stats.ttest_rel(theirs["mean_cost_ms"], ours["mean_cost_ms"]).confidence_interval()
    row = study.intervals.iloc[1]
    mean, half = row["mean_cost_ms_diff"], row["mean_cost_ms_diff_ci"]
    assert (mean - half, mean + half) == pytest.approx(paired, abs=1e-5)
    assert row["regret_ms_diff"] == pytest.approx(80 * mean, abs=0.01)
    assert len(list(Path("study/replays").iterdir())) == 3
    alone = ns3_aospr.run("oblivious", router="aodv", rounds=80, seed=3)
    assert alone.summary == ns3_aospr.load("study/runs/aodv/seed-3").summary


@pytest.mark.slow
def test_a_sweep_gives_one_table_whether_unbroken_killed_or_on_a_cluster_that_loses_a_worker():
    assert aospr(*SWEEP, "--out", "whole").exit_code == 0
    table = Path("whole/comparison.csv").read_bytes()
    assert (
        table.count(b",ok,") == 12
        and Path("whole/plots/regret_ms-jammers.0.probability.pdf").exists()
    )

    with subprocess.Popen([*AOSPR, *SWEEP, "--out", "killed"]) as process:
        wait_for(lambda: len(finished("killed")) >= 2)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in finished("killed")}
    assert len(kept) < 12 and aospr(*SWEEP, "--out", "killed").exit_code == 0
    assert Path("killed/comparison.csv").read_bytes() == table
    assert all(path.stat().st_mtime_ns == then for path, then in kept.items())

    cluster = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    Path("elsewhere").mkdir()
    worker = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    worker += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
    workers = [subprocess.Popen(worker, cwd="elsewhere") for _ in range(2)]
    try:
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        words = [*AOSPR, *SWEEP, "--out", "dask", "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(words) as process:
            wait_for(lambda: finished("dask") or process.poll() is not None)
            workers[0].kill()
            assert len(finished("dask")) < 12
            assert process.wait(300) == 0
    finally:
        for each in workers:
            each.kill()
            each.wait()
        cluster.close()
    assert Path("dask/comparison.csv").read_bytes() == table
    assert not list(Path("elsewhere").iterdir())


def test_a_study_can_grow_but_is_never_mixed_with_another(monkeypatch):
    Path("places.txt").write_text("a 0 0\nb 50 0\n")
    scenario = {"rounds": 5, "topology": {"kind": "positions", "file": "places.txt"}}
    small(scenario=scenario)
    assert len(small(scenario=scenario, seeds=3).runs) == 3
    with pytest.raises(InputError, match="1 runs that this command leaves out"):
        small(scenario=scenario)
    with pytest.raises(InputError, match="rounds was 5, and is now 6"):
        small(scenario=scenario, seeds=3, rounds=6)
    with monkeypatch.context() as patch:
        patch.setattr("ns3_aospr.results.provenance.software", lambda: {"code": "other"})
        with pytest.raises(InputError, match="the version of code was"):
            small(scenario=scenario, seeds=3)
    Path("places.txt").write_text("a 0 0\nb 60 0\n")
    with pytest.raises(InputError, match=r"places\.txt has changed"):
        small(scenario=scenario, seeds=3)
    assert len(small(scenario=scenario, seeds=1, force=True).runs) == len(finished("study")) == 1


ABORTING = """
from ns3_aospr.learning.fixed import RandomRoute
from ns3_aospr.sim.native.loader import native

class Aborting(RandomRoute):
    def choose(self):
        native().SetDefault("ns3::RealtimeSimulatorImpl::HardLimit", "2fortnights")
"""


@pytest.mark.slow
def test_an_abort_inside_ns3_fails_alone_with_a_command_that_repeats_it(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("aborting.py").write_text(ABORTING, "utf-8")
    words = ["compare", "stochastic", "--rounds", 5, "--seeds", 1, "--regret", "none"]
    done = aospr(*words, "--routers", "etx,aborting.py", "--out", "study")
    assert done.exit_code == 1 and "1 of 2 runs failed" in done.stdout
    study = ns3_aospr.load("study")
    assert study.runs["status"].tolist() == ["ok", "failed"]
    assert study.intervals["failed"].tolist() == [0, 1]
    assert "SIGABRT" in study.runs["error"][1] and "fortnights" in study.runs["error"][1]
    again = aospr(*shlex.split(study.runs["command"][1])[1:])
    assert again.exit_code == 1 and "fortnights" in again.stderr


@pytest.mark.slow
def test_a_hang_fails_alone():
    class Stuck(RandomRoute):
        def choose(self):
            time.sleep(1000)

    runs = small(routers=[Stuck, "etx"], seeds=1, timeout_s=5).runs
    assert runs["status"].tolist() == ["failed", "ok"] and "no progress" in runs["error"][0]


@pytest.mark.slow
@pytest.mark.parametrize(("how", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_stopping_leaves_no_process_and_a_second_command_keeps_out(how, code):
    words = ["compare", "stochastic", "--rounds", "9000", "--routers", "etx", "--out", "study"]
    process = subprocess.Popen(
        [*AOSPR, *words, "--jobs", "2", "--seeds", "99"], stderr=subprocess.PIPE, text=True
    )
    try:
        wait_for(
            lambda: (
                sum(c.cpu_times().user > 0.2 for c in psutil.Process(process.pid).children()) == 2
            )
        )
        children = psutil.Process(process.pid).children()
        assert "another aospr command" in aospr(*words).stderr
        os.kill(process.pid, how)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == code
    wait_for(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))


def test_a_full_disk_is_a_clear_error_and_harms_no_finished_run():
    scenario = line(rounds=2000)
    before = small(scenario=scenario, seeds=1).runs
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(ns3_aospr.RunError, match="the disk is full"):
            small(scenario=scenario)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.name for path in Path("study/runs/etx").iterdir()] == ["seed-1"]
    after = small(scenario=scenario).runs
    assert after["status"].tolist() == ["ok", "ok"] and after[:1].equals(before)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "rounds=5,0"], "rounds: is 0"),
        (["--vary", "raunds=5"], "did you mean 'rounds'"),
        (["--vary", "seed=1,2"], "use --seeds"),
        (["--vary", "rounds=5", "--seeds", "999999"], "limit of 100,000"),
        (["--vary", "rounds=5", "--jobs", "0"], "at least 1"),
        (["--vary", "rounds=5", "--regret", "fast"], "unknown regret method"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(words, message):
    done = aospr("sweep", "mixed", *words)
    assert done.exit_code == 2 and message in done.stderr and not Path("results").exists()


@pytest.mark.slow
def test_a_mean_says_how_many_runs_had_a_value():
    coin = line(rounds=1, jammers=[{"kind": "random", "node": 1}])
    with pytest.warns(ns3_aospr.ResultWarning, match="never on"):
        study = small(scenario=coin, seeds=8, plots=True)
    row, arrived = study.intervals.iloc[0], int(study.runs["delivered"].sum())
    assert 0 < arrived == row["mean_delay_ms_runs"] < row["mean_cost_ms_runs"] == 8
    assert f"({arrived} of 8)" in Path("study/report.html").read_text("utf-8")


def test_a_sweeps_columns_load_as_what_they_are():
    vary = {"rounds": [1, 2], "radio.tx_power_dbm": [-1, 1e-7], "router.cold_start": [True]}
    vary |= {"router.batch": ["proof"], "name": ["7"]}
    options = {"routers": ["aospr"], "seeds": 1, "regret": "none", "plots": False}
    ns3_aospr.sweep(line(), vary, out="study", **options)
    study = ns3_aospr.load("study")
    assert study.manifest["vary"]["rounds"] == ["1", "2"]  # as every release has stored them
    for table in (study.runs, study.intervals):
        assert {key: table[key].unique().tolist() for key in vary} == vary
        assert [table[key].dtype.kind for key in vary] == list("ifbOO")


@pytest.mark.parametrize(
    "texts", ["1 proof", "true 2", "1 1.0", "007 8", "1e3 0x10", "nan inf", "[1,2] [3,4]"]
)
def test_values_that_are_not_all_plain_numbers_stay_text(texts):
    assert list(typed_values("router.options.x", texts.split()).values()) == texts.split()

"""Whole searches, on the real simulator."""

import shlex
import subprocess
import sys
from pathlib import Path

import distributed
import numpy as np
import pandas as pd
import pytest
from support import aospr, python

import ns3_aospr
from ns3_aospr import InputError
from ns3_aospr.gym import RoutingEnv, as_learner
from ns3_aospr.scenario.files.loading import as_toml, load_scenario

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ns3_aospr.ResultWarning")]

LADDER = {
    "rounds": 12,
    "topology": {"kind": "grid", "rows": 2, "columns": 3, "spacing_m": 70},
    "flows": [{"source": 0, "destination": 2}],
    "jammers": [{"kind": "adaptive", "positions": [[70, 0], [70, 70]]}],
}


class Cheapest(ns3_aospr.Learner):
    def choose(self):
        return ns3_aospr.Choice(self.routes.cheapest(1 / self.routes.quality))

    def update(self, choice, report):
        pass


def search(**options):
    usual = {"routers": ["etx"], "trials": 2, "seeds": 1, "jobs": 1, "plots": False, "out": "found"}
    return ns3_aospr.attack(LADDER, **usual | {"kinds": ["constant"], "trial_rounds": 4} | options)


def test_each_written_file_gives_the_reported_cost_which_is_the_highest_of_all_attacks():
    Path("ladder.toml").write_text(as_toml(load_scenario(LADDER)))
    words = "--routers etx,aospr-fast --trials 2 --seeds 2 --jobs 1 --out found"
    done = aospr("attack", "ladder.toml", *words.split())
    assert done.exit_code == 0 and "lower bound" in " ".join(done.stdout.split())
    found = ns3_aospr.load("found")
    for row in found.table.itertuples():
        file = Path("found", row.file)
        _, *words = shlex.split(file.read_text().splitlines()[1].lstrip("#"))
        words[1] = file
        assert aospr(*words, "--jobs", 1, "--out", row.router).exit_code == 0
        alone = ns3_aospr.load(row.router).runs["mean_cost_ms"]
        assert alone.mean() == pytest.approx(row.worst_ms, abs=1e-5)
        met = found.intervals[found.intervals["router"] == row.router]
        assert list(met["attack"]) == ["none", "own", "etx", "aospr-fast"]
        assert row.worst_ms == met["mean_cost_ms"].max() > 1.5 * row.no_attack_ms
    assert found.table["worst_ms"][0] == 200  # its one route is cut
    assert Path("found/plots/map-etx.png").exists() and Path("found/plots/trials.pdf").exists()
    assert "Worst found" in found._repr_html_()
    assert aospr("report", "found", "--latex").exit_code == 0
    assert "lower bound" in Path("found/table.tex").read_text()


def test_a_stopped_search_resumes_to_the_same_end_and_repeats_no_run():
    def stop_half_way(share):
        if share > 0.2:
            raise KeyboardInterrupt

    whole = search(out="whole", jobs=2)
    with pytest.raises(KeyboardInterrupt):
        search(progress=stop_half_way)
    with pytest.raises(InputError, match="has not finished; this resumes it: aospr attack"):
        ns3_aospr.load("found")
    journal = Path("found/scores.jsonl")
    before = journal.read_text()
    journal.write_text(before + '\n["cut sh')
    resumed = search()
    pd.testing.assert_frame_equal(resumed.trials, whole.trials)
    pd.testing.assert_frame_equal(resumed.table, whole.table)
    runs = Path("whole/scores.jsonl").read_text().count("\n")
    assert 0 < before.count("\n") < runs == journal.read_text().count("\n") - 1
    with pytest.raises(InputError, match="--power-dbm was -22"):
        search(power_dbm=-20)
    with pytest.raises(InputError, match="written by aospr attack"):
        ns3_aospr.compare(LADDER, routers=["etx"], seeds=1, regret="none", out="found")


def test_a_users_learner_is_attacked_alike_here_and_on_a_cluster():
    here = search(routers=[Cheapest], trials=1)
    assert here.table["worst_ms"].item() == 200
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        with subprocess.Popen(words) as worker:
            try:
                address = cluster.scheduler_address
                there = search(routers=[Cheapest], trials=1, out="there", scheduler=address)
            finally:
                worker.kill()
    pd.testing.assert_frame_equal(there.runs, here.runs)


def test_a_trained_policy_can_be_attacked():
    with RoutingEnv(LADDER) as env:
        still = np.zeros(env.action_space.shape)
        policy = as_learner(lambda observation: still, env, "still")
    row = search(routers=[policy], trials=1).table.iloc[0]
    assert row["router"] == "policy:still" and row["worst_ms"] > 2 * row["no_attack_ms"]


def test_a_router_that_fails_under_every_attack_raises_its_own_error():
    class Broken(Cheapest):
        def choose(self):
            raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine"):
        search(routers=[Broken], trials=1)


def test_without_optuna_the_command_names_the_extra():
    program = "import sys; sys.modules['optuna'] = None; from ns3_aospr.cli import main; main()"
    done = python("-c", program, "attack", "siege")
    assert done.returncode == 2 and 'pip install ".[attack]"' in done.stderr
    assert "Traceback" not in done.stderr and not list(Path().iterdir())

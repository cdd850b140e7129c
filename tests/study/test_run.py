"""One run: its folder, its regret, and users' own classes."""

import json
import subprocess
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from support import AOSPR, aospr, line, run

import ns3_aospr
from ns3_aospr import Choice, InputError, Learner, RunError

BROKEN = """
from ns3_aospr import Learner
class Broken(Learner):
    def choose(self):
        return {}["my own mistake"]
"""


@pytest.mark.slow
def test_a_good_run_is_quiet_complete_and_the_same_in_any_process():
    words = ["run", "mixed", "--rounds", "60", "--out", "cli"]
    done = subprocess.run([*AOSPR, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Delivered" in done.stdout and done.stdout.endswith("Report: cli/report.html\n")
    summary = json.loads(Path("cli/summary.json").read_text())
    promised = "format_version router seed rounds sent delivered delivery_ratio mean_delay_ms"
    promised += " p95_delay_ms mean_cost_ms regret_ms frames_sent"
    assert all(summary[key] is not None for key in promised.split())
    plots = {path.name for path in Path("cli/plots").iterdir()}
    assert {
        f"{n}.{k}" for n in ("map", "regret", "delay", "delivery") for k in ("png", "pdf")
    } <= plots

    run("mixed", rounds=60, out="first")
    run("oblivious", router="aodv", rounds=5)
    run("cli/scenario.toml", out="second")
    run("mixed", rounds=60, seed=2, out="other")
    cli, first, second, other = (
        Path(folder, "packets.csv").read_bytes() for folder in ("cli", "first", "second", "other")
    )
    assert cli == first == second != other
    assert json.loads(Path("first/summary.json").read_text())["regret_ms"] is None


def test_every_packet_is_delivered_late_or_dropped_somewhere_for_a_reason():
    result = run("mixed", rounds=300, overrides={"deadline_ms": 25})
    by_status = dict(list(result.packets.groupby("status")))
    assert sum(map(len, by_status.values())) == 300 and len(by_status) == 3
    assert (by_status["late"]["delay_ms"] > 25).all() and (by_status["late"]["cost_ms"] == 25).all()
    assert by_status["delivered"]["cost_ms"].equals(by_status["delivered"]["delay_ms"])
    for _, packet in by_status["dropped"].iterrows():
        assert packet["drop_node"] in packet["route"].split(">")[:-1]
        assert packet["drop_reason"] in ("no_ack", "channel_busy") and packet["cost_ms"] == 25


def test_the_longest_outage_is_the_jammers_time():
    jammers = [{"kind": "schedule", "node": 1, "schedule": [[1, 1.9], [5, 7.9]]}]
    assert run(line(jammers=jammers)).summary["longest_outage_s"] == 3


@pytest.mark.slow
def test_a_result_is_replaced_only_when_asked_and_other_folders_never():
    words = ["run", "stochastic", "--rounds", 2, "--regret", "none"]
    assert aospr(*words).exit_code == aospr(*words).exit_code == 0
    assert sorted(p.name for p in Path("results").iterdir()) == [
        "stochastic-aospr",
        "stochastic-aospr-2",
    ]
    again = [*words, "--seed", 7, "--out", "results/stochastic-aospr"]
    assert "already holds a result" in aospr(*again).stderr
    assert ns3_aospr.load("results/stochastic-aospr").summary["seed"] == 1
    assert aospr(*again, "--force").exit_code == 0
    assert ns3_aospr.load("results/stochastic-aospr").summary["seed"] == 7
    assert "is not a result" in aospr(*words, "--out", "results", "--force").stderr


@pytest.mark.slow
def test_a_mount_point_is_filled_from_within(monkeypatch):
    Path("volume").mkdir()
    inode = Path("volume").stat().st_ino
    monkeypatch.setattr(Path, "is_mount", lambda path: path.name == "volume")
    run(line(rounds=2), out="volume")
    assert Path("volume").stat().st_ino == inode and ns3_aospr.load("volume").summary["sent"] == 2
    assert not list(Path("volume").glob(".*"))


@pytest.mark.slow
def test_names_stay_text_in_a_spreadsheet_and_load_back_as_they_were():
    names = ["=1+1", "@x", "007", "NA", "'q", "-5"]
    result = run({"rounds": 3, "topology": nx.path_graph(names)}, out="run")
    raw = pd.read_csv("run/hops.csv", dtype=str, keep_default_na=False)
    assert set(raw["sender"]) == {"'=1+1", "'@x", "007", "NA", "''q", "-5"}
    assert "'=1+1>@x" in Path("run/packets.csv").read_text()
    loaded = ns3_aospr.load("run")
    assert loaded.hops["sender"].tolist() == result.hops["sender"].tolist()
    assert loaded.packets["delay_ms"].tolist() == pytest.approx(result.packets["delay_ms"].tolist())


def test_a_stored_result_of_format_1_opens_whole():
    folder = Path(__file__).with_name("format-1")
    result = ns3_aospr.load(folder)
    assert (result.summary["sent"], len(result.packets), len(result.regret)) == (4, 4, 4)
    assert result.scenario.jammers[1].memory == 4 and len(result.hops) > 4
    assert "Packet 3" in ns3_aospr.trace(folder, 3) and "16 nodes" in ns3_aospr.check(folder)


def test_a_users_exception_ends_the_run_with_its_traceback():
    Path("mine.py").write_text(BROKEN)
    done = aospr("run", "mixed", "--router", "mine.py:Broken", "--regret", "none")
    assert done.exit_code == 1 and not Path("results").exists()
    assert 'mine.py", line 5, in choose' in done.stderr and "KeyError: 'my own" in done.stderr
    with pytest.raises(KeyError, match="my own mistake") as caught:
        run("mixed", router="mine.py:Broken")
    assert isinstance(caught.value.__cause__, RunError) and "line 5" in str(caught.value.__cause__)


@pytest.mark.parametrize("choice", [Choice(()), Choice((0, 99)), Choice((0,)), (0, 1), None])
def test_a_choice_that_is_no_route_is_an_error_and_not_a_crash(choice):
    class Lost(Learner):
        def choose(self):
            return choice

    with pytest.raises((ValueError, TypeError), match="Lost"):
        run("stochastic", router=Lost)


def test_a_scenario_alone_runs_no_code():
    Path("evil.py").write_text("open('ran', 'w')")
    for text in ('router.name = "evil:X"', '[[jammers]]\nkind = "custom"\nnode = 5'):
        Path("s.toml").write_text(text)
        with pytest.raises(InputError, match="add --"):
            run("s.toml")
    assert not Path("ran").exists()


@pytest.mark.slow
def test_own_classes_are_named_on_the_command_line_and_take_options():
    aospr("init", "own_learner"), aospr("init", "own_jammer")
    words = ["run", "adaptive", "--rounds", 20, "--regret", "none", "--out", "run"]
    words += ["--router", "own_learner:EpsilonGreedy", "--set", "router.options.epsilon=1"]
    assert aospr(*words, "--jammer", "own_jammer:Follower").exit_code == 0
    result = ns3_aospr.load("run")
    assert result.summary["jammers"][0]["kind"] == "custom" and len(result.jammers) > 0
    assert result.packets["route"].nunique() > 3
    assert "--jammer 0=own_jammer:Follower" in Path("run/report.html").read_text("utf-8")
    assert "did you mean 'Follower'" in aospr(*words, "--jammer", "own_jammer:Folower").stderr

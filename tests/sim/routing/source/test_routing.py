"""Source routing and its feedback, in ns-3."""

import json
import math
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
from support import data_file, delivered, line, run

from jammers import Burst, Jammer
from ns3_aospr import Choice, Learner, RunError
from scripts.experiments.validate import intel_lab


class Recorder(Learner):
    """Writes down each report, with the round in which it came and the round that it is of."""

    round = -1

    def choose(self):
        self.round += 1
        return Choice(next(iter(self.routes)), probabilities=self.round)

    def update(self, choice, report):
        with Path("recorded").open("a") as file:
            print(
                json.dumps([self.round, choice.probabilities, report.losses, report.silent]),
                file=file,
            )


def recorded(scenario, jammer=None, **router):
    result = run(scenario | {"router": router}, router=Recorder, jammer=jammer)
    return result, [json.loads(entry) for entry in Path("recorded").read_text().splitlines()]


@pytest.mark.parametrize(("feedback", "tick_ms"), [("inband", 0.033), ("ideal", 1e-6)])
def test_the_learner_is_told_each_hops_own_delay(feedback, tick_ms):
    result, entries = recorded(line(5, 80), feedback=feedback)
    told_ms = [200 * loss for _, _, losses, _ in entries for loss in losses]
    assert told_ms == pytest.approx(
        result.hops.query("kind == 'data'")["delay_ms"].tolist(), abs=tick_ms
    )
    assert (result.summary["report_frames"] >= 400) == (feedback == "inband")


@pytest.mark.parametrize("feedback", ["inband", "ideal"])
def test_the_relay_whose_hop_failed_reports_it(feedback):
    jammers = [{"kind": "constant", "node": 3}]
    result, entries = recorded(line(5, 80, rounds=20, jammers=jammers), feedback=feedback)
    assert len(entries) == 20 and set(result.packets["drop_node"]) == {"2"}
    for _, _, (first, second, failed, unreached), silent in entries:
        assert max(first, second) < 0.1 and failed == 1 and math.isnan(unreached) and not silent


def test_a_jammed_report_is_silence():
    class OnTheWayBack(Jammer):
        def hear(self, frame):
            return Burst(0, 0, 100) if frame.sender == "2" else None

    jammers = [{"kind": "custom", "node": 0, "hears_all": True}]
    result, entries = recorded(line(3, 80, rounds=10, jammers=jammers), OnTheWayBack)
    assert delivered(result) == 1 and len(entries) == 10
    assert all(
        silent and losses[0] < 0.1 and math.isnan(losses[1]) for *_, losses, silent in entries
    )


@pytest.mark.parametrize(("jitter", "waits"), [(0, {5}), (2, {5, 6, 7})])
def test_feedback_waits_its_rounds(jitter, waits):
    _, entries = recorded(line(), feedback="ideal", feedback_delay=5, feedback_jitter=jitter)
    assert {now - then for now, then, _, _ in entries} == waits


def test_aospr_finds_the_only_clear_route_though_it_starts_away_from_the_destination():
    places = [(0, 0), (80, 0), (160, 0), (-60, 55), (-45, 135), (35, 150), (115, 150), (175, 85)]
    Path("ring.txt").write_text("".join(f"{i} {x} {y}\n" for i, (x, y) in enumerate(places)))
    scenario = line(
        rounds=1500,
        topology={"kind": "positions", "file": "ring.txt"},
        flows=[{"source": 0, "destination": 2}],
        jammers=[{"kind": "constant", "position": [80, -5]}],
    )
    result = run(scenario, router="aospr")
    assert delivered(result, last=1 / 3) > 0.95 and delivered(run(scenario)) == 0
    assert result.packets["route"].mode()[0] == "0>3>4>5>6>7>2"


@pytest.mark.slow
def test_aospr_gets_round_a_jammer_in_the_intel_lab():
    scenario = intel_lab(data_file("mote_locs.txt").parent)
    shortest = run(scenario, router="shortest", rounds=300)
    assert shortest.network["flows"][0]["min_hops"] >= 4 and delivered(shortest) < 0.2
    assert delivered(run(scenario, router="aospr"), last=1 / 3) >= 0.9


def test_resending_saves_packets_for_any_learner():
    scenario = {"rounds": 300, "jammers": [{"kind": "random", "nodes": [5, 6, 9]}]}
    once, again = (run(scenario, router=f"spr-exp3+resend={count}") for count in (0, 3))
    assert delivered(once) < 0.6 and delivered(again) > 0.85
    assert once.packets["resends"].max() == 0 and again.packets["resends"].max() in (2, 3)


@pytest.mark.parametrize(("deadline_ms", "resent"), [(28, False), (60, True)])
def test_a_packet_is_resent_only_while_it_could_arrive_in_time(deadline_ms, resent):
    jammers = [{"kind": "constant", "node": 1, "power_dbm": -40}]
    scenario = line(6, 90, rounds=20, deadline_ms=deadline_ms, jammers=jammers)
    assert run(scenario, router="aospr-fast").packets["resends"].any() == resent


def test_aospr_fast_beats_aospr_by_far():
    fast, faithful = (run("mixed", router=name, rounds=500) for name in ("aospr-fast", "aospr"))
    assert delivered(fast) > 0.99 > 0.9 > delivered(faithful)


def test_probes_are_real_frames_that_delay_the_data():
    scenario = {"rounds": 150, "slot_ms": 120}
    alone, probing = (run(scenario, router=f"aospr-mp+budget={budget}") for budget in (1, 8))
    assert probing.summary["probe_frames"] > 4 * probing.summary["data_frames"]
    assert probing.summary["mean_cost_ms"] > 1.2 * alone.summary["mean_cost_ms"]


@pytest.mark.parametrize("router", ["aospr-cp", "aospr-up"])
def test_shared_measurements_cost_frames_only_in_band(router):
    inband, ideal = (
        run("multi-source", router=f"{router}+feedback={way}", rounds=30)
        for way in ("inband", "ideal")
    )
    assert inband.summary["share_frames"] > 200 and ideal.summary["share_frames"] == 0
    assert 2 < inband.summary["overlap"] <= 3


@pytest.mark.parametrize("feedback", ["inband", "ideal"])
def test_a_flow_learns_from_the_others_measurements(feedback, monkeypatch):
    from ns3_aospr.learning.paper.aospr import Aospr

    def update(learner, choice, report, original=Aospr.update):
        if learner.routes.source == 0 and learner.routes.links[report.links[0]][0] != 0:
            Path("told by a peer").touch()
        original(learner, choice, report)

    monkeypatch.setattr(Aospr, "update", update)
    run("multi-source", router=f"aospr+feedback={feedback}", rounds=5)
    assert not Path("told by a peer").exists()
    run("multi-source", router=f"aospr-up+feedback={feedback}", rounds=5)
    assert Path("told by a peer").exists()


def test_a_networkx_graph_is_a_topology():
    result = run({"rounds": 20, "topology": nx.path_graph(["x", "y", "z"])})
    assert delivered(result) == 1 and set(result.packets["route"]) == {"x>y>z"}


def test_a_report_counts_however_many_frames_were_queued_before_it():
    scenario = line(3, 80, rounds=600, slot_ms=4, deadline_ms=5000, mac={"queue_frames": 200})
    result, entries = recorded(scenario)
    home = result.hops.query("kind == 'report' and receiver == '0' and received")["packet"]
    silent = {of_round for _, of_round, _, is_silent in entries if is_silent}
    assert home.nunique() > 100 and not silent & set(home)


def test_a_route_over_the_hop_limit_is_named_with_the_limit():
    class Longest(Learner):
        def choose(self):
            graph = nx.DiGraph(self.routes.links)
            nodes = nx.dag_longest_path(graph)
            return Choice(tuple(map(self.routes.links.index, pairwise(nodes))))

    with pytest.raises(RunError, match=r"by the nodes 0>.*>15. It has 11 hops, and the limit is 5"):
        run({"rounds": 1, "router": {"max_hops": 5}}, router=Longest)

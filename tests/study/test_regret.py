"""The yardstick: the search for the best fixed route."""

from pathlib import Path

import networkx as nx
import pytest
from support import run

import ns3_aospr
from jammers import Jammer
from ns3_aospr import ResultWarning
from scripts.experiments.random_scenarios import KINDS, Grudge
from scripts.experiments.shortcuts import screening_errors


def test_the_best_fixed_route_has_no_regret_and_a_dodging_router_has_less():
    ring = {
        "rounds": 100,
        "topology": nx.cycle_graph(4),
        "flows": [{"source": 0, "destination": 2}],
    }
    ring["jammers"] = [{"kind": "adaptive", "nodes": [1, 3], "power_dbm": -35}]
    dodging = ns3_aospr.run(ring, router="aospr-fast", regret="exhaustive")
    assert dodging.summary["regret_ms"] < -10_000, "the jammer must react to the replay"
    route = dodging.summary["best_routes"][0].split(">")
    fixed = ns3_aospr.run(
        ring, router="fixed", overrides={"router.route": route}, regret="exhaustive"
    )
    assert fixed.summary["regret_ms"] == 0 and fixed.summary["routes_replayed"] == 2


@pytest.mark.parametrize("name", ["oblivious", "adaptive"])
def test_screened_regret_is_within_noise_of_exhaustive(name):
    screened, exhaustive = (
        ns3_aospr.run(name, router="etx", rounds=250, regret=method)
        for method in ("screened", "exhaustive")
    )
    assert exhaustive.summary["routes_replayed"] == exhaustive.network["flows"][0]["routes"]
    assert screened.summary["regret_ms"] <= exhaustive.summary["regret_ms"]
    # The best of 191 short replays is a lucky one, so the two winners meet on a fresh seed.
    ours, theirs = (
        run(name, router="fixed", seed=2, overrides={"router.route": route}).packets["cost_ms"]
        for route in (r.summary["best_routes"][0].split(">") for r in (screened, exhaustive))
    )
    assert ours.mean() - theirs.mean() <= 3 * (ours.sem() ** 2 + theirs.sem() ** 2) ** 0.5


def best_cost_ms(result):
    return result.regret["best_cost_ms"].mean()


def test_screening_agrees_with_exhaustive_search_under_every_kind_of_jammer():
    excess, warned = screening_errors(len(KINDS), seed=5)
    assert (excess >= 0).all() and (excess > 0.03).sum() <= 1 and (excess[~warned] <= 0.1).all()


def test_screening_finds_the_gap_in_a_users_own_wall():
    class Wall(Jammer):
        def plan(self, round_number):
            return self.whole_slot(node - 1 for node in (3, 8, 12, 13, 16, 17))

    jammers = [{"kind": "custom", "nodes": list(range(1, 24)), "power_dbm": -30}]
    scenario = {"rounds": 200, "topology": {"rows": 5, "columns": 5}, "jammers": jammers}
    assert best_cost_ms(ns3_aospr.run(scenario, router="etx", jammer=Wall)) < 60


def test_screening_meets_a_jammer_that_is_on_only_when_the_second_flow_sends():
    pulse = {"kind": "periodic", "nodes": [5, 10], "period_ms": 250, "duty": 0.3, "phase_ms": 120}
    flows = [{"source": 12, "destination": 13}, {"source": 0, "destination": 15}]
    result = ns3_aospr.run({"rounds": 200, "flows": flows, "jammers": [pulse]}, router="etx")
    assert not {"5", "10"} & set(result.summary["best_routes"][1].split(">"))
    assert best_cost_ms(result) < 35 and result.summary["regret_ms"] > 20_000


def test_a_long_run_is_not_fooled_by_a_jam_that_its_samples_miss():
    jammers = [{"kind": "schedule", "nodes": [5, 6, 9, 10], "schedule": [[700, 750]]}]
    assert best_cost_ms(ns3_aospr.run({"jammers": jammers}, router="etx")) < 26


def test_a_search_that_cannot_vouch_says_so_everywhere():
    everywhere = [{"kind": "adaptive", "links": "all", "budget": 8, "power_dbm": -42}]
    scenario = {"rounds": 300, "topology": {"rows": 6, "columns": 6}, "jammers": everywhere}
    with pytest.warns(ResultWarning, match="cannot vouch"):
        result = ns3_aospr.run(scenario, router="etx", out="run")
    assert "cannot vouch" in result.summary["warnings"][0]
    assert "cannot vouch" in Path("run/report.html").read_text("utf-8")


def test_the_routers_of_a_study_share_one_yardstick_even_when_added_later():
    options = {"seeds": 1, "rounds": 60, "plots": False, "out": "study"}
    ns3_aospr.compare("oblivious", routers=["aospr+max_hops=3"], **options)
    routers = ["aospr+max_hops=3", "etx", "aodv"]
    runs = ns3_aospr.compare("oblivious", routers=routers, **options).runs
    best_ms = runs["mean_cost_ms"] - runs["regret_ms"] / 60
    assert best_ms.tolist() == pytest.approx([best_ms[0]] * 3, abs=1e-4) and best_ms[0] < 30
    assert len(list(Path("study/replays").iterdir())) == 1
    alone = ns3_aospr.run("oblivious", router="aospr+max_hops=3", rounds=60)
    assert alone.summary["regret_ms"] == runs["regret_ms"][0]


@pytest.mark.filterwarnings("ignore:regret. screening cannot vouch")
def test_many_flows_are_searched_together_in_a_few_replays():
    failures = [{"kind": "crash", "node": 5, "start_s": 20}]
    flows = [{"source": "all", "destination": 0}]
    scenario = {"rounds": 100, "slot_ms": 1500, "flows": flows, "failures": failures}
    result = ns3_aospr.run(scenario, router="etx")
    assert result.summary["routes_replayed"] <= 7
    assert not any(">5>" in route for route in result.summary["best_routes"])
    assert result.flows["regret_ms"].sum() == pytest.approx(result.summary["regret_ms"])


def test_a_link_that_the_samples_met_only_during_bursts_is_still_tried():
    bursts = {"kind": "contaminating", "nodes": [6, 3, 8], "onset_round": 150, "episode_rounds": 20}
    scenario = {
        "seed": 669409,
        "rounds": 600,
        "topology": {"kind": "layered", "lane_m": 60},
        "flows": [{"source": 0, "destination": 10}, {"source": 5, "destination": 6}],
        "jammers": [bursts, {"kind": "varying", "nodes": [3, 2], "power_dbm": -38}],
    }
    assert ns3_aospr.run(scenario, router="etx").summary["best_routes"][1] == "5>6"


def test_a_jammer_that_spares_one_route_of_jammed_links_does_not_fool_it_in_silence():
    way = [[24.5, 15.6], [110.9, 65.6], [71.1, 27.4]]
    walker = {"kind": "moving", "power_dbm": -30, "stop_s": 47, "waypoints": way, "speed_mps": 5}
    scenario = {
        "seed": 953827,
        "rounds": 400,
        "topology": {"kind": "random", "nodes": 10, "height_m": 140, "seed": 507},
        "radio": {"fading_m": 0},
        "jammers": [{"kind": "custom", "nodes": [7, 3, 1, 5, 2]}, walker],
    }
    result = ns3_aospr.run(scenario, router="etx", jammer=Grudge)
    assert best_cost_ms(result) < 17 or "cannot vouch" in "".join(result.summary["warnings"])


@pytest.mark.parametrize(
    ("method", "doubt"), [("screened", "cannot vouch"), ("exhaustive", "one flow at a time")]
)
def test_a_route_that_draws_the_jammer_from_another_flow_is_found(method, doubt):
    jammer = {"kind": "adaptive", "nodes": [7, 3, 5], "power_dbm": -30, "memory": 0, "budget": 2}
    scenario = {
        "seed": 488951,
        "rounds": 300,
        "topology": {"rows": 3, "columns": 3, "spacing_m": 70},
        "radio": {"fading_m": 0},
        "flows": [{"source": a, "destination": b} for a, b in [(0, 8), (7, 6), (8, 6)]],
        "jammers": [jammer],
    }
    with pytest.warns(ResultWarning, match=doubt):
        result = ns3_aospr.run(scenario, router="etx", regret=method)
    assert result.summary["best_routes"][0] != "0>4>8", "the first flow gives up its cheapest route"
    best_ms = result.summary["mean_cost_ms"] - result.summary["regret_ms"] / 900
    assert best_ms < 42, "with no decoy, a packet costs 71 ms"

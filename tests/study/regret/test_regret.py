"""The search for the best fixed route, and the doubt that it leaves."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import ns3_aospr
from jammers import Jammer
from ns3_aospr import ResultWarning
from ns3_aospr.results.best_route import could_change_a_conclusion
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.plugins import Plugins
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.study.regret import search
from ns3_aospr.study.regret.doubt import Measured, TrackRecord
from ns3_aospr.study.regret.prospect import Prospect
from ns3_aospr.study.regret.replay import replay
from ns3_aospr.study.running.isolation import run_isolated
from ns3_aospr.study.running.process import Failure
from scripts.experiments import screening_check
from scripts.experiments.random_scenarios import KINDS, Grudge, any_jammer, drawn

WARNING = "never replayed may be much cheaper"

# For each kind of jammer, a draw of `shortcuts screening --seed 1222` and its exhaustive answer.
KNOWN_BEST = {
    "constant": (13, [(0, 3, 1, 9)]),
    "periodic": (14, [(0, 1, 5, 8)]),
    "random": (15, [(0, 1, 6, 11)]),
    "schedule": (16, [(0, 8, 5, 3, 9)]),
    "contaminating": (30, [(0, 1, 4, 8), (4, 3)]),
    "varying": (18, [(0, 2, 3, 6, 9)]),
    "garbage": (6, [(0, 3, 6, 9, 10)]),
    "moving": (7, [(0, 5, 10, 11)]),
    "reactive": (8, [(0, 3, 4, 8), (8, 5)]),
    "adaptive": (9, [(0, 1, 6, 11)]),
    "learning": (36, [(0, 5, 3, 2, 9)]),
    "predicting": (24, [(0, 1, 4, 8)]),
    "custom": (51, [(0, 1, 2, 6, 7, 11)]),
}


@pytest.fixture(scope="module")
def draws():
    return list(drawn(any_jammer, 52, seed=1222))


def screened_and_known(prepared, routes):
    """Screening's answer, and the total cost of these routes."""

    def both(progress):
        known = replay(prepared.on_routes(routes), progress)
        return search.find_best_route(prepared, "screened", progress), known.total_ms

    preload([prepared])
    ((_, answer),) = run_isolated([("both", both)], 1, 120, lambda key, share: None)
    if isinstance(answer, Failure):
        answer.reraise()
    return answer


def best_cost_ms(result):
    return result.regret["best_cost_ms"].mean()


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
    assert fixed.summary["regret_doubt_s"] == 0, "every route was replayed"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_screening_finds_the_best_route_under_every_kind_of_jammer(kind, draws):
    number, routes = KNOWN_BEST[kind]
    assert draws[number].scenario.jammers[0].kind == kind
    screened, best_ms = screened_and_known(draws[number], routes)
    assert screened.total_ms == pytest.approx(best_ms, rel=0.03)
    assert screened.doubt_ms < 0.2 * best_ms, "a doubt that is always large says nothing"


@pytest.mark.slow
def test_a_real_miss_lies_within_the_doubt_and_draws_a_warning(draws):
    screened, best_ms = screened_and_known(draws[37], [(0, 4, 5, 8), (2, 4, 3), (1, 2)])
    miss_ms = screened.total_ms - best_ms
    assert miss_ms > 0.1 * best_ms, "screening no longer misses here: take a draw on which it does"
    assert miss_ms <= screened.doubt_ms < 3 * miss_ms
    assert WARNING in screened.warnings_for(cost_ms=best_ms)[0]


@pytest.mark.slow
def test_a_miss_too_small_to_look_for_lies_within_the_doubt():
    *_, prepared = drawn(any_jammer, 5, 2718)
    screened, best_ms = screened_and_known(prepared, [(0, 1, 4, 5, 8), (8, 7, 6, 3)])
    assert 0 < screened.total_ms - best_ms <= screened.doubt_ms < 0.02 * best_ms


def test_a_search_that_has_tried_every_route_leaves_no_doubt():
    scenario = {"rounds": 20, "topology": {"rows": 1, "columns": 2}}
    assert ns3_aospr.run(scenario, router="etx").summary["regret_doubt_s"] == 0


@pytest.mark.slow
def test_a_miss_under_jamming_that_varies_on_every_link_lies_within_the_doubt():
    everywhere = {"kind": "varying", "links": "all", "power_dbm": -50, "hold_rounds": 20}
    scenario = load_scenario("stochastic", {"rounds": 600, "seed": 3, "jammers": [everywhere]})
    screened, best_ms = screened_and_known(prepare(scenario, Plugins()), [(0, 1, 2, 3, 7, 11, 15)])
    assert 0.1 * best_ms < screened.total_ms - best_ms <= screened.doubt_ms < 0.4 * best_ms


@pytest.mark.parametrize(
    ("doubt", "regret", "warns"),
    [
        (20, -15, True),  # the sign may be wrong
        (20, 100, True),  # the size may be a fifth larger
        (20, 300, False),
        (20, -300, False),
        (9, 0, False),  # about as good as the best fixed route, either way
        (11, 0, True),
    ],
)
def test_only_a_doubt_that_could_change_a_conclusion_warns(doubt, regret, warns):
    assert could_change_a_conclusion(doubt, route_ms=100, regret_ms=regret) == warns


def test_the_doubt_grows_with_how_far_a_replay_beat_its_first_prediction():
    tried = Prospect((0,), likely_ms=100, least_ms=10, unjammed_delay_ms=10, luck_ms=0)
    untried, record = [tried._replace(route=(1,))], TrackRecord()
    assert record.floor_ms(untried) == pytest.approx(70)
    record.add_sample(tried, Measured(10, error_ms=10, packets=80))
    assert record.floor_ms(untried) == pytest.approx(70), "a sample may be luck"
    record.add_whole(tried._replace(likely_ms=20), Measured(28, error_ms=1, packets=2000))
    assert record.floor_ms(untried) == pytest.approx(28)


def test_the_doubt_grows_when_a_sample_misjudged_its_route_beyond_chance():
    tried = Prospect((0,), likely_ms=100, least_ms=10, unjammed_delay_ms=10, luck_ms=0)
    record = TrackRecord()
    record.add_sample(tried, Measured(70, error_ms=5, packets=80))
    record.add_whole(tried, Measured(120, error_ms=1, packets=2000))
    assert record.floor_ms([tried._replace(route=(1,))]) == pytest.approx(100 - 50)  # of 30 and 40


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rounds"), [("oblivious", 3000), ("siege", 1000)])
def test_a_first_run_gives_a_small_doubt_and_no_warning(name, rounds):
    result = ns3_aospr.run(name, router="etx", rounds=rounds)
    assert 0 < result.summary["regret_doubt_s"] < 0.1 * best_cost_ms(result) * rounds / 1000
    assert result.summary["warnings"] == []


def test_sampled_regret_scales_its_doubt_to_the_whole_run(monkeypatch):
    monkeypatch.setattr(search, "_SAMPLED_ROUNDS", 200)
    monkeypatch.setattr("ns3_aospr.study.regret.screening.Screening._doubt_ms", lambda _: 200)
    scenario = {"rounds": 1000, "topology": {"rows": 1, "columns": 2, "spacing_m": 20}}
    with pytest.warns(ResultWarning, match="screened looks at all rounds"):
        result = ns3_aospr.run(scenario, router="etx", regret="sampled")
    assert 1 < result.summary["regret_doubt_s"] < 1.2, "5 × 0.2 s, and the sample's own error"


def test_a_study_stores_the_doubt_and_goes_on_from_a_best_route_that_lacks_it():
    scenario = {"rounds": 20, "topology": {"rows": 2, "columns": 2}}
    options = {"routers": ["etx"], "seeds": 1, "plots": False, "out": "study"}
    ns3_aospr.compare(scenario, **options)
    (file,) = Path("study/replays").iterdir()
    stored = json.loads(file.read_text())
    del stored["doubt_ms"]
    for doubt, doubt_s in (({"doubt_ms": 2}, 0.002), ({}, None)):
        file.write_text(json.dumps(stored | doubt))
        shutil.rmtree("study/runs")
        ns3_aospr.compare(scenario, **options)
        assert ns3_aospr.load("study/runs/etx/seed-1").summary["regret_doubt_s"] == doubt_s


def test_the_check_counts_a_miss_that_neither_the_doubt_nor_a_warning_tells():
    draw = screening_check.Draw("", [], 100, 105, 2, {"near": 110, "far": 200})
    assert screening_check.judge(draw, "near") == (True, False, False)
    assert not screening_check.judge(draw, "far").far_off
    assert not screening_check.judge(draw, None).far_off
    assert screening_check.judge(replace(draw, doubt_ms=6), "near") == (True, True, False)
    assert screening_check.judge(replace(draw, doubt_ms=11), "near") == (True, True, True)


@pytest.mark.slow
def test_the_check_resumes_and_searches_again_only_if_the_simulation_changed(monkeypatch, capsys):
    def check():
        return screening_check.check_draws(1222, [10], Path("out"), jobs=1)

    def refuse(*arguments):
        raise ValueError("ran again")

    first, file = check(), Path("out/seed-1222/10.json")
    screening_check.print_tables(first)
    assert "| 1 | 1 | 0.0% | 0 |" in capsys.readouterr().out
    with monkeypatch.context() as patch:
        patch.setattr(screening_check, "find_best_route", refuse)
        assert check() == first
    monkeypatch.setattr(screening_check, "search_exhaustively", refuse)
    older = json.loads(file.read_text()) | {"code": "older", "screened_ms": 0}
    file.write_text(json.dumps(older))
    assert check() == first
    file.write_text(json.dumps(older | {"best_ms": 1}))
    with pytest.raises(ValueError, match="ran again"):
        check()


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


@pytest.mark.slow
def test_a_long_run_is_not_fooled_by_a_jam_that_its_samples_miss():
    jammers = [{"kind": "schedule", "nodes": [5, 6, 9, 10], "schedule": [[700, 750]]}]
    assert best_cost_ms(ns3_aospr.run({"jammers": jammers}, router="etx")) < 26


def test_the_routers_of_a_study_share_one_best_route_even_when_added_later():
    options = {"seeds": 1, "rounds": 60, "plots": False, "out": "study"}
    ns3_aospr.compare("oblivious", routers=["aospr+max_hops=3"], **options)
    routers = ["aospr+max_hops=3", "etx", "aodv"]
    runs = ns3_aospr.compare("oblivious", routers=routers, **options).runs
    best_ms = runs["mean_cost_ms"] - runs["regret_ms"] / 60
    assert best_ms.tolist() == pytest.approx([best_ms[0]] * 3, abs=1e-4) and best_ms[0] < 30
    assert len(list(Path("study/replays").iterdir())) == 1
    alone = ns3_aospr.run("oblivious", router="aospr+max_hops=3", rounds=60)
    assert alone.summary["regret_ms"] == runs["regret_ms"][0]


def test_many_flows_are_searched_together_in_a_few_replays():
    failures = [{"kind": "crash", "node": 5, "start_s": 20}]
    flows = [{"source": "all", "destination": 0}]
    scenario = {"rounds": 100, "slot_ms": 1500, "flows": flows, "failures": failures}
    result = ns3_aospr.run(scenario, router="etx")
    assert result.summary["routes_replayed"] <= 7
    assert not any(">5>" in route for route in result.summary["best_routes"])
    assert result.summary["regret_doubt_s"] < 7, "no route saves the 17 s that source 5 loses"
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


@pytest.mark.slow
def test_a_jammer_that_spares_one_route_of_jammed_links_does_not_fool_it():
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
    assert best_cost_ms(result) < 17


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "advice"), [("screened", "tries every route"), ("exhaustive", "one flow at a time")]
)
def test_a_route_that_draws_the_jammer_from_another_flow_is_found(method, advice):
    jammer = {"kind": "adaptive", "nodes": [7, 3, 5], "power_dbm": -30, "memory": 0, "budget": 2}
    scenario = {
        "seed": 488951,
        "rounds": 300,
        "topology": {"rows": 3, "columns": 3, "spacing_m": 70},
        "radio": {"fading_m": 0},
        "flows": [{"source": a, "destination": b} for a, b in [(0, 8), (7, 6), (8, 6)]],
        "jammers": [jammer],
    }
    with pytest.warns(ResultWarning, match=advice):
        result = ns3_aospr.run(scenario, router="aospr-anypath", regret=method, out="run")
    assert WARNING in result.summary["warnings"][0]
    assert WARNING in Path("run/report.html").read_text("utf-8")
    assert result.summary["best_routes"][0] != "0>4>8", "the first flow gives up its cheapest route"
    best_ms = result.summary["mean_cost_ms"] - result.summary["regret_ms"] / 900
    assert best_ms < 42, "with no decoy, a packet costs 71 ms"

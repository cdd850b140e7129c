"""No attack exceeds the means, and means that allow none are refused."""

import tomllib
from collections import Counter
from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import aospr

import jammers
from ns3_aospr.scenario.files.loading import as_toml, load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.study.attack.kinds import KINDS
from ns3_aospr.study.attack.plan import AttackPlan, Run
from ns3_aospr.study.attack.search import batches
from ns3_aospr.study.request import Request

GRID = {"kind": "grid", "rows": 3, "columns": 5, "spacing_m": 60}
FLOWS = [{"source": 5, "destination": 9}, {"source": 0, "destination": 14}]
UNSET = dict.fromkeys(["emitters", "budget", "power_dbm", "keep_out_m", "kinds"])


def plan_of(scenario, **means):
    return AttackPlan(Request(scenario, regret="none"), ["etx"], 1, 60, None, **UNSET | means)


def proposals(space, count, cost_of):
    costs = {}
    for batch in batches(space, costs, seed=1):
        costs |= {attack: cost_of(attack) for attack in batch}
        if len(costs) >= count:
            break
    return costs


def what_it_does(scenario):
    """The places that the emitters visit, the most that are on at once, and the highest power."""
    prepared, places, edges, powers = prepare(scenario), [], [], []
    for attack in prepared.attacks:
        strategy = attack.build(scenario.slot_ms, np.random.default_rng(1))
        places += [emitter.position for emitter in attack.emitters]
        if waypoints := getattr(attack.table, "waypoints", None):
            places += [(*point, 0)[:3] for point in np.linspace(*waypoints, 50)]
        powers.append(attack.table.power_dbm)
        for number in range(scenario.rounds):
            for burst in strategy.plan(number):
                start_ms = number * scenario.slot_ms + burst.after_ms
                edges += [(start_ms + 1e-6, 1), (start_ms + burst.duration_ms, -1)]
                powers.append(attack.table.power_dbm + burst.gain_db)
            for emitter in strategy.emitters:
                strategy.hear(jammers.Heard(emitter, number * scenario.slot_ms, "1", -80 - emitter))
    at_once = max(np.cumsum([step for _, step in sorted(edges)]), default=0)
    return np.array(places), at_once, max(powers)


@pytest.mark.slow
@settings(max_examples=8)
@given(
    emitters=st.integers(1, 5),
    spare=st.integers(0, 3),
    power_dbm=st.floats(-25, 10),
    keep_out_m=st.floats(0, 125),
    hops=st.booleans(),
    data=st.data(),
)
def test_no_written_attack_exceeds_the_means(emitters, spare, power_dbm, keep_out_m, hops, data):
    scenario = {"rounds": 8, "slot_ms": 50, "deadline_ms": 40, "topology": GRID, "flows": FLOWS}
    scenario["jammers"] = [{"kind": "constant", "nodes": [6, 7], "power_dbm": 20}]
    if hops:
        scenario["hopping"] = {"channels": [15, 20, 25, 26]}
    budget = max(1, emitters - spare)
    means = {"emitters": emitters, "budget": budget, "power_dbm": power_dbm}
    plan = plan_of(scenario, keep_out_m=keep_out_m, **means)
    space = plan.space
    attacks = list(proposals(space, 22, lambda attack: len(str(attack))))
    for kind in space.means.kinds:  # and keys that so short a search does not come to
        keys = {}
        for key, span in space.ranges(kind).items():
            numbers = st.integers if isinstance(span.first, int) else st.floats
            keys[key] = data.draw(numbers(span.least, span.most))
        sites = [data.draw(st.sampled_from(space.sites)) for _ in range(space.emitters(kind))]
        attacks.append(space.attack(kind, sites, keys))

    ends = np.array([[0, 60, 0], [240, 60, 0], [0, 0, 0], [240, 120, 0]])
    for attack in attacks:
        text = as_toml(plan.prepare_run(Run("etx", space.tables(attack), 1, 8)).scenario)
        written = load_scenario(tomllib.loads(text))
        places, at_once, loudest_dbm = what_it_does(written)
        assert attack.kind != "reactive" and at_once <= budget and loudest_dbm <= power_dbm
        assert sum(len(table.positions or [0]) for table in written.jammers) <= emitters
        assert np.linalg.norm(places[:, None] - ends, axis=2).min() >= keep_out_m
        for table in written.jammers:
            assert {*table.channels} <= {15, 20, 25, 26} if hops else table.channels is None


def test_the_means_are_those_that_the_first_jammer_keeps_to():
    plan = plan_of("siege")
    means = plan.space.means
    assert (means.emitters, means.budget, means.power_dbm) == (4, 2, -22)
    assert means.keep_out_m == 128.06  # from [136, 136] to node 14
    assert {*KINDS} - {*means.kinds} == {"reactive"} and plan.own_counts
    assert plan.space.suggested(4)[0] == tuple((136, y, 0) for y in (4, 70, 136, 202))
    assert not plan_of("siege", budget=1).own_counts


def test_the_graph_alone_suggests_the_cut():
    blind = load_scenario("siege", {"jammers": []})
    space = plan_of(blind, emitters=4, budget=2, power_dbm=-22, keep_out_m=100).space
    assert space.suggested(4)[0] == tuple((132, y, 0) for y in (0, 66, 132, 198))


def test_a_trial_moves_one_emitter_or_changes_keys_and_never_both():
    space = plan_of("siege", kinds=["predicting"]).space
    tried = list(proposals(space, 20, lambda attack: len(str(attack))))
    surveyed, changes = len(space.suggested(4)), set()
    for number, attack in enumerate(tried[surveyed:], surveyed):
        moved = min((Counter(attack.places) - Counter(a.places)).total() for a in tried[:number])
        changes.add((moved, attack.keys not in [a.keys for a in tried[:number]]))
    assert {(1, False), (0, True)} <= changes <= {(1, False), (0, True), (0, False)}


def test_on_measured_links_the_places_are_nodes_other_than_the_ends():
    scenario = {"topology": nx.barbell_graph(4, 1), "flows": [{"source": 0, "destination": 8}]}
    space = plan_of(scenario).space
    tried = [table for a in proposals(space, 16, lambda _: 1) for table in space.tables(a)]
    assert tried[0]["nodes"] in (["3"], ["4"], ["5"])
    assert not {"0", "8"} & {node for table in tried for node in table["nodes"]}


def test_under_hopping_the_search_finds_the_channels_that_matter():
    scenario = {"topology": GRID, "flows": FLOWS, "hopping": {"channels": "all"}}
    space = plan_of(scenario, kinds=["constant"]).space

    def share_on_the_top_four(attack):
        return np.isin(space.tables(attack)[0]["channels"], range(23, 27)).mean()

    costs = list(proposals(space, 40, share_on_the_top_four).values())
    assert costs[0] == 0.25 and max(costs) == 1


def test_an_access_point_is_part_of_the_site():
    plan = plan_of(load_scenario("hopping", {"rounds": 10}))
    quiet = plan.prepare_run(Run("etx", [], 1, 10)).scenario
    assert [table.kind for table in quiet.jammers] == ["wifi"] and plan.own_counts
    only_wifi = plan_of(quiet)
    assert not only_wifi.has_own and only_wifi.space.means.power_dbm == -22


def test_a_small_space_is_spent_and_not_searched_for_ever(monkeypatch):
    monkeypatch.setattr("ns3_aospr.study.attack.search._MOST_REPEATS", 3)
    scenario = {"topology": nx.path_graph(4), "flows": [{"source": 0, "destination": 3}]}
    costs = {}
    for batch in islice(batches(plan_of(scenario, kinds=["constant"]).space, costs, 1), 100):
        costs |= dict.fromkeys(batch, 1)
    assert sorted(attack.places for attack in costs) == [(1,), (2,)]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--keep-out-m 400", "covers the whole field"),
        ("--keep-out-m nan", "--keep-out-m is nan"),
        ("--power-dbm -90", "the emitters reach no node"),
        ("--budget 5", "only 4 --emitters"),
        ("--emitters 0", "--emitters is 0"),
        ("--kinds adaptiv", "adaptive"),
        ("--kinds wifi", "wifi cannot be searched"),
        ("--trials 0", "--trials is 0"),
        ("--trial-rounds 3001", "from 1 to 3,000"),
    ],
)
def test_impossible_means_are_refused_before_anything_is_written(words, message):
    done = aospr("attack", "siege", *words.split())
    assert done.exit_code == 2 and message in done.stderr and not list(Path().iterdir())

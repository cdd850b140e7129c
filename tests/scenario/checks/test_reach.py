import re
import warnings

import pytest
from support import aospr, delivered, line, run

import jammers
from ns3_aospr import check

NONE = "every route is within a jammer's reach"
DIAMOND = {"kind": "graph", "edges": [["s", "a"], ["a", "t"], ["s", "b", 0.9], ["b", "t", 0.9]]}


def safe_route(scenario, **options):
    with warnings.catch_warnings(action="ignore"):
        text = check(scenario, **options)
    found = re.search(r"the route (\S+) is out of every jammer's reach", text)
    assert bool(found) != (NONE in text)
    return found and found[1].split(">")


@pytest.mark.parametrize("name", ["siege", "predicted", "crowded"])
def test_the_hard_scenarios_leave_no_safe_route(name):
    assert safe_route(name) is None


def test_the_route_is_a_line_of_the_output_and_ns3_agrees_that_it_is_safe():
    done = aospr("check", "mixed")
    assert "out of every jammer's reach" in done.stdout and not done.stderr
    always_on = {"jammers": [{"kind": "constant", "nodes": [5, 6, 9]}]}
    route = {"router.route": safe_route(always_on)}
    jammed, clean = (run(s, router="fixed", rounds=200, overrides=route) for s in (always_on, {}))
    assert delivered(jammed) > delivered(clean) - 0.04


@pytest.mark.parametrize(("power_dbm", "safe"), [(-45, True), (-33, False)])
def test_reach_ends_where_ns3_loses_half_the_frames(power_dbm, safe):
    jammer = {"kind": "constant", "position": [80, 4], "power_dbm": power_dbm}
    scenario = line(2, 80, jammers=[jammer], mac={"max_retries": 0})
    assert bool(safe_route(scenario)) == safe == (delivered(run(scenario)) > 0.5)


def test_a_sender_that_finds_the_channel_busy_is_within_reach():
    assert safe_route(line(2, 60, jammers=[{"kind": "constant", "node": 0}])) is None


def test_measured_links_are_judged_by_their_losses():
    def route(nodes):
        return safe_route({"topology": DIAMOND, **flow, "jammers": [{"kind": "random", **nodes}]})

    flow = {"flows": [{"source": "s", "destination": "t"}]}
    assert route({"node": "a"}) == ["s", "b", "t"] and route({"nodes": ["a", "b"]}) is None


def test_a_patrol_counts_all_along_its_way_and_a_jammer_that_is_never_on_does_not():
    patrol = {"kind": "moving", "waypoints": [[80, -300], [80, 300]]}
    assert safe_route(line(3, 80, jammers=[patrol])) is None
    assert safe_route(line(3, 80, jammers=[patrol | {"start_s": 1000}])) == ["0", "1", "2"]


def test_only_the_emitters_of_a_budget_add_up():
    jammer = {"kind": "adaptive", "positions": [[80, 4]] * 16, "power_dbm": -45}
    assert safe_route(line(2, 80, jammers=[jammer]))
    assert safe_route(line(2, 80, jammers=[jammer | {"budget": 16}])) is None


class Wanderer(jammers.Constant):
    def positions(self, round_number):
        return [[round_number, 0, 0]]


def test_nothing_is_claimed_without_a_jammer_or_of_ones_own_that_moves():
    assert "reach" not in check("stochastic")
    scenario = {"jammers": [{"kind": "custom", "position": [900, 0]}]}
    assert "only a run can tell" in check(scenario, jammer=Wanderer)

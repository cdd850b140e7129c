import ast
from itertools import pairwise
from pathlib import Path

import pytest
from support import delivered, line, run

from ns3_aospr.protocols import q_routing

# Two ways from 0 to 3: through 1, and a longer one through 2 and 4.
EDGES = [[0, 1, 1.0], [1, 3, 1.0], [0, 2, 1.0], [2, 4, 1.0], [4, 3, 1.0]]
SHORT, LONG = "0>1>3", "0>2>4>3"


def two_ways(**keys):
    topology, flows = {"kind": "graph", "edges": EDGES}, [{"source": 0, "destination": 3}]
    return run({"rounds": 100, "topology": topology, "flows": flows, **keys}, router="q-routing")


def test_it_goes_round_a_constant_jammer_and_comes_back():
    jammer = {"kind": "constant", "node": 1, "power_dbm": -40, "start_s": 5, "stop_s": 25}
    result = two_ways(jammers=[jammer], rounds=240)
    paths = result.packets["path"]
    assert set(paths[:20]) == set(paths[-20:]) == {SHORT} and set(paths[20:100]) == {LONG}
    assert delivered(result) == 1 and result.summary["control_frames"] > 0


def test_it_goes_round_a_crash_without_a_loss():
    result = two_ways(failures=[{"kind": "crash", "node": 1, "start_s": 5.1}])
    assert delivered(result) == 1 and result.packets["path"].iloc[-1] == LONG


@pytest.mark.parametrize("forges", [False, True])
def test_it_notices_a_black_hole_unless_that_forges(forges):
    hole = {"kind": "drop", "node": 1, "forges": forges}
    share = delivered(two_ways(failures=[hole], rounds=400), last=0.5)  # it is tried again in these
    assert share == 0 if forges else share > 0.9


def test_a_forger_does_not_give_itself_away_by_its_own_estimates():
    edges = [[*ends, 1.0] for way in ([0, 1, 2, 3], [0, 4, 5, 6, 3]) for ends in pairwise(way)]
    forger = {"kind": "drop", "node": 1, "forges": True}
    result = two_ways(topology={"kind": "graph", "edges": edges}, failures=[forger], rounds=200)
    assert result.summary["drops"] == {"discarded": 200}


def test_the_learning_rate_takes_effect():
    costs_ms = {
        run("oblivious", router=router, rounds=100).summary["mean_cost_ms"]
        for router in ("q-routing", "q-routing+learning_rate=1")
    }
    assert len(costs_ms) == 2


@pytest.mark.parametrize("radio", [{}, {"chip": "cc2420", "tx_power_dbm": 11.6}])  # the same reach
def test_it_follows_a_destination_that_walks_away(radio):
    Path("walk.tcl").write_text(
        "".join(
            f"$node_({node}) set X_ {x}\n$node_({node}) set Y_ 0\n"
            for node, x in enumerate((0, 70, 140, 210, 20))
        )
        + '$ns_ at 1 "$node_(4) setdest 270 0 5"\n'
    )
    scenario = {"rounds": 200, "topology": {"kind": "ns2", "file": "walk.tcl"}, "radio": radio}
    result = run(scenario, router="q-routing")
    assert delivered(result) > 0.95
    assert result.packets["hops"].iloc[0] == 1 and result.packets["hops"].iloc[-1] >= 3


def test_the_longest_payloads_go_without_its_header():
    assert delivered(run(line(3, 80, rounds=20, payload_bytes=105), router="q-routing")) == 1


def test_it_imports_nothing_of_ours_but_the_interface():
    for file in Path(q_routing.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                assert (node.level, node.module) == (2, "protocol")

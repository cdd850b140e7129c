"""A node has one name, however it was typed and wherever it enters."""

from pathlib import Path

import networkx as nx
import pytest
from support import aospr

from ns3_aospr import InputError, load
from ns3_aospr.readers.text.names import lookalikes, node_name
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

CAFE = "caf\u00e9"
SPELLINGS = [
    "cafe\u0301",
    f" {CAFE}\xa0",
    f"{CAFE}\u200b",
    "ca\u00adf\u00e9",
    f"\u200d{CAFE}\u200e",
]
SPELLINGS += ["cafe\u200b\u0301"]
KINDS = ["inline", "networkx", "graphml", "edge list", "k7"]


def topology(kind, edges):
    graph = nx.Graph(edges)
    if kind == "inline":
        return {"kind": "graph", "edges": edges}
    if kind == "networkx":
        return graph
    if kind == "graphml":
        nx.write_graphml(graph, "file")
        return {"kind": "graph", "file": "file"}
    both_ways = edges + [edge[::-1] for edge in edges]
    lines = {
        "edge list": [f"{u},{v},1" for u, v in edges],
        "k7": [f"2024-03-01 10:00:00,{u},{v},11,-60,1,100" for u, v in both_ways],
        "positions": [f"{node},{10 * x},0" for x, node in enumerate(graph)],
    }
    Path("file").write_text("\n".join(lines[kind]), encoding="utf-8")
    return {"kind": "graph" if kind == "edge list" else kind, "file": "file"}


def prepared(topology, **keys):
    flows = [{"source": "a", "destination": "z"}]
    return prepare(load_scenario({"topology": topology, "flows": flows, **keys}))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_that_look_the_same_are_one_node(kind, spelling):
    network = prepared(topology(kind, [("a", CAFE), (spelling, "z")])).network
    assert (network.names, network.warnings) == (["a", CAFE, "z"], [])


@pytest.mark.parametrize("kind", [*KINDS, "positions"])
@pytest.mark.parametrize(("in_file", "in_scenario"), [(CAFE, SPELLINGS[0]), (SPELLINGS[0], CAFE)])
def test_a_scenario_may_spell_a_name_otherwise_than_its_file(kind, in_file, in_scenario):
    flows = [{"source": "a", "destination": in_scenario, "route": ["a", in_scenario]}]
    scenario = prepared(
        topology(kind, [("a", in_file), (in_file, "z")]),
        flows=flows,
        router={"name": "fixed"},
        jammers=[{"kind": "constant", "node": in_scenario}],
    )
    assert scenario.route_sets[0].destination == scenario.attacks[0].emitters[0].node == 1


@pytest.mark.parametrize("kind", [*KINDS, "positions"])
def test_names_that_differ_only_in_case_draw_a_warning_that_shows_both(kind):
    network = prepared(topology(kind, [("a", "DOOR"), ("door", "z"), ("a", "z")])).network
    (warning,) = network.warnings
    assert len(network.names) == 4
    assert warning.startswith("topology.") and "'DOOR' and 'door'" in warning


@pytest.mark.slow
def test_the_warning_reaches_check_run_the_summary_and_the_report():
    Path("links.csv").write_text("a,DOOR\ndoor,z\na,z\n")
    Path("s.toml").write_text('rounds = 5\n[topology]\nkind = "graph"\nfile = "links.csv"')
    for words in (["check"], ["run", "--regret", "none", "--out", "out"]):
        assert "'DOOR' and 'door'" in aospr(*words, "s.toml").output
    assert "'DOOR' and 'door'" in load("out").summary["warnings"][0]
    assert "differ only in case" in Path("out/report.html").read_text("utf-8")


def test_names_that_cut_the_only_route_are_shown_in_the_refusal():
    with pytest.raises(InputError, match=r"no route from a to z; .*'DOOR' and 'door'"):
        prepared(topology("edge list", [("a", "DOOR"), ("door", "z")]))


def test_other_near_misses_are_found_too():
    for pair in (["roof", "roof."], ["a", "\uff41"], ["m3-1", "m3_1"], ["7", "07"]):
        assert lookalikes(pair) == [pair]
    assert lookalikes(["1-12", "11-2", "a", "a'", "1.1", "11", "0", "10", "1", "-1"]) == []


def test_joiners_that_show_are_kept_and_colour_codes_are_not():
    for name in ("\U0001f468\u200d\U0001f4bb", "\u0645\u06cc\u200c\u0631\u0648\u0645"):
        assert node_name(name) == name
    assert node_name("\x1b[32mboiler \t room\x1b[0m") == "boiler room"


def test_a_merged_node_keeps_its_place_on_the_map():
    graph = nx.Graph([("a", SPELLINGS[0]), (CAFE, "z")])
    nx.set_node_attributes(graph, {"a": (0, 0), CAFE: (1, 0), "z": (2, 0)}, "pos")
    assert prepared(graph).network.positions[:, 0].tolist() == [0, 1, 2]


def test_whole_numbers_from_an_array_of_floats_are_ids():
    inline = topology("inline", [(1.0, 2.0)])
    assert prepared(inline, flows=[{"source": 1, "destination": "2.0"}]).network.names == ["1", "2"]


@pytest.mark.parametrize(
    ("kind", "edges", "message"),
    [
        ("positions", [(CAFE, SPELLINGS[0])], "line 2: .* listed twice"),
        ("inline", [("a", "\u200b")], "name is empty"),
    ],
)
def test_a_doubtful_name_is_refused(kind, edges, message):
    with pytest.raises(InputError, match=message):
        prepared(topology(kind, edges))


def test_two_spellings_may_not_give_a_link_two_values():
    with pytest.raises(InputError, match="two pdrs"):
        prepared({"kind": "graph", "edges": [["a", CAFE, 0.9], ["a", SPELLINGS[0], 0.6]]})

"""The files of Cooja, TOSSIM, FIT IoT-LAB and graph libraries."""

import networkx as nx
import pytest
from samples import GAINS, GML, NODE_LINK, PLACES, cooja, iotlab_node, saved

from ns3_aospr.errors import InputError
from ns3_aospr.readers.cooja import read_cooja
from ns3_aospr.readers.graphs.graph import graph_as_table, read_graph
from ns3_aospr.readers.iotlab import read_iotlab
from ns3_aospr.readers.tossim import read_tossim

EDGES = [["Tür", "hall", 0.9], ["hall", "roof", 0.75]]


@pytest.mark.parametrize("new", [False, True])
def test_both_layouts_of_cooja_read_the_same(new):
    simulation = read_cooja(saved("a.csc", cooja(new, success_ratio_rx=0.8)))
    assert simulation.places == {str(name): [*place, 0] for name, place in PLACES.items()}
    assert simulation.disks == (50, 100, 1, 0.8) and not simulation.assumptions


def test_cooja_says_what_it_leaves_out():
    text = cooja(more="<plugin>org.contikios.cooja.plugins.Mobility</plugin>").replace(
        "</simulation>", "<motetype>a.DisturberMoteType<mote/></motetype></simulation>"
    )
    disturbers, mobility = read_cooja(saved("a.csc", text)).assumptions
    assert "disturber motes are left out (1)" in disturbers and "stand still" in mobility


@pytest.mark.parametrize("in_a_file", [False, True])
@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("m.getInterfaces().getPosition().setCoordinates(9, 0, 0);", "moves motes"),
        ('log.log("http://x"); sim.removeMote(m);', "removes motes"),
        ("sim.getRadioMedium().SUCCESS_RATIO_RX = 0.5;", "changes the radio medium"),
        ('TIMEOUT(100); // sim.removeMote(m)\nlog.log("setCoordinates");', None),
    ],
)
def test_cooja_warns_of_a_script_that_changes_the_network(script, said, in_a_file):
    saved("a.js", script)
    config = (
        "<scriptfile>[CONFIG_DIR]/a.js</scriptfile>" if in_a_file else f"<script>{script}</script>"
    )
    text = cooja(more=f"<plugin>a.ScriptRunner<plugin_config>{config}</plugin_config></plugin>")
    found = read_cooja(saved("a.csc", text)).assumptions
    assert [f"{said}, but scripts are not run" in each for each in found] == [True] * bool(said)


def test_cooja_warns_of_a_script_that_it_cannot_see():
    text = cooja(more="<plugin>a.ScriptRunner<scriptfile>gone.js</scriptfile></plugin>")
    assert "'gone.js' could not be read" in read_cooja(saved("a.csc", text)).assumptions[0]


@pytest.mark.parametrize(
    "text",
    [
        GAINS,
        GAINS.replace("\t", ";").replace(".", ","),
        "# mine\ntype src dst dB\n" + GAINS.upper(),
    ],
)
def test_tossim_gains_and_floors(text):
    gains_db, floors_dbm, (varies,) = read_tossim(saved("a.txt", text))
    assert len(gains_db) == 6 and (gains_db["0", "1"], gains_db["1", "0"]) == (-80.5, -82.25)
    assert floors_dbm == {"0": -105, "1": -104.5, "2": -103} and "variation" in varies


def test_tossim_rows_without_a_keyword():
    gains_db, floors_dbm, (assumed,) = read_tossim(saved("a.txt", "1 2 -54.0\n2 1 -55.0\n"))
    assert gains_db == {("1", "2"): -54, ("2", "1"): -55}
    assert floors_dbm == {"1": -98, "2": -98} and "-98 dBm (2 nodes)" in assumed


@pytest.mark.parametrize("content", [GML, NODE_LINK, {"edges": NODE_LINK["links"]} | NODE_LINK])
def test_graphs(content):
    assert graph_as_table(read_graph(saved("a", content)))["edges"] == EDGES


def test_what_networkx_writes():
    graph = nx.Graph([(u, v, {"pdr": pdr}) for u, v, pdr in EDGES])
    nx.set_node_attributes(graph, {"Tür": [0, 1], "hall": [2, 3], "roof": [4, 5]}, "pos")
    for content in ("\n".join(nx.generate_gml(graph)), nx.node_link_data(graph)):
        assert graph_as_table(read_graph(saved("a", content))) == graph_as_table(graph)


def test_gml_with_a_repeated_label_goes_by_ids():
    table = graph_as_table(read_graph(saved("a", GML.replace("roof", "hall"))))
    assert table["nodes"] == ["0", "1", "2"] and table["layout"][2] == [5, 4]


@pytest.mark.parametrize("wrap", [list, lambda n: {"items": n}, lambda n: [{"nodes": n}]])
def test_iotlab_keeps_the_nodes_that_can_take_part(wrap):
    nodes = [
        iotlab_node(10),
        iotlab_node(2, state="Busy"),
        iotlab_node(3, state="Suspected"),
        iotlab_node(4, archi="wsn430:cc1101"),
        iotlab_node(5, x=" ", y=" "),
        iotlab_node(6, mobile=1),
        iotlab_node(2, "lyon"),
    ]
    places, (left_out,) = read_iotlab(saved("a.json", wrap(nodes)), "lille")
    assert list(places.items()) == [("m3-2", [3, 0.1, 0.6]), ("m3-10", [15, 0.1, 0.6])]
    assert left_out.count("1 ") == 4


ENTITY = '<!DOCTYPE simconf [<!ENTITY a "1">]><simconf>'


@pytest.mark.parametrize(
    ("reader", "content", "message"),
    [
        (read_cooja, cooja().replace("<simconf>", ENTITY), "entity definitions are not read"),
        (read_cooja, cooja()[:-30], "not a valid Cooja file: .* line"),
        (read_cooja, cooja().replace("<id>4", "<id>3"), "two motes have the id 3"),
        (read_cooja, cooja().replace("<y>65</y>", ""), "y of mote 3 is missing"),
        (read_cooja, cooja(success_ratio_rx=80), "<success_ratio_rx> is '80'"),
        (read_cooja, cooja(places={}), "no motes"),
        (read_tossim, GAINS + "gain\t0\t1\t-3.0\n", "line 10: 0 to 1 already has another gain"),
        (read_tossim, GAINS + "gain\t0\t5\t80.0\n", "line 10: the gain is 80"),
        (read_tossim, GAINS + "loss\t0\t5\t-80.0\n", "line 10: a row is `gain"),
        (read_tossim, GAINS + "noise\t3\t98.0\t1.0\n", "line 10: 98 is not a noise floor"),
        (read_tossim, GAINS + "gain\t0\tNaN\t-80.0\n", "line 10: dst is 'NaN'"),
        (read_graph, GML[:-3], "not a valid GML file"),
        (read_graph, "graph [ " + "a [ " * 5000, "not a valid GML file"),
        (read_graph, '{"nodes": [],\n"links": [}', "line 2: not valid JSON"),
        (read_graph, NODE_LINK | {"links": [{"source": 0, "target": 1}]}, "0, which is not the id"),
        (read_graph, NODE_LINK | {"links": [{"from": 0}]}, 'link 1 has no "source"'),
        (read_iotlab, [iotlab_node(1), iotlab_node(2, "lyon")], "site to one of lille, lyon"),
        (read_iotlab, [iotlab_node(1), iotlab_node(1)], "'m3-1' is listed twice"),
        (read_iotlab, [iotlab_node(1, x="NaN")], "x of m3-1 is 'NaN'"),
        (read_iotlab, [7], "entry 1 has no network_address"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_refusals_name_the_cause(reader, content, message):
    with pytest.raises(InputError, match=message):
        reader(saved("a", content))

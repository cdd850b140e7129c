"""The names and places that a graph's file gives its nodes."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from samples import NODE_LINK, saved

from ns3_aospr import InputError
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

WRITERS = {
    "json": lambda graph: nx.node_link_data(graph),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gml": lambda graph: "\n".join(x for x in nx.generate_gml(graph) if "label" not in x),
}


def prepared(content, **keys):
    return prepare(
        load_scenario({"topology": {"kind": "graph", "file": saved("a", content)}} | keys)
    )


def path_with(form="json", **attributes):
    graph = nx.path_graph(3)
    for key, values in attributes.items():
        nx.set_node_attributes(graph, dict(enumerate(values)), key)
    return WRITERS[form](graph)


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("ends", [(2, 1), ("well", "shed"), ("well", "1")])
def test_nodes_go_by_their_names_and_still_answer_to_their_ids(form, ends):
    flows = [{"source": ends[0], "destination": ends[1]}]
    ready = prepared(path_with(form, name=["gate", "shed", "well"]), flows=flows)
    assert ready.network.names == ["gate", "shed", "well"]
    assert (ready.route_sets[0].source, ready.route_sets[0].destination) == (2, 1)


@pytest.mark.parametrize("names", ["aab", "ab", "123", ["a", "", "b"], ["a", "all", "b"]])
def test_names_that_could_mislead_leave_the_ids(names):
    assert prepared(path_with(name=names)).network.names == ["0", "1", "2"]


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize(
    ("east", "north", "longitudes"),
    [("lon", "lat", [10, 10.001, 10.001]), ("Longitude", "Latitude", [179.9995] + [-179.9995] * 2)],
)
def test_degrees_become_a_map_in_metres(form, east, north, longitudes):
    network = prepared(path_with(form, **{east: longitudes, north: [60, 60, 60.001]})).network
    expected = np.array([[0, 0, 0], [55.6, 0, 0], [55.6, 111.2, 0]])
    assert network.positions == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "places",
    [
        {"x": [0, 1], "y": [0, 1]},
        {"lon": [0] * 3, "lat": [99] * 3},
        {"lon": [0] * 3, "lat": ["50°N"] * 3},
    ],
)
def test_places_that_make_no_map_draw_a_warning(places):
    ready = prepared(path_with(**places))
    assert ready.network.positions is None and "the map does not follow" in ready.warnings[0]


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("number", [math.nan, -math.inf, 1e308])
@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
def test_a_place_that_is_not_finite_is_refused_with_its_node(form, number, axes):
    with pytest.raises(InputError, match=r"a: \w+ of node '1' is "):
        prepared(path_with(form, **{axes[0]: [0.0, number, 1.0], axes[1]: [0.0] * 3}))


def test_nor_may_a_pdr_or_an_id_be_nan():
    with pytest.raises(InputError, match="pdr of edge hall to roof is nan"):
        prepared(json.dumps(NODE_LINK).replace("0.75", "NaN"))
    with pytest.raises(InputError, match="id is nan"):
        prepared(json.dumps(NODE_LINK).replace('"roof"', "NaN"))


def test_rows_whose_every_pdr_is_nan_draw_a_warning():
    assert "deliver every frame" in prepared("src dst pdr\na b NaN\nb c NaN\n").warnings[0]


def test_json_may_have_comments_and_last_commas():
    text = json.dumps(NODE_LINK).replace("roof", "a//b,]").replace("}]", "}, /* end */ ]")
    assert prepared("// mine\n" + text).network.names == ["Tür", "hall", "a//b,]"]

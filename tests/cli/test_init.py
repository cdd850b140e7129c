from pathlib import Path
from unittest.mock import Mock

import networkx as nx
import pytest
from samples import GAINS, GML, NODE_LINK, cooja, iotlab_node, saved
from support import aospr

from ns3_aospr.readers import k7
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

K7 = "datetime,src,dst,channel,mean_rssi,pdr,tx_count\n" + "".join(
    f"2018-01-11 16:32:22,{u},{v},{channel},-70,0.9,100\n"
    for u, v in ("01", "10", "12", "21")
    for channel in (11, 20)
)
MOVER = '$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 1 "$node_(0) setdest 900 700 2"\n'
FILES = {
    "cooja": [cooja(), cooja(new=True)],
    "tossim": [
        GAINS,
        "1 2 -54.0\n2 1 -55.0\n2 3 -60.0\n3 2 -60.0\n",
        "1 2 -54\n2 1 -55\n2 3 -60\n3 2 -6",
    ],
    "iotlab": [[iotlab_node(9, "lyon"), *map(iotlab_node, range(1, 6))]],
    "k7": [K7],
    "ns2": [MOVER],
    "graph": [
        GML,
        NODE_LINK,
        "\n".join(nx.generate_graphml(nx.path_graph(4))),
        "a b\nb c\n",
        "x y 0.9\ny z 0.8\n",
        "1 2 0.9\n2 3 0.8\n3 4 0.9\n",
        "src,dst,pdr\n1,2,0.3\n2,3,0.3\n",
    ],
    "positions": [
        cooja(medium="MRM"),
        "0 0 0\n1 500 0\n2 1000 0\n",
        "1 0 1\n2 3 1\n3 6 1\n4 9 1\n5 9 1\n",
        "name;x;y\na;0;0\nb;2,5;0\nc;5;0\n",
    ],
}


def prepared_from(content):
    result = aospr("init", saved("mine.dat", content))
    assert result.exit_code == 0, result.output
    return prepare(load_scenario("mine.toml"))


@pytest.mark.parametrize(
    ("kind", "content"),
    [pytest.param(k, c, id=f"{k}{i}") for k, own in FILES.items() for i, c in enumerate(own)],
)
def test_a_file_gives_a_connected_network_and_a_flow_with_relays(kind, content):
    prepared = prepared_from(content)
    assert prepared.scenario.topology.kind == kind
    assert nx.is_connected(prepared.network.graph)
    assert (
        kind == "ns2" or prepared.route_sets[0].min_hops == nx.diameter(prepared.network.graph) > 1
    )
    assert not Path("ran").exists()


@pytest.mark.parametrize("text", ["-98\n-97\n-60\n", "-98,5\n-97,5\n-60,5\n"])
def test_a_noise_trace_goes_on_a_grid(text):
    assert len(prepared_from(text).noise_dbm) == 3


def test_a_trace_is_opened_and_parsed_once_and_not_kept(monkeypatch):
    path = saved("a.k7", K7.replace("0.9", "0.3"))  # so weak that several radios are tried
    opened, parsed = Mock(wraps=Path.open), Mock(wraps=k7.read_table)
    monkeypatch.setattr(Path, "open", lambda *args, **keys: opened(*args, **keys))
    monkeypatch.setattr(k7, "read_table", parsed)
    assert aospr("init", path).exit_code == 0
    assert [call.args[0].name for call in opened.call_args_list].count("a.k7") == 1
    assert parsed.call_count == 1
    assert k7.k7_channels(saved("a.k7", K7.replace(",20,", ",21,"))) == [11, 21]


def test_a_long_line_gets_a_flow_that_fits():
    prepared = prepared_from("".join(f"{i} {10 * i} 5\n" for i in range(200)))
    assert prepared.route_sets[0].min_hops == 6


def test_a_grid_gets_enough_power_for_a_flow_right_across_it():
    prepared = prepared_from("".join(f"{i} {5 * (i % 12)} {5 * (i // 12)}\n" for i in range(144)))
    assert 3 < prepared.route_sets[0].min_hops == nx.diameter(prepared.network.graph) < 7


def test_the_suggested_jammer_works():
    prepared_from(GML)
    before, mark, jammer = Path("mine.toml").read_text(encoding="utf-8").partition("# [[jammers]]")
    scenario = load_scenario(saved("mine.toml", before + (mark + jammer).replace("# ", "")))
    assert scenario.jammers[0].node == "hall" and not prepare(scenario).warnings


def test_rows_that_read_in_two_ways_draw_a_warning():
    assert "could be `id x y`" in aospr("init", saved("a.txt", "1 2 0.9\n2 3 0.8\n")).output


def test_nothing_is_overwritten_or_left_after_an_error():
    saved("a.toml", "rounds = 7")
    assert aospr("init", saved("a.gml", GML)).exit_code == 2
    assert Path("a.toml").read_text() == "rounds = 7"
    result = aospr("init", saved("b.txt", "Dear reader of this file,\nit is not a table at all.\n"))
    assert result.exit_code == 2 and "as positions" in result.output
    assert not Path("b.toml").exists()


def test_a_bare_name_stays_a_name():
    assert "write ./lab" in aospr("init", saved("lab", GML)).output
    assert load_scenario("lab.toml").topology.kind == "grid"
    Path("lab.toml").unlink()
    aospr("init", "./lab")
    assert load_scenario("lab.toml").topology.kind == "graph"
    assert "there is no file typo.csc" in aospr("init", "typo.csc").output


@pytest.mark.parametrize(
    ("content", "survey_frames"), [(FILES["positions"][1], 10), (FILES["ns2"][0], 0)]
)
def test_a_file_of_places_gets_a_real_chip_and_site_and_is_told_so(content, survey_frames):
    assert "at86rf231 at a site" in " ".join(aospr("init", saved("a.dat", content)).output.split())
    radio, office = load_scenario("a.toml").radio, load_scenario("office").radio
    for key in ("chip", "shadowing_db", "fading_m", "coherence_ms"):
        assert getattr(radio, key) == getattr(office, key)
    assert radio.survey_frames == survey_frames


def test_measured_links_get_no_site():
    radio = prepared_from(K7).scenario.radio
    assert (radio.chip, radio.shadowing_db) == ("ideal", 0)

import contextlib
import gzip
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import data_file

from ns3_aospr import InputError, check
from ns3_aospr.readers.graphs.graph import read_graph
from ns3_aospr.readers.k7 import read_k7
from ns3_aospr.readers.noise import read_noise
from ns3_aospr.readers.positions import read_positions
from ns3_aospr.readers.text import decoding

PLACES = {"1": [21.5, 23, 0], "2": [-4.25, 20, 0], "3": [19.5, 19, 0]}
PLAIN = "1 21.5 23\n2 -4.25 20\n3 19.5 19\n"
CSV = "id,x,y\n" + PLAIN.replace(" ", ",")
K7 = """{"location": "lab"}
datetime,src,dst,channel,mean_rssi,pdr,tx_count
2018-01-11T16:00:00.0,0,1,26,-70.5,1.0,100
2018-01-11T16:00:03.0,0,2,26,-88,0.5,100
2018-01-11T16:00:10.0,1,0,26,-71,0.9,100
2018-01-11T17:00:00.0,0,1,26,-70,0.8,100
2018-01-11T17:00:00.0,0,1,11,-70,0.1,100
"""


def saved(content, name="file.txt"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        gzip.compress(CSV.encode("utf-16"), mtime=0),  # a time would vary the test's id
        CSV.replace("\n", "\r\n"),
        CSV.replace("\n", "\r"),
        CSV.replace(",", "\t"),
        CSV.replace(",", ";").replace(".", ","),
        PLAIN.replace(".", ","),
        CSV.upper().replace(",", " , "),
        "sep=;\n" + CSV.replace(",", ";"),
        "Mote positions, 2004\n\n" + CSV + ",,\n\n",
        "Lab layout\n" + PLAIN.replace("\n", "\n\n"),
        "Étage 3\n".encode("cp1252") + CSV.encode(),
        "# a note\n" + PLAIN.replace("23", "23  # by the door"),
        "Y (m),Room,Node ID,X (m)\n23,a,1,21.5\n20,b,2.0,\u22124.25\n19,c,3,19.5\n",
        '"id","x","y"\n"1","21,5","23"\n"2","-4,25","20"\n"3","19,5","19"\n',
        "# id y x\n1 23 21.5\n2 20 -4.25\n3 19 19.5\n",
    ],
)
def test_positions_read_the_same_however_they_were_saved(content):
    assert read_positions(saved(content)) == PLACES


def test_names_serve_as_ids():
    content = "mac,x,y,z\r\nm3-1,1,2,3\r\nby the door,4,5,6\r\n"
    assert read_positions(saved(content)) == {"m3-1": [1, 2, 3], "by the door": [4, 5, 6]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "4 x 5\n", "line 4: x is 'x'"),
        ("1 2l.5 23\n" + PLAIN[10:], "line 1: x is '2l.5'"),
        (PLAIN + "4 5\n", "line 4: y is missing"),
        (PLAIN + "4 5 6 7 8\n", "line 4: 5 values"),
        (PLAIN + "2 5 6\n", "line 4: node '2' is listed twice"),
        (PLAIN + "4 nan 6\n", "line 4: x is 'nan'"),
        ("1;1,500;2\n2;3;4\n", "line 1: 1,500 may be 1.500 or 1500"),
        ("1;1,5;2\n2;1.500;4\n", "line 1: 1,5 has a decimal comma, but line 2"),
        ("id,x,y\nküche,1,2\n".encode("cp1252"), "line 2: .* save it as UTF-8"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04...", "save it as CSV"),
        ("id,x,z\n1,2,3\n", "line 1: the header has no column y"),
        (CSV + "Total,36.75,62\n", "line 5: .Total. is a summary row"),
        ("", "no rows"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line(content, message):
    with pytest.raises(InputError, match=message):
        read_positions(saved(content))


def test_the_size_limit_counts_unpacked_bytes():
    with pytest.raises(InputError, match="limit of 1 MiB"):
        decoding.read_text(saved(gzip.compress(b"0" * 2**21)), limit=2**20)


def test_a_link_missing_from_its_senders_burst_is_dead():
    assert [tuple(sample) for sample in read_k7(saved(K7), 26)] == [
        (0, "0", "1", 1.0, -70.5),
        (0, "0", "2", 0.5, -88),
        (10, "1", "0", 0.9, -71),
        (3600, "0", "1", 0.8, -70),
        (3600, "0", "2", 0.0, None),
    ]


def test_k7_files_of_other_campaigns_read_alike():
    clean = [sample[:4] for sample in read_k7(saved(K7), 26)]
    one_channel = K7.rsplit("2018", 1)[0]
    for content in (
        K7.replace("11T", "11 ").replace(",26,", ",26.0,"),
        K7.replace(",100", ",").replace("-70.5", "").replace("-88", ""),
        one_channel.replace(",26,", ",,"),
        K7.replace(",", ";").replace("0.", "0,").replace(":00,0", ":00").replace("1.0", "1"),
    ):
        assert [sample[:4] for sample in read_k7(saved(content), 26)] == clean


@pytest.mark.parametrize(
    ("content", "channel", "message"),
    [
        (K7, None, "one of 11, 26"),
        (K7, 12, "no link on channel 12"),
        (K7.replace("2018-01-11T17", "11/01/2018 17"), 26, "line 6: the date"),
        (K7.replace("0.9", "90"), 26, "line 5: pdr is 90"),
    ],
)
def test_a_doubtful_trace_is_refused(content, channel, message):
    with pytest.raises(InputError, match=message):
        read_k7(saved(content), channel)


def test_graphs_read_alike_from_graphml_edge_lists_and_python():
    graph = nx.Graph([("a", "b", {"pdr": 0.9}), ("b", "c", {"pdr": 0.8}), ("a", "c", {"pdr": 0.2})])
    nx.write_graphml(graph, "clean.graphml")
    xml = Path("clean.graphml").read_text()
    files = [xml, xml.encode("utf-16"), "a b .9\nb c .8\na c .2\n"]
    files += ["Links\nFrom;To;PDR\na;b;90%\nb;c;0,8\na;c;0,2\n"]
    files += ["\n".join(nx.generate_edgelist(graph))]
    expected = check({"topology": graph})
    assert "3 nodes, 2 links" in expected and "a>b>c" in expected
    for content in files:
        assert check({"topology": {"kind": "graph", "file": saved(content)}}) == expected


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_graphml_may_declare_a_code_page_even_one_that_it_no_longer_has(encoding):
    xml = '<?xml version="1.0" encoding="windows-1252"?>' + GRAPHML.replace('"a"', '"küche"')
    assert list(read_graph(saved(xml.encode(encoding)))) == ["küche", "b"]


def test_an_edge_without_a_pdr_among_measured_ones_is_not_taken_for_perfect():
    with pytest.raises(InputError, match="line 2: pdr is missing"):
        read_graph(saved("a,b,0.5\nb,c,\n"))


def test_noise_is_a_number_a_line():
    assert read_noise(saved("Noise\n-98\r\n-85.5\n\n\n")).tolist() == [-98, -85.5]
    assert read_noise(saved("-98,5\n-85\n")).tolist() == [-98.5, -85]


@pytest.mark.slow
def test_the_testbed_files_read_whole():
    assert len(read_positions(data_file("mote_locs.txt"))) == 54
    assert len(read_noise(data_file("meyer-heavy.txt"))) == 196_608
    samples = read_k7(data_file("grenoble.k7.gz"), 26)
    assert sum(sample.pdr > 0 for sample in samples) == 6495
    assert len({sample[:2] for sample in samples}) == 50 * 19


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph><edge source="a" target="b"/></graph></graphml>'  # noqa: E501
PIECES = st.sampled_from([*',;\t \n\r"#.-%=<>e019', "\0", "é", "nan", "1e999", "x", "٣", "\ufeff"])


@pytest.mark.filterwarnings("ignore:noise.file")
@pytest.mark.slow
@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([PLAIN, CSV, K7, GRAPHML, "-98\n-80\n", "a b 0.5\nb c\n", "rounds = 5\n"]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), max_size=6),
    st.sampled_from(["utf-8", "utf-16", "utf-16-le", "cp1252"]),
    st.binary(max_size=3),
)
def test_no_damage_to_a_file_crashes_a_reader(content, edits, encoding, tail):
    for share, length, piece in edits:
        at = int(share * len(content))
        content = content[:at] + piece + content[at + length :]
    path = saved(content.encode(encoding, "replace") + tail)
    scenarios = [{"topology": {"kind": kind, "file": path}} for kind in ("positions", "graph")]
    scenarios += [{"topology": {"kind": "k7", "file": path, "channel": 26}}, path]
    for scenario in (*scenarios, {"noise": {"file": path}}):
        with contextlib.suppress(InputError):
            assert " nodes, " in check(scenario)

"""A reader stops at its limit: the fault that follows in each file is never reached."""

import pytest
from samples import cooja, iotlab_node, saved

from ns3_aospr import InputError
from ns3_aospr.readers.cooja import read_cooja
from ns3_aospr.readers.graphs.graph import read_graph
from ns3_aospr.readers.iotlab import read_iotlab
from ns3_aospr.readers.k7 import k7_channels
from ns3_aospr.readers.mobility.movements import read_movements
from ns3_aospr.readers.positions import read_positions
from ns3_aospr.readers.text import sizes
from ns3_aospr.readers.tossim import read_tossim
from ns3_aospr.scenario.files.formats import recognise

LIMIT = 10


def rows(row, head="", count=LIMIT + 1, tail="7 x x x x x x x x\n"):
    return head + "".join(row.replace("#", str(n)) + "\n" for n in range(count)) + tail


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    monkeypatch.setattr(sizes, "MAX_NODES", LIMIT)
    monkeypatch.setattr(sizes, "MOST_DIRECTED_LINKS", 2 * LIMIT)


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_positions, rows("# 2.5 3")),
        (recognise, rows("# 2.5 3")),
        (read_graph, rows("0 # 0.9")),
        (read_graph, rows("node [ id # ]", "graph [\n")),
        (read_graph, rows('<node id="#"/>', "<graphml>")),
        (read_graph, {"nodes": [{}] * (LIMIT + 1)}),
        (read_tossim, rows("gain 0 # -70")),
        (k7_channels, rows("2020-01-01,0,#,1", "datetime,src,dst,pdr\n")),
        (read_movements, rows("$node_(#) set X_ 1")),
        (read_movements, rows("0 1 1 5 # 2", tail="0 x")),
        (read_movements, rows("# 0 1 1\n# 1 2 2")),
        (read_cooja, cooja(places={n: (n, 0) for n in range(LIMIT + 1)} | {99: ("x", 0)})),
        (read_iotlab, [*map(iotlab_node, range(LIMIT + 1)), iotlab_node(0)]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_nodes(reader, content):
    with pytest.raises(InputError, match=f"more than the limit of {LIMIT} nodes$"):
        reader(saved("a", content))


def test_a_file_at_the_limit_is_read():
    assert len(read_positions(saved("a", rows("# 2.5 3", "id x y\n", LIMIT, "")))) == LIMIT


def test_links_count_only_if_they_deliver():
    matrix = "".join(f"{u} {v} PDR\n" for u in range(6) for v in range(6))
    assert len(read_graph(saved("a", matrix.replace("PDR", "0.1")))) == 6
    with pytest.raises(InputError, match=r"line 21: more than the limit of .* links"):
        read_graph(saved("a", matrix.replace("PDR", "0.9")))

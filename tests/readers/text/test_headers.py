"""Headers, units and summary rows, in every reader of tables."""

from pathlib import Path

import networkx as nx
import pytest

from ns3_aospr import InputError
from ns3_aospr.readers.graphs.graph import ASSUMPTIONS, read_graph
from ns3_aospr.readers.k7 import read_k7
from ns3_aospr.readers.noise import read_noise
from ns3_aospr.readers.positions import read_positions

READERS = {
    "positions": read_positions,
    "edges": lambda path: sorted(read_graph(path).edges(data="pdr")),
    "k7": lambda path: read_k7(path, None),
    "noise": lambda path: read_noise(path).tolist(),
}
WHEN = "2024-03-01 10:00:00"
CLEAN = {
    "positions": "id,x,y\na,1.5,2\nb,30,4\n",
    "edges": "src,dst,pdr\na,b,0.9\nb,c,0.5\n",
    "k7": f"datetime,src,dst,mean_rssi,pdr\n{WHEN},0,1,-60,0.9\n{WHEN},1,0,-70,0.5\n",
    "noise": "time,noise\n0,-98\n1,-85\n",
}


def saved(content):
    Path("file").write_text(content, encoding="utf-8")
    return Path("file")


def read(kind, content):
    return READERS[kind](saved(content))


@pytest.mark.parametrize(
    ("kind", "content", "missing"),
    [
        ("edges", "dst,pdr\na,0.9\nb,0.8\n", "src"),
        ("edges", "dst pdr\n1 0.9\n2 0.8\n3 1\n", "src"),
        ("edges", "# dst,pdr\na,0.9\nb,0.8\n", "src"),
        ("edges", "Links\nPDR;To\n0,9;a\n0,8;b\n", "src"),
        ("edges", "rssi,dst,pdr\n-60,a,0.9\n", "src"),
        ("edges", "src,pdr\na,0.9\nb,0.8\n", "dst"),
        ("edges", "src,rssi\n1,-60\n2,-70\n3,-80\n", "dst"),
        ("edges", "src,neighbour\na,b\nb,c\n", "dst"),
        ("edges", "src\na\nb\n", "dst"),
        ("positions", "x,y\n1,2\n3,4\n", "id"),
        ("positions", "id,x\na,2\nb,4\n", "y"),
        ("positions", "# id x z\n1 2 3\n2 3 4\n", "y"),
        ("positions", "id,lat,lon\na,48.1,2.3\nb,48.2,2.3\n", "x, y"),
        ("k7", f'{{"a": 1, "b": 2}}\ndatetime,src,dst,mean_rssi\n{WHEN},0,1,-60\n', "pdr"),
        ("k7", f"datetime,dst,pdr\n{WHEN},1,0.5\n", "src"),
        ("k7", "channel,src,dst,pdr\n11,0,1,0.5\n", "datetime"),
        ("noise", "time\n0\n1\n", "dbm"),
        ("noise", "time,level\n0,-98\n1,-90\n", "dbm"),
    ],
)
def test_a_header_that_lacks_a_column_is_refused_with_its_name(kind, content, missing):
    with pytest.raises(InputError, match=rf"line \d: the header has no column {missing};"):
        read(kind, content)


@pytest.mark.parametrize(
    "content",
    [
        "source,a,0.9\na,destination,0.8\ndestination,b,1\n",
        "source,destination,0.9\nsource,a,1\na,b,1\n",
        "source,a\na,destination\ndestination,b\n",
        "source,destination\nsource,a\na,destination\na,b\n",
        "u v\nv w\nw x\n",
        "m,s\ns,t\nt,w\n",
        "a,b,1\nb,c,1\nsum,c,1\n",
        "total,1\n1,2\n2,total\n",
    ],
)
def test_a_node_may_be_named_like_a_column_a_unit_or_a_total(content):
    assert len(read("edges", content)) == 3


@pytest.mark.parametrize("title", ["# links to sink", "Links to sink", "Links from A to B"])
def test_a_sentence_is_not_a_header(title):
    assert read("edges", f"{title}\na b 0.9\nb c 0.5\n") == read("edges", CLEAN["edges"])


@pytest.mark.parametrize(
    ("kind", "units"),
    [
        ("positions", ",m,m"),
        ("positions", "-,[m],(metres)"),
        ("positions", "---,---,---"),
        ("edges", ",,-"),
        ("edges", "id,id,0-1"),
        ("edges", ",,%"),
        ("k7", "UTC,,,dBm,ratio"),
        ("noise", "ms,dBm"),
    ],
)
def test_a_row_of_units_is_read(kind, units):
    assert read(kind, CLEAN[kind].replace("\n", f"\n{units}\n", 1)) == read(kind, CLEAN[kind])


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("positions", "id,x,y\n,cm,cm\na,150,200\nb,3000,400\n"),
        ("positions", "id x y\ncm cm\na 150 200\nb 3000 400\n"),
        ("positions", "id x (cm) y [m]\na 150 2\nb 3000 4\n"),
        ("positions", "id,x_mm,y_mm\na,1500,2000\nb,30000,4000\n"),
        ("positions", "Mote,East (cm),North (cm)\na,150,200\nb,3000,400\n"),
        ("positions", "Mote,East,North\na,\uff11.\uff15,2\u200b\nb,30,4\n"),
        ("positions", f"```csv\n{CLEAN['positions']}```\n"),
        ("edges", "src,dst,PDR (%)\na,b,90\nb,c,50\n"),
        ("edges", "src,dst,pdr\n,,%\na,b,90\nb,c,50%\n"),
        ("noise", "noise_dbm\ndBm\n-98\n-85\n"),
    ],
)
def test_stated_units_are_converted(kind, content):
    assert read(kind, content) == read(kind, CLEAN[kind])


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("positions", "id,x,y\n,deg,deg\na,1,2\n", "line 2: the unit of x is 'deg'"),
        ("positions", "id,x (m),y\n,cm,cm\na,1,2\n", "line 2: the unit of x is cm here, but m"),
        ("positions", "id,x,y\n,ells,ells\na,1,2\n", "line 2: .* a row of units"),
        ("positions", "id,x,y\nroof,-,-\na,1,2\n", "line 2: x is '-'"),
        ("positions", 'id,x,y\na,"1,200.5",2\n', "line 2: .* thousands separator"),
        ("edges", "src,dst,pdr\na,b,inf\n", "line 2: pdr is 'inf', which is not a number$"),
        ("noise", "noise (mW)\n0.001\n", "line 1: the unit of dbm"),
        ("edges", 'a,b\nb,"boiler\nroom"\n', "line 2: a quoted value is not closed"),
    ],
)
def test_what_cannot_be_converted_is_refused(kind, content, message):
    with pytest.raises(InputError, match=message):
        read(kind, content)


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("positions", "Grand total:,31.5,6"),
        ("positions", "Count: 2,,"),
        ("edges", "Total,,1.4"),
        ("edges", ",Mean,0.7"),
        ("edges", "Total,2"),
        ("edges", "Average,1.5,0.7"),
        ("k7", "Total,1,1,-130,1.4"),
        ("k7", "Mean,0.5,0.5,-65,0.7"),
        ("noise", "Mean,-91.5"),
    ],
)
def test_a_summary_row_is_refused_by_name(kind, row):
    with pytest.raises(InputError, match=r"line 4: '.*' is a summary row"):
        read(kind, f"{CLEAN[kind]}{row}\n")


def test_links_that_are_taken_as_perfect_beside_other_data_are_said_to_be():
    nx.write_graphml(nx.Graph([("a", "b", {"etx": 3.0})]), "graphml")
    for path in (Path("graphml"), saved("src,dst,etx\na,b,3\n")):
        (assumption,) = read_graph(path).graph[ASSUMPTIONS]
        assert "every frame" in assumption and "'etx'" in assumption
    assert read_graph(saved("src,dst\na,b\nb,c\n")).graph[ASSUMPTIONS] == []


def test_an_unknown_header_that_reads_as_a_link_is_pointed_out():
    (assumption,) = read_graph(saved("parent,child\na,b\nb,c\n")).graph[ASSUMPTIONS]
    assert "line 1 is read as a link from 'parent' to 'child'" in assumption

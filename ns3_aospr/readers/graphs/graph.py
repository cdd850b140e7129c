"""Reads links with their delivery ratios: GraphML, GML, JSON, an edge list, or a networkx graph."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from ...errors import InputError
from ..links import PDR_NAMES, RECEIVER, SENDER
from ..text.cells import Column
from ..text.decoding import ENCODING_ADVICE, UNDECODED, read_text
from ..text.documents import is_json, parse_json, safe_xml, unfenced
from ..text.names import node_name
from ..text.once import kept
from ..text.sizes import NodeCount, check_links, check_marks, check_nodes
from ..text.tables import Row, read_table
from ..text.units import SHARE
from .gml import is_gml, parse_gml
from .graph_nodes import attribute, finite_number, has_a_place, layout_of, names_by_id
from .node_link import from_node_link

ASSUMPTIONS = "aospr_assumptions"
"""The key of `graph.graph` with what `read_graph` had to assume, in sentences for the user."""
NAMES = "aospr_names"
"""The key of `graph.graph` with the names that the file gives its nodes beside their ids, by id."""

_USABLE_PDR = 0.5  # a full matrix also lists the pairs that are no links, and those do not count
_MOST_UNREAD = 10  # attributes that a warning names
_PDR = Column((*PDR_NAMES, "weight"), numeric=True, optional=True, share=True, units=SHARE)
_PARSE_ERRORS = (
    ParseError,
    nx.NetworkXError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RecursionError,
)


@kept
def read_graph(path: Path) -> nx.Graph:
    """GraphML, GML, node-link JSON or rows of `src dst [pdr]`. One direction serves both."""
    text = read_text(path)
    content = unfenced(text).lstrip()
    if re.match(r"<(\?xml|graphml|!)", content):
        xml = safe_xml(path, content)
        check_marks(path, xml, r"<node\s", r"<edge\s")
        return _parsed(path, "GraphML file", lambda: nx.parse_graphml(xml))
    if is_json(content):
        data = parse_json(path, text)
        _check_lists(path, data)
        return _parsed(path, "node-link graph", lambda: from_node_link(data))
    if is_gml(content):
        check_marks(path, content, r"node\s*\[", r"edge\s*\[")
        return _parsed(path, "GML file", lambda: parse_gml(unfenced(text)))
    if "{" in content and re.search(r"(?m)^\S+ \S+ \{.*\}$", content):  # networkx's edge lists
        lines = content.splitlines()
        check_links(len(lines), path)
        return _parsed(path, "edge list", lambda: nx.parse_edgelist(lines, create_using=nx.DiGraph))
    return _from_rows(path, text)


def _check_lists(path: Path, data: Any) -> None:
    for key, check in (("nodes", check_nodes), ("links", check_links), ("edges", check_links)):
        if isinstance(data, dict) and isinstance(data.get(key), list):
            check(len(data[key]), path)


def _from_rows(path: Path, text: str) -> nx.Graph:
    nodes, links = NodeCount(path), set()

    def check(row: Row) -> None:
        line, sender, receiver, pdr = row
        nodes.add(line, sender, receiver)
        if pdr is None or pdr >= _USABLE_PDR:
            links.add((sender, receiver))
            check_links(len(links), path, line)

    graph: nx.DiGraph = nx.DiGraph()
    rows, unread = read_table(path, [SENDER, RECEIVER, _PDR], text, check)
    measured = any(pdr is not None for *_, pdr in rows)
    for line, sender, receiver, pdr in rows:
        if pdr is None and measured:
            raise InputError(f"{path}, line {line}: pdr is missing, though other rows have one")
        pdr = 1.0 if pdr is None else pdr
        if graph.get_edge_data(sender, receiver, {"pdr": pdr})["pdr"] != pdr:
            raise InputError(f"{path}, line {line}: {sender} to {receiver} already has another pdr")
        graph.add_edge(sender, receiver, pdr=pdr)

    assumptions = graph.graph[ASSUMPTIONS] = []
    if not measured and (unread or re.search(r"(?i)\bnan\b", text)):
        assumptions.append(_taken_as_perfect(len(graph.edges), unread))
    line, *ends, _ = rows[0]
    if not measured and len(rows) > 1 and all(graph.degree[end] == 1 for end in ends):
        assumptions.append(
            f"line {line} is read as a link from {ends[0]!r} to {ends[1]!r}, which have no other. "
            "If it is a header, call its columns src and dst."
        )
    return graph


def _parsed(path: Path, form: str, parse: Callable[[], nx.Graph]) -> nx.Graph:
    try:
        graph = parse()
    except _PARSE_ERRORS as error:
        raise InputError(f"{path}: not a valid {form}: {error}") from None
    for name in graph:
        if UNDECODED in str(name):
            raise InputError(f"{path}: the node id {name!r} {ENCODING_ADVICE}")
        if isinstance(name, float) and not math.isfinite(name):
            raise InputError(f"{path}: a node's id is {name}, which is not a finite number")
    unrated = [data for _, _, data in graph.edges(data=True) if _pdr(graph, data) is None]
    unread = sorted({str(key) for data in unrated for key in data} - {"id"})
    doubtful = unread or 0 < len(unrated) < len(graph.edges)
    graph.graph[ASSUMPTIONS] = [_taken_as_perfect(len(unrated), unread)] if doubtful else []
    try:
        mapped = "layout" in graph_as_table(graph)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    nodes = _nodes(graph)
    if not mapped and any(map(has_a_place, nodes.values())):
        graph.graph[ASSUMPTIONS].append(
            "the map does not follow the file, since not every node has an x and a y, or a "
            "longitude and a latitude in degrees."
        )
    graph.graph[NAMES] = names_by_id(nodes)
    return graph


def _taken_as_perfect(links: int, unread: list[str]) -> str:
    others = f" Not read: {', '.join(map(repr, unread[:_MOST_UNREAD]))}." if unread else ""
    return f"a link with no pdr is taken to deliver every frame ({links:,} links).{others}"


def _pdr(graph: nx.Graph, data: dict[Any, Any]) -> Any:
    return attribute({**graph.graph.get("edge_default", {}), **data}, *PDR_NAMES)


def _nodes(graph: nx.Graph) -> dict[str, dict[str, Any]]:
    nodes: dict[str, dict[str, Any]] = {}
    for node, data in graph.nodes(data=True):
        nodes[node_name(node)] = data | nodes.get(node_name(node), {})
    return nodes


def graph_as_table(graph: nx.Graph) -> dict[str, Any]:
    """A networkx graph as a scenario's [topology]. Edges may have `pdr`, and nodes a place."""
    edges = []
    for u, v, data in graph.edges(data=True):
        pdr = _pdr(graph, data)
        pdr = 1.0 if pdr is None else finite_number(pdr, f"the pdr of edge {u} to {v}")
        edges.append([node_name(u), node_name(v), pdr])
    nodes = _nodes(graph)
    table = {"kind": "graph", "nodes": list(nodes), "edges": edges}
    if layout := layout_of(nodes):
        table["layout"] = layout
    return table

"""Reads links with their delivery ratios: GraphML, an edge list, or a networkx graph."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from ..errors import InputError
from .links import PDR_NAMES, RECEIVER, SENDER
from .tables import Column, read_table
from .text import ENCODING_ADVICE, UNDECODED, read_text


def read_graph(path: Path) -> nx.Graph:
    """GraphML, or rows of `src dst [pdr]`, where a link listed one way serves both ways."""
    text = read_text(path).lstrip()
    if re.match(r"<(\?xml|graphml|!)", text):
        if "<!ENTITY" in text:
            raise InputError(f"{path}: XML entity definitions are not read")
        return _parsed(
            path, "GraphML file", lambda: nx.parse_graphml(re.sub(r"^<\?xml.*?\?>", "", text))
        )
    if re.search(r"^\S+ \S+ \{.*\}$", text, re.MULTILINE):  # as networkx writes edge lists
        return _parsed(
            path, "edge list", lambda: nx.parse_edgelist(text.splitlines(), create_using=nx.DiGraph)
        )
    graph: nx.DiGraph = nx.DiGraph()
    pdr_column = Column((*PDR_NAMES, "weight"), numeric=True, optional=True, share=True)
    rows = read_table(path, [SENDER, RECEIVER, pdr_column])
    measured = any(row[3] is not None for row in rows)
    for line, sender, receiver, pdr in rows:
        if pdr is None and measured:
            raise InputError(f"{path}, line {line}: pdr is missing, though other rows have one")
        pdr = 1.0 if pdr is None else pdr
        if graph.get_edge_data(sender, receiver, {"pdr": pdr})["pdr"] != pdr:
            raise InputError(f"{path}, line {line}: {sender} to {receiver} already has another pdr")
        graph.add_edge(sender, receiver, pdr=pdr)
    return graph


def _parsed(path: Path, form: str, parse: Callable[[], nx.Graph]) -> nx.Graph:
    try:
        graph = parse()
    except (ParseError, nx.NetworkXError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: not a valid {form}: {error}") from None
    for name in graph:
        if UNDECODED in str(name):
            raise InputError(f"{path}: the node id {name!r} {ENCODING_ADVICE}")
    return graph


def graph_as_table(graph: nx.Graph) -> dict[str, Any]:
    """A networkx graph as a scenario's [topology]. Edges may have `pdr`; nodes `pos`, or x, y."""

    def number(value: Any, what: str) -> float:
        try:
            return float(value)
        except (TypeError, ValueError):
            raise InputError(f"{what} is {value!r}, which is not a number") from None

    default = graph.graph.get("edge_default", {})
    edges = []
    for u, v, data in graph.edges(data=True):
        lower = {str(key).lower(): value for key, value in {**default, **data}.items()}
        pdr = next((lower[name] for name in PDR_NAMES if name in lower), 1)
        edges.append([str(u), str(v), number(pdr, f"the pdr of edge {u} to {v}")])
    table = {"kind": "graph", "nodes": [str(node) for node in graph], "edges": edges}
    places = [d.get("pos", (d.get("x"), d.get("y"))) for _, d in graph.nodes(data=True)]
    if all(not isinstance(p, str) and len(p) >= 2 and p[0] is not None for p in places):
        table["layout"] = [[number(p[axis], "a coordinate") for axis in (0, 1)] for p in places]
    return table

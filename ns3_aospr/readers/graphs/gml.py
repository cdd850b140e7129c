"""Parses GML, as networkx, igraph, Gephi and yEd write it."""

import html
import re

import networkx as nx

_OPENING = re.compile(r"(?m)^[^\S\n]*graph\s*\[")


def is_gml(text: str) -> bool:
    """Whether the text opens a GML graph."""
    return "graph" in text and bool(_OPENING.search(text))


def parse_gml(text: str) -> nx.Graph:
    """Nodes go by their labels if each has its own, and otherwise by their ids."""
    text = _OPENING.sub(r"\g<0> multigraph 1 ", text, count=1)  # or a repeated edge is refused
    # networkx would take the 1e-3 of other writers for 1, with a key e of -3.
    text = re.sub(r'("[^"]*")|(?<![\w.])(\d+)(?=[eE][-+]?\d)', lambda m: m[1] or f"{m[2]}.0", text)
    text = text.replace("\xa0", " ").encode("ascii", "xmlcharrefreplace").decode()
    try:
        graph = nx.parse_gml(text, label=None)
    except nx.NetworkXError as error:
        raise ValueError(html.unescape(str(error))) from None  # quote the text as it was typed
    for _, data in graph.nodes(data=True):
        if isinstance(drawn := data.get("graphics"), dict):
            data.update({axis: drawn[axis] for axis in "xy" if axis in drawn})
    labels = {node: str(label) for node, label in graph.nodes(data="label", default="")}
    if len(set(labels.values()) - {""}) == len(graph):
        for _, data in graph.nodes(data=True):
            data.pop("name", None)  # the label is its name
        return nx.relabel_nodes(graph, labels)
    return graph

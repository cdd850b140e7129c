"""Turns node-link JSON, as networkx and D3 write it, into a graph."""

import warnings
from typing import Any

import networkx as nx


def from_node_link(data: Any) -> nx.Graph:
    """Raises ValueError, or what networkx raises, if the data is not such a graph."""
    if not isinstance(data, dict) or "nodes" not in data or not data.keys() & {"links", "edges"}:
        raise ValueError('it needs an object with "nodes", and "links" or "edges"')
    links = data["links" if "links" in data else "edges"]
    for count, link in enumerate(links, 1):
        if missing := [end for end in ("source", "target") if end not in link]:
            raise ValueError(f'link {count} has no "{missing[0]}"')
    # networkx has changed which key it expects. In a multigraph no link overwrites another.
    plain = {"nodes": data["nodes"], "links": links, "edges": links, "multigraph": True}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        listed = nx.node_link_graph(plain | {"links": [], "edges": []})
        graph = nx.node_link_graph(plain, directed=bool(data.get("directed")))
    if len(listed) < len(data["nodes"]):
        raise ValueError("two nodes have the same id")
    known = set(map(str, listed))
    if strangers := [node for node in graph if str(node) not in known]:
        raise ValueError(f"a link ends at {strangers[0]!r}, which is not the id of a node")
    return graph

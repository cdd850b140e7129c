"""Links that are listed with their delivery ratios."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...errors import InputError
from ...readers.graphs.gml import is_gml
from ...readers.graphs.graph import ASSUMPTIONS, NAMES, graph_as_table, read_graph
from ...readers.links import Sample
from ...readers.text.documents import is_json
from ...readers.text.names import in_natural_order, node_name
from ...table import Node, Point
from ..measured import from_samples
from ..network import Network, file_warnings
from ..radio import Radio
from .kind import Topology


class Graph(Topology):
    """Links with delivery ratios: GraphML, GML, node-link JSON, an edge list, or `edges`."""

    measured: ClassVar[bool] = True

    kind: Literal["graph"]
    file: str | None = None
    edges: list[Annotated[list[int | float | str], Field(min_length=2, max_length=3)]] | None = None
    nodes: list[Node] | None = None
    layout: list[Point] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.edges is None):
            raise ValueError("give either file or edges")
        return self

    def build(self, radio: Radio, size: int) -> Network:
        key, table, assumptions = "topology.edges", self.model_dump(), []
        by_id: dict[str, str] = {}
        if self.file:
            graph = read_graph(Path(self.file))
            key, table, assumptions = (
                "topology.file",
                graph_as_table(graph),
                graph.graph[ASSUMPTIONS],
            )
            by_id = graph.graph.get(NAMES, {})
        pdr: dict[tuple[str, str], float] = {}
        for u, v, *given in table["edges"]:
            u, v, value = node_name(u), node_name(v), given[0] if given else 1.0
            if isinstance(value, str) or not 0 <= value <= 1:
                raise InputError(f"topology: the pdr of {u} to {v} is {value!r}, not from 0 to 1")
            if u != v and pdr.setdefault((u, v), value) != value:
                raise InputError(f"{key}: {u} to {v} has two pdrs, {pdr[u, v]:g} and {value:g}")
        pdr = {(v, u): value for (u, v), value in pdr.items()} | pdr
        listed = [node_name(node) for node in table.get("nodes") or []]
        names = list(dict.fromkeys(listed + in_natural_order({u for u, _ in pdr})))
        if "" in names:
            raise InputError(
                f"{key}: a node's name is empty, or only of characters that do not show"
            )
        samples = [Sample(0, u, v, value) for (u, v), value in pdr.items()]
        network = from_samples(names, samples, radio, size)
        if by_id:
            network.ids, network.names = names, [by_id[node] for node in names]
        network.warnings = file_warnings(key, assumptions, network.names)
        if layout := table.get("layout"):
            if len(layout) != len(names):
                raise InputError(f"topology.layout: {len(layout)} points for {len(names)} nodes")
            network.positions = np.array([[*point[:2], 0] for point in layout], dtype=float)
        return network

    @classmethod
    def recognises(cls, text: str) -> bool:
        return "<graphml" in text or is_gml(text) or (is_json(text) and '"nodes"' in text)


TOPOLOGY = Graph

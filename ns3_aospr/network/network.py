"""Nodes, and the links between them, from a scenario's topology and radio."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..errors import InputError, suggest
from ..learning.routes.dag import Floats
from ..limits import MAX_LINK_M, MAX_LINKS, MAX_NODES, MAX_RUN_MS
from ..readers.cooja import is_cooja, read_cooja
from ..readers.graphs.graph import ASSUMPTIONS, NAMES, graph_as_table, read_graph
from ..readers.iotlab import read_iotlab
from ..readers.k7 import read_trace
from ..readers.links import Sample
from ..readers.mobility.movements import read_movements
from ..readers.positions import read_positions
from ..readers.text.decoding import read_text
from ..readers.text.names import in_natural_order, lookalikes, node_name, without_zero_decimals
from ..scenario.keys import schema
from ..scenario.table import Node
from . import phy
from .movement import Tracks
from .moving_links import Moment
from .simulator_links import Links, cooja_links, tossim_links

_MOST_NAME_WARNINGS = 10
_HAIR = 1e-6  # so that a link given exactly the threshold survives the interpolation


class LinkChange(NamedTuple):
    """From this time on, a measured link has this path loss."""

    time_s: float
    sender: int
    receiver: int
    loss_db: float


@dataclass
class Network:
    """Nodes are numbered from 0 inside the product, and go by their names outside it."""

    names: list[str]
    positions: Floats | None
    """In metres. With measured links they are for drawing only, and may be missing."""
    graph: nx.Graph
    """The links that routers may use, each with the `quality` of one attempt with its ACK."""
    changes: list[LinkChange] = field(default_factory=list)
    """Where links are measured rather than computed from distance: their losses over time."""
    warnings: list[str] = field(default_factory=list)
    """What was assumed, or looks like a slip: sentences that start with the scenario's key."""
    tracks: Tracks = field(default_factory=dict)
    """The ways of the nodes that move. `positions` then holds the places at time 0."""
    moments: list[Moment] = field(default_factory=list)
    """If nodes move: the places and links at a few times, spread over the run."""
    ends_s: float = math.inf
    """The time of the run at which the file's movements or measurements are over."""
    ids: list[str] = field(default_factory=list)
    """If the file gives its nodes both ids and names: the ids, which a scenario may use too."""

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: n for names in (self.ids, self.names) for n, name in enumerate(names)}

    @cached_property
    def first_losses_db(self) -> dict[tuple[int, int], float]:
        """The path loss with which each measured link starts, by sender and receiver."""
        return {change[1:3]: change.loss_db for change in reversed(self.changes)}

    def number(self, node: Node, key: str) -> int:
        """The number of the node that the scenario's `key` names."""
        name = node_name(node)
        for spelling in (name, without_zero_decimals(name)):
            if spelling in self._numbers:
                return self._numbers[spelling]
        hint = suggest(name, self.names)
        if all(name.isdecimal() for name in self.names):
            hint = f"the ids run from {min(self.names, key=int)} to {max(self.names, key=int)}"
        raise InputError(f"{key}: unknown node {node!r}; {hint}")


def build_network(topology: schema.Topology, radio: schema.Radio, payload_bytes: int) -> Network:
    """Places the nodes, reading the topology's file if it has one, and finds the links."""
    size = phy.frame_bytes(payload_bytes)
    if isinstance(topology, schema.K7):
        return _from_trace(topology, radio, size)
    if isinstance(topology, schema.Graph):
        return _from_graph(topology, radio, size)
    if isinstance(topology, schema.Cooja):
        return _from_links(cooja_links(Path(topology.file), size), radio, size)
    if isinstance(topology, schema.Tossim):
        return _from_links(tossim_links(Path(topology.file), size), radio, size)
    if isinstance(topology, schema.Positions | schema.IotLab):
        return _from_places(topology, radio, size)
    if isinstance(topology, schema.Ns2):
        return _from_movements(topology, radio, size)
    if isinstance(topology, schema.Scattered):
        return _scattered(topology, radio, size)
    if isinstance(topology, schema.Grid):
        _check_size(topology.rows * topology.columns)
        rows, columns = np.divmod(np.arange(topology.rows * topology.columns), topology.columns)
        positions = topology.spacing_m * np.column_stack([columns, rows, 0 * rows])
        return _from_positions(positions, radio, size)
    _check_size(topology.layers * topology.width + 2)
    lanes = topology.lane_m * (np.arange(topology.width) - (topology.width - 1) / 2)
    xs = topology.spacing_m * np.arange(topology.layers + 2)
    points = [(0, 0, 0), *((x, y, 0) for x in xs[1:-1] for y in lanes), (xs[-1], 0, 0)]
    return _from_positions(np.array(points), radio, size)


def link_graph(
    nodes: int, directed: Iterable[tuple[int, int, float, float]], min_quality: float
) -> nx.Graph:
    """From (sender, receiver, frame delivery, ACK delivery): links good enough both ways."""
    good = {}
    for sender, receiver, frame, ack in directed:
        if frame >= min_quality:
            good[sender, receiver] = (frame, ack)
        if len(good) > 2 * MAX_LINKS:
            raise InputError(
                f"topology: more than the limit of {MAX_LINKS:,} links; "
                "lower radio.tx_power_dbm or spread the nodes out"
            )
    graph: nx.Graph = nx.empty_graph(nodes)
    for (u, v), (frame, ack) in sorted(good.items()):
        if u < v and (v, u) in good:
            back_frame, back_ack = good[v, u]
            graph.add_edge(u, v, quality=round(min(frame * back_ack, back_frame * ack), 9))
    return graph


def _check_size(nodes: int) -> None:
    if not 2 <= nodes <= MAX_NODES:
        raise InputError(f"topology: {nodes:,} nodes, but there must be from 2 to {MAX_NODES:,}")


def _check_length(link_m: float) -> None:
    if link_m > MAX_LINK_M:
        raise InputError(
            f"topology: a link is {link_m / 1000:,.1f} km long, but over more than "
            f"{MAX_LINK_M // 1000} km every ACK comes too late; move the nodes closer, or lower "
            "radio.tx_power_dbm"
        )


def _from_positions(
    positions: Floats, radio: schema.Radio, size: int, names: list[str] | None = None
) -> Network:
    _check_size(len(positions))

    def directed() -> Iterable[tuple[int, int, float, float]]:
        for sender, place in enumerate(positions):
            metres = np.linalg.norm(positions - place, axis=1)
            frame, ack = phy.delivery_at(metres, radio, size)
            for receiver in np.flatnonzero(frame >= radio.min_link_quality).tolist():
                _check_length(metres.item(receiver))
                yield sender, receiver, frame.item(receiver), ack.item(receiver)

    graph = link_graph(len(positions), directed(), radio.min_link_quality)
    return Network(names or [str(i) for i in graph], positions.astype(float), graph)


def _from_places(
    topology: schema.Positions | schema.IotLab, radio: schema.Radio, size: int
) -> Network:
    path = Path(topology.file)
    if isinstance(topology, schema.IotLab):
        places, assumptions = read_iotlab(path, topology.site)
    elif is_cooja(read_text(path)):
        places, _, _, assumptions = read_cooja(path)
    else:
        places, assumptions = read_positions(path), []
    network = _from_positions(np.array(list(places.values())), radio, size, list(places))
    network.warnings = _warnings("topology.file", assumptions, network.names)
    return network


def _from_links(links: Links, radio: schema.Radio, size: int) -> Network:
    names, pairs, snr_db, assumptions, positions = links
    _check_size(len(names))
    if not pairs:
        raise InputError("topology: there are no links")
    losses_db = (-snr_db - phy.NOISE_DBM).tolist()
    changes = [LinkChange(0, *pair, db) for pair, db in zip(pairs, losses_db, strict=True)]
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))
    frame = np.minimum(1, frame + _HAIR)
    directed = ((u, v, frame.item(row), ack.item(row)) for row, (u, v) in enumerate(pairs))
    graph = link_graph(len(names), directed, radio.min_link_quality)
    return Network(names, positions, graph, changes, _warnings("topology.file", assumptions, names))


def _from_movements(topology: schema.Ns2, radio: schema.Radio, size: int) -> Network:
    """The network at time 0, with its tracks. Standing nodes take the numbers after the file's."""
    tracks = read_movements(Path(topology.file))
    places = {name: track[0, 1:].tolist() for name, track in tracks.items()}
    for number, point in enumerate(topology.standing, max(map(int, tracks)) + 1):
        places[str(number)] = [*point, 0][:3]
    if len(places) == 1:
        raise InputError(
            f"{topology.file}: it has only one node; add more with topology.standing = [[x, y]]"
        )
    network = _from_positions(np.array(list(places.values())), radio, size, list(places))
    network.tracks = dict(enumerate(tracks.values()))
    network.ends_s = max(float(track[-1, 0]) for track in tracks.values())
    return network


def _scattered(topology: schema.Scattered, radio: schema.Radio, size: int) -> Network:
    """Draws up to 20 layouts, and keeps the first in which the corners are joined."""
    rng = np.random.default_rng(topology.seed)
    corner = np.array([topology.width_m, topology.height_m, 0])
    for _ in range(20):
        positions = (corner * rng.random((topology.nodes, 3))).round(2)
        positions[0], positions[-1] = 0, corner
        network = _from_positions(positions, radio, size)
        if nx.has_path(network.graph, 0, topology.nodes - 1):
            break
    return network


def _from_graph(topology: schema.Graph, radio: schema.Radio, size: int) -> Network:
    key, table, assumptions = "topology.edges", topology.model_dump(), []
    by_id: dict[str, str] = {}
    if topology.file:
        graph = read_graph(Path(topology.file))
        key, table, assumptions = "topology.file", graph_as_table(graph), graph.graph[ASSUMPTIONS]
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
        raise InputError(f"{key}: a node's name is empty, or only of characters that do not show")
    samples = [Sample(0, u, v, value) for (u, v), value in pdr.items()]
    network = _from_samples(names, samples, radio, size)
    if by_id:
        network.ids, network.names = names, [by_id[node] for node in names]
    network.warnings = _warnings(key, assumptions, network.names)
    if layout := table.get("layout"):
        if len(layout) != len(names):
            raise InputError(f"topology.layout: {len(layout)} points for {len(names)} nodes")
        network.positions = np.array([[*point[:2], 0] for point in layout], dtype=float)
    return network


def _from_trace(topology: schema.K7, radio: schema.Radio, size: int) -> Network:
    samples, assumptions, in_bursts = read_trace(Path(topology.file), topology.channel)
    start_s, end_s = 3600 * topology.start_h, samples[-1].time_s
    if start_s > end_s:
        raise InputError(f"topology.start_h: the trace ends after {end_s / 3600:.1f} hours")
    names = in_natural_order({name for sample in samples for name in sample[1:3]})
    network = _from_samples(names, samples, radio, size, None if in_bursts else _spans_s(samples))
    network.warnings = _warnings("topology.file", assumptions, names)
    first: dict[tuple[int, int], LinkChange] = {}
    later = []
    for change in network.changes:
        if change.time_s <= start_s or change[1:3] not in first:
            first[change[1:3]] = change._replace(time_s=0)
        elif change.time_s - start_s <= topology.speedup * MAX_RUN_MS / 1000:
            later.append(change._replace(time_s=(change.time_s - start_s) / topology.speedup))
    if topology.speedup and len(first) < len(network.changes):  # some link is measured again
        network.ends_s = (end_s - start_s) / topology.speedup
    network.changes = [*first.values(), *later]
    return network


def _spans_s(samples: list[Sample]) -> Floats:
    """How long each sample holds. The trace goes on for one mean step after its last row."""
    last_s, steps = samples[-1].time_s, len({sample.time_s for sample in samples}) - 1
    spans_s = np.full(len(samples), last_s + (last_s / steps if steps else 1))
    latest: dict[tuple[str, str], int] = {}
    for row, (time_s, sender, receiver, *_) in enumerate(samples):
        if (earlier := latest.get((sender, receiver))) is not None:
            spans_s[row] -= time_s
            spans_s[earlier] -= spans_s[row]
        latest[sender, receiver] = row
    return spans_s


def _from_samples(
    names: list[str],
    samples: list[Sample],
    radio: schema.Radio,
    size: int,
    weights: Floats | None = None,
) -> Network:
    """Gives each sample the path loss at which ns-3's PHY, sending at 0 dBm, delivers as much.

    Delivery says nothing of how far above the noise a clean link is, which decides how hard it
    is to jam. That margin is the link's RSSI over the weakest RSSI in the trace. A link's
    quality is the mean of its samples, by `weights` if there are any.
    """
    _check_size(len(names))
    if not samples:
        raise InputError("topology: there are no links")
    number = {name: i for i, name in enumerate(names)}
    pdr = np.array([sample.pdr for sample in samples])
    rssi_dbm = np.array([np.nan if s.rssi_dbm is None else s.rssi_dbm for s in samples])
    weakest_dbm = min((dbm for dbm in rssi_dbm.tolist() if not np.isnan(dbm)), default=0)
    margin_db = np.nan_to_num(rssi_dbm - weakest_dbm, nan=phy.CLEAN_MARGIN_DB)
    snr_db = phy.measured_snr(pdr, size, margin_db)

    changes = [
        LinkChange(sample.time_s, number[sample.sender], number[sample.receiver], loss_db)
        for sample, loss_db in zip(samples, (-snr_db - phy.NOISE_DBM).tolist(), strict=True)
    ]
    rows = defaultdict(list)
    for row, change in enumerate(changes):
        rows[change[1:3]].append(row)
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))

    def mean(values: Floats, own: list[int]) -> float:
        if weights is None:
            return float(values[own].mean())
        return float(np.average(values[own], weights=weights[own]))

    directed = ((u, v, min(1, mean(frame, r) + _HAIR), mean(ack, r)) for (u, v), r in rows.items())
    graph = link_graph(len(names), directed, radio.min_link_quality)
    if not graph.edges and pdr.max() < radio.min_link_quality:
        raise InputError(
            f"topology: no route, since the highest pdr of any link is {pdr.max():g} and "
            f"radio.min_link_quality is {radio.min_link_quality:g}; a pdr of 1 means that every "
            "frame arrives"
        )
    return Network(names, None, graph, changes)


def _warnings(key: str, assumptions: list[str], names: list[str]) -> list[str]:
    groups = lookalikes(names)
    doubts = [
        f"{' and '.join(map(repr, group))} are separate nodes, though their names differ only in "
        f"{'case' if len(set(map(str.casefold, group))) == 1 else 'how they are typed'}. "
        "If they are one node, spell it one way."
        for group in groups[:_MOST_NAME_WARNINGS]
    ]
    if more := groups[_MOST_NAME_WARNINGS:]:
        doubts.append(f"{len(more):,} more groups of names are as alike.")
    return [f"{key}: {sentence}" for sentence in assumptions + doubts]

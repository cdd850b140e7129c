"""Nodes, and the links between them, whatever the kind of topology."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from ..errors import InputError, suggest
from ..learning.routes.dag import Floats
from ..limits import MAX_LINKS, MAX_NODES
from ..readers.text.names import lookalikes, node_name, without_zero_decimals
from ..table import Node
from .movement import Tracks
from .moving_links import Moment
from .radio import Radio
from .survey import Directed, as_surveyed

EVERY_CHANNEL = 0
_MOST_NAME_WARNINGS = 10


class LinkChange(NamedTuple):
    """From this time on, a measured link has this path loss."""

    time_s: float
    sender: int
    receiver: int
    loss_db: float
    channel: int = EVERY_CHANNEL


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
    def first_changes(self) -> list[LinkChange]:
        """Those with which each measured link starts, on each channel that it has."""
        return list({(*c[1:3], c.channel): c for c in reversed(self.changes)}.values())

    @cached_property
    def first_losses_db(self) -> dict[tuple[int, int], float]:
        """The loss with which each measured link starts, on its best channel, by its two ends."""
        losses_db: dict[tuple[int, int], float] = {}
        for _, sender, receiver, loss_db, _ in self.first_changes:
            losses_db[sender, receiver] = min(loss_db, losses_db.get((sender, receiver), math.inf))
        return losses_db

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


def link_graph(nodes: int, directed: Iterable[Directed], radio: Radio) -> nx.Graph:
    """The links that are good enough both ways, as far as routers know."""
    good = {}
    for sender, receiver, frame, ack in as_surveyed(directed, radio):
        if frame >= radio.min_link_quality:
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


def check_size(nodes: int) -> None:
    """Call it before the work that grows with the number of nodes."""
    if not 2 <= nodes <= MAX_NODES:
        raise InputError(f"topology: {nodes:,} nodes, but there must be from 2 to {MAX_NODES:,}")


def file_warnings(key: str, assumptions: list[str], names: list[str]) -> list[str]:
    """What a reader assumed, and names that look like slips, as warnings about this key."""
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

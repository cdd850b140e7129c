"""What a scenario's network and traffic ask of a protocol: the facts that its set-up is fit to."""

import math
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np
from networkx.algorithms.connectivity import local_node_connectivity

from ....errors import InputError
from ....network import phy
from ....network.moving_links import hops_to, reach_m
from ....network.network import Network
from ....scenario.keys.schema import Scenario
from ....scenario.prepared import PreparedScenario

_LONGEST_BYTE = 250  # hop counts travel in a byte, with a little added


@dataclass(frozen=True)
class Demand:
    """The size of a network and the pace of its traffic, as one protocol meets them."""

    scenario: Scenario
    network: Network
    links: nx.Graph
    """All nodes, and the links that the protocol can count on."""
    filtered: bool
    """Whether frames that cross any other link are ignored."""
    flows: tuple[tuple[int, int], ...]
    hops: int
    """The longest of the flows' shortest routes."""
    hop_limit: int
    """The same with room for detours: at least as much as the learners have."""
    moves: bool = False
    """Whether nodes move. `links` then holds all that exist at some time, and filters nothing."""
    reach_m: float | None = None
    """If they do: broadcasts from farther away than this are ignored."""

    @property
    def nodes(self) -> int:
        """How many there are."""
        return len(self.links)

    def frame_ms(self, size_bytes: int = 127) -> float:
        """The mean time of one attempt to send a frame."""
        return phy.attempt_ms(size_bytes, self.scenario.mac.min_backoff_exponent)

    @property
    def warm_slot_ms(self) -> float:
        """The warm-up's slot: the scenario's, unless that would crowd discoveries or drag on."""
        flows = len(self.flows)
        return min(max(self.scenario.slot_ms, 250, 100 * flows), max(2500, 250 * flows))

    @property
    def warm_traffic_s(self) -> float:
        """How long the flows run before they are scored: time for several discoveries each."""
        return math.ceil(
            max(10_000, 4 * self.warm_slot_ms, 50 * self.hop_limit * self.frame_ms()) / 1000
        )

    @property
    def idle_s(self) -> float:
        """How long an unused route must last, to outlive a few lost packets."""
        return 4 * max(self.scenario.slot_ms, self.warm_slot_ms) / 1000


def demand_of(prepared: PreparedScenario, own_quality: float) -> Demand:
    """For a protocol that ignores links under `own_quality`, unless the scenario says otherwise."""
    scenario, graph = prepared.scenario, prepared.network.graph
    flows = tuple((routes.source, routes.destination) for routes in prepared.route_sets)
    quality = scenario.router.neighbour_quality
    filtered = (own_quality if quality is None else quality) > 0
    if prepared.network.moments:
        return _moving_demand(prepared, flows, own_quality if filtered else None)
    if quality is None:
        quality = _harmless_quality(graph, flows, own_quality)
    links, hops = _above(graph, quality), 0
    for number, ends in enumerate(flows):
        try:
            hops = max(hops, nx.shortest_path_length(links, *ends))
        except nx.NetworkXNoPath:
            raise InputError(
                f"router.neighbour_quality: flows.{number} has no route whose every link is as "
                f"good as {quality:g}"
            ) from None
    room = max(10, math.ceil(1.5 * hops), *(routes.max_hops for routes in prepared.route_sets))
    if hops > _LONGEST_BYTE:
        raise InputError(
            f"router.neighbour_quality: links as good as {quality:g} make a route of {hops} hops, "
            f"and the limit is {_LONGEST_BYTE}; lower it"
        )
    return Demand(
        scenario, prepared.network, links, filtered, flows, hops, min(room, _LONGEST_BYTE)
    )


def _moving_demand(
    prepared: PreparedScenario, flows: tuple[tuple[int, int], ...], wanted: float | None
) -> Demand:
    """The protocol's own threshold gives way where it would cut a flow off at some moment."""
    scenario, moments = prepared.scenario, prepared.network.moments

    def lengths(quality: float) -> np.ndarray:
        rows = {end: hops_to(end, moments, quality) for end in {end for _, end in flows}}
        return np.array([rows[destination][:, source] for source, destination in flows])

    quality = scenario.router.neighbour_quality
    if quality is None:
        joined = np.isfinite(lengths(0))
        steps = (step / 10 for step in range(round(10 * (wanted or 0)), 0, -1))
        quality = next((q for q in steps if np.isfinite(lengths(q)[joined]).all()), 0)
    met = lengths(quality)
    hops = int(met[np.isfinite(met)].max(initial=1))
    room = max(10, math.ceil(1.5 * hops), *(routes.max_hops for routes in prepared.route_sets))
    size = phy.frame_bytes(scenario.payload_bytes)
    reach = None if wanted is None else reach_m(scenario.radio, size, quality)
    graph = prepared.network.graph
    return Demand(
        scenario, prepared.network, graph, False, flows, hops, min(room, _LONGEST_BYTE), True, reach
    )


@lru_cache(maxsize=16)
def _above(graph: nx.Graph, quality: float) -> nx.Graph:
    links: nx.Graph = nx.empty_graph(graph)
    links.add_edges_from((u, v) for u, v, own in graph.edges(data="quality") if own >= quality)
    return links


@lru_cache(maxsize=16)
def _harmless_quality(graph: nx.Graph, flows: tuple[tuple[int, int], ...], wanted: float) -> float:
    """A protocol's own threshold gives way where it would cost a flow its route or its detour."""

    def ways(links: nx.Graph) -> list[int]:
        return [min(2, local_node_connectivity(links, *ends, cutoff=2)) for ends in flows]

    steps = [step / 10 for step in range(round(10 * wanted), 0, -1)]
    needed = ways(graph) if steps else []
    return next((quality for quality in steps if ways(_above(graph, quality)) == needed), 0)

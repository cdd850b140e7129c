"""The links among moving nodes: all that exist at some time, and those of single moments."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..limits import MAX_LINKS
from . import phy
from .movement import Tracks, longest_way_m, places_at
from .paths import Paths
from .radio import Radio

_LOOKS_A_RANGE = 10  # while a node travels the length of the longest link
_MOST_LOOKS = 4000
_MOST_PLACES = 400_000  # looks × nodes
_MOMENTS = 20
_FAINT = 0.005  # a link that delivers less adds nothing to a mean
_RARE_DEVIATIONS = 3  # shadowing favours one link in 700 by more
_METRES = np.geomspace(1e-3, 1e9, 20_000)


class Moment(NamedTuple):
    """The network at one time."""

    places: Floats
    links: np.ndarray
    """A row of two nodes for each."""
    quality: Floats


def links_over_time(
    positions: Floats, tracks: Tracks, radio: Radio, size: int, until_s: float
) -> tuple[nx.Graph, list[Moment]]:
    """Each link that is good enough at some time, with its mean quality; and a few moments."""
    from scipy.spatial import KDTree  # slow to import, and most scenarios stand still

    nodes = len(positions)
    frames, _ = phy.delivery_at(_METRES, radio, size, _RARE_DEVIATIONS * radio.shadowing_db)
    faint_m = _METRES[frames >= _FAINT].max(initial=_METRES[0])
    looks = math.ceil(_LOOKS_A_RANGE * longest_way_m(tracks) / reach_m(radio, size))
    looks = min(max(looks, 5 * _MOMENTS), _MOST_LOOKS, _MOST_PLACES // nodes)
    kept = set(np.linspace(0, looks - 1, _MOMENTS).round().astype(int).tolist())

    sums, exists = np.zeros((nodes, nodes), np.float32), np.zeros((nodes, nodes), bool)
    moments = []
    for look, places in enumerate(places_at(positions, tracks, np.linspace(0, until_s, looks))):
        pairs = KDTree(places).query_pairs(faint_m, output_type="ndarray")
        u, v = pairs.T
        frame, quality = _both_ways(Paths(places, radio), u, v, radio, size)
        good = frame >= radio.min_link_quality
        _check_count(int(good.sum()))
        sums[u, v] += quality
        exists[u[good], v[good]] = True
        if look in kept:
            moments.append(Moment(places.copy(), pairs[good], quality[good]))
    _check_count(int(exists.sum()))
    graph: nx.Graph = nx.empty_graph(nodes)
    for a, b in np.argwhere(exists).tolist():
        graph.add_edge(a, b, quality=min(1, max(1e-6, round(sums.item(a, b) / looks, 6))))
    return graph, moments


def moment_of(positions: Floats, graph: nx.Graph) -> Moment:
    """The network as it is with its nodes at rest."""
    links = np.array(graph.edges, dtype=int).reshape(-1, 2)
    return Moment(positions, links, np.array([own for *_, own in graph.edges(data="quality")]))


def reach_m(radio: Radio, size: int, quality: float = 0) -> float:
    """The length of the longest link that routers may use and that has this quality."""
    frame, ack = phy.delivery_at(_METRES, radio, size)
    good = (frame >= radio.min_link_quality) & (frame * ack >= quality)
    return float(_METRES[good].max(initial=_METRES[0]))


def hops_to(destination: int, moments: list[Moment], quality: float = 0) -> Floats:
    """For each moment and node the fewest hops, over links of this quality; infinite if none."""
    from scipy.sparse import coo_array, csgraph

    rows = []
    for places, links, own in moments:
        u, v = links[own >= quality].T.astype(np.int32)
        matrix = coo_array((np.ones(len(u)), (u, v)), shape=(len(places),) * 2).tocsr()
        rows.append(csgraph.dijkstra(matrix, directed=False, indices=destination))
    return np.array(rows)


def _both_ways(
    paths: Paths, u: np.ndarray, v: np.ndarray, radio: Radio, size: int
) -> tuple[Floats, Floats]:
    """Each link's share of frames, and its quality, in the direction that is worse."""
    frame, ack = paths.delivery(u, v, size)
    back_frame, back_ack = paths.delivery(v, u, size) if radio.shadowing_db else (frame, ack)
    return np.minimum(frame, back_frame), np.minimum(frame * back_ack, back_frame * ack)


def _check_count(links: int) -> None:
    if links > MAX_LINKS:
        raise InputError(
            f"topology: the moving nodes form more than the limit of {MAX_LINKS:,} links; "
            "lower radio.tx_power_dbm or rounds, or move fewer nodes"
        )

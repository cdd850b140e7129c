"""Each flow's set of routes, and its one route under a fixed router."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import networkx as nx
import numpy as np

from ..errors import InputError
from ..learning.routes.dag import RouteDag
from ..learning.routes.orientation import least_etx, orient, single_route
from ..limits import MAX_FLOWS
from ..network import phy
from ..network.moving_links import hops_to
from ..network.network import Network
from .keys import schema
from .keys.schema import Scenario

_HOP_OUTWEIGHS_ETX = 1e6  # as the price of a hop, so that ETX only breaks ties
_SPARE_HOPS = 2  # beyond the most that moving ends ever need, to leave a choice
_oriented = lru_cache(maxsize=2 * MAX_FLOWS)(orient)


def routes_of(
    flow: schema.Flow, key: str, scenario: Scenario, network: Network
) -> tuple[RouteDag, RouteDag | None]:
    """A flow's set of routes, and its one route if the router is a fixed one."""
    router, graph = scenario.router, network.graph
    assert flow.source is not None and flow.destination is not None
    source = network.number(flow.source, f"{key}.source")
    destination = network.number(flow.destination, f"{key}.destination")
    if source == destination:
        raise InputError(f"{key}: the source and the destination are both {flow.source}")
    if not nx.has_path(graph, source, destination):
        reached = len(nx.node_connected_component(graph, source)) - 1
        advice = "Raise radio.tx_power_dbm, lower radio.min_link_quality, or move the nodes closer"
        if network.changes:
            advice = "A link needs a mean pdr of radio.min_link_quality in both directions"
        raise InputError(
            f"{key}: no route from {flow.source} to {flow.destination}; the source reaches "
            f"{reached} of the other {len(graph) - 1} nodes. "
            + ". Note on ".join([advice, *(text.rstrip(".") for text in network.warnings)])
        )
    fewest = nx.shortest_path_length(graph, source, destination)
    _check_fit(fewest, f"{key}: its shortest route", scenario.payload_bytes)
    if router.max_hops:
        _check_fit(router.max_hops, "router.max_hops: a route", scenario.payload_bytes)
        if router.max_hops < fewest:
            raise InputError(f"router.max_hops: is {router.max_hops}, but {key} needs {fewest}")
    longest = phy.max_hops(scenario.payload_bytes)
    routes = _route_set(network, source, destination, longest, router.max_hops)

    if router.name in ("shortest", "etx"):
        hop_price = _HOP_OUTWEIGHS_ETX if router.name == "shortest" else 0
        nodes = least_etx(graph, source, destination, hop_price)
    elif router.name == "fixed":
        key = f"{key}.route" if flow.route else "router.route"
        nodes = [network.number(node, key) for node in flow.route or router.route or []]
        _check_route(nodes, key, (source, destination), network)
    else:
        return routes, None
    _check_fit(len(nodes) - 1, f"{key}: the route", scenario.payload_bytes)
    return routes, single_route(nodes)


def default_route_sets(
    network: Network, flows: Iterable[tuple[int, int]], payload_bytes: int
) -> list[RouteDag]:
    """The flows' routes as no router key changes them, so that an attack on them is one attack."""
    return [_route_set(network, *ends, phy.max_hops(payload_bytes), None) for ends in flows]


def _route_set(
    network: Network, source: int, destination: int, longest: int, max_hops: int | None
) -> RouteDag:
    """Ends that meet once are neighbours in the graph, but need long routes at other times."""
    routes = _oriented(network.graph, source, destination, longest, max_hops)
    if network.moments and not max_hops:
        hops = hops_to(destination, network.moments)[:, source]
        wanted = min(longest, int(hops[np.isfinite(hops)].max(initial=0)) + _SPARE_HOPS)
        if wanted > routes.max_hops:
            return _oriented(network.graph, source, destination, longest, wanted)
    return routes


def _check_fit(hops: int, what: str, payload_bytes: int) -> None:
    if hops > phy.max_hops(payload_bytes):
        fits = [
            f"{name} {value}"
            for name, value in (
                ("the largest payload_bytes for it is", phy.max_payload_bytes(hops)),
                ("the most hops for this payload are", phy.max_hops(payload_bytes)),
            )
            if value > 0
        ]
        raise InputError(
            f"{what} of {hops} hops, with a payload of {payload_bytes} bytes, does not fit a "
            f"127-byte frame; {', and '.join(fits) or 'shorten both'}"
        )


def _check_route(nodes: list[int], key: str, ends: tuple[int, int], network: Network) -> None:
    first, last = (network.names[end] for end in ends)
    if not nodes or (nodes[0], nodes[-1]) != ends or len(set(nodes)) < len(nodes):
        raise InputError(f"{key}: list the nodes from {first} to {last}, each once")
    if network.changes:
        measured = {change[1:3] for change in network.changes}
        for u, v in pairwise(nodes):
            if (u, v) not in measured:
                raise InputError(f"{key}: no link from {network.names[u]} to {network.names[v]}")

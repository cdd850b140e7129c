"""Zigbee's mesh routing."""

import networkx as nx

from ....errors import InputError
from .demand import Demand
from .protocol import Protocol, library_beside

_MAX_JITTER_MS = 128  # for which ns-3 holds a route request at each hop


def _discovery_ms(demand: Demand) -> float:
    return max(2000, demand.hop_limit * (_MAX_JITTER_MS + 2 * demand.frame_ms()))


def _attributes(demand: Demand) -> dict[str, str]:
    return {"NwkcRouteDiscoveryTime": f"{max(10_000, 2 * _discovery_ms(demand)):f}ms"}


def _settings(demand: Demand) -> dict[str, float]:
    mac = demand.scenario.mac
    return {
        "radius": max(60, demand.hop_limit),
        "discovery_ms": _discovery_ms(demand),
        "moves": demand.moves,
        **mac.model_dump(),
    }


def _joining_s(demand: Demand) -> float:
    """ns-3 aborts on concurrent joins, so nodes join one by one, and before any traffic."""
    return 10 + 4 * demand.nodes + demand.warm_traffic_s


def _check(demand: Demand) -> list[str]:
    joined = nx.node_connected_component(demand.links, demand.flows[0][1])
    for number, (source, _) in enumerate(demand.flows):
        if source not in joined:
            raise InputError(
                f"flows.{number}: zigbee forms one network, around the destination of flows.0, "
                "and this flow has no link to it"
            )
    return []


PROTOCOLS = {
    "zigbee": Protocol(
        library_beside(__file__, "zigbee"),
        "NewZigbee",
        "ns3::zigbee::ZigbeeNwk",
        _attributes,
        settings=_settings,
        least_warmup_s=_joining_s,
        starts_cold=False,
        check=_check,
        refused_attributes={
            "NwkcCoordinatorCapable": "the destination of flows.0 must coordinate the network"
        },
    )
}

"""ns-3's own routing protocols, each set up as well as we know how."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
from networkx.algorithms.connectivity import local_node_connectivity

from ..errors import InputError, suggest
from ..scenario.loading import format_value
from ..scenario.prepared import PreparedScenario
from . import loader
from .stage import Stage

_WARM_TRAFFIC_MS = 10_000
_ANY_LINK, _GOOD_LINKS = 0.01, 0.8  # of the links that our learners have
_IPV4 = ("internet", "virtual-net-device")


@dataclass(frozen=True)
class _Protocol:
    header: str
    factory: str
    modules: tuple[str, ...]
    type_name: str
    """The ns-3 type that takes the scenario's attributes."""
    attributes: dict[str, str] = field(default_factory=dict)
    """Our departures from ns-3's defaults. docs/routers.md gives the reasons."""
    neighbour_quality: float = _ANY_LINK
    """Counting hops draws a protocol to long, poor links, so it ignores those under this."""
    timers: Callable[[PreparedScenario], dict[str, str]] = lambda prepared: {}
    """More departures, which depend on the scenario."""


def _aodv_timers(prepared: PreparedScenario) -> dict[str, str]:
    """RFC 3561's formula for a discovery's patience, with this network's hops and hop time."""
    hop_ms, hops = 10, max(10, *(routes.max_hops for routes in prepared.route_sets))
    # At its rate limit ns-3 defers a request for every packet, until the backoff overflows.
    packets_per_s = len(prepared.route_sets) * 1000 / prepared.scenario.slot_ms
    return {
        "RreqRateLimit": str(min(0xFFFF, max(10, math.ceil(2 * packets_per_s)))),
        "NodeTraversalTime": f"{hop_ms}ms",
        "NetTraversalTime": f"{2 * hop_ms * hops}ms",
        "MaxQueueTime": f"{prepared.scenario.deadline_ms:f}ms",
    }


def _olsr_timers(prepared: PreparedScenario) -> dict[str, str]:
    """Few messages, so that few collide, but enough for routes to form within the warm-up."""
    topology_s = min(20, max(5, prepared.scenario.router.warmup_s / 3))
    return {"HelloInterval": f"{max(2, topology_s / 5):f}s", "TcInterval": f"{topology_s:f}s"}


_AODV = ((*_IPV4, "wifi", "aodv"), "ns3::aodv::RoutingProtocol")
_PROTOCOLS = {
    "aodv": _Protocol(
        "aodv.h",
        "NewAodv",
        *_AODV,
        {"EnableHello": "false", "TtlStart": "35", "RreqRetries": "1"},
        _GOOD_LINKS,
        _aodv_timers,
    ),
    "aodv-stock": _Protocol("aodv.h", "NewStockAodv", *_AODV, {}, _GOOD_LINKS),
    "olsr": _Protocol(
        "olsr.h",
        "NewOlsr",
        (*_IPV4, "olsr"),
        "ns3::olsr::RoutingProtocol",
        {"Willingness": "always"},
        _GOOD_LINKS,
        _olsr_timers,
    ),
    "dsdv": _Protocol("dsdv.h", "NewDsdv", (*_IPV4, "dsdv"), "ns3::dsdv::RoutingProtocol"),
    "dsr": _Protocol(
        "dsr.h", "NewDsr", (*_IPV4, "dsr"), "ns3::dsr::DsrRouting", {"RreqRetries": "2"}
    ),
    "zigbee": _Protocol("zigbee.h", "NewZigbee", ("zigbee",), "ns3::zigbee::ZigbeeNwk"),
    "flooding": _Protocol(
        "ipv6.h",
        "NewFlooding",
        ("internet", "sixlowpan"),
        "ns3::SixLowPanNetDevice",
        {
            "MeshUnderRadius": "64",
            "MeshCacheLength": "64",
            "MeshUnderJitter": "ns3::UniformRandomVariable[Min=0.0|Max=3.0]",
        },
        neighbour_quality=0,
    ),
    "ripng": _Protocol(
        "ipv6.h",
        "NewRipng",
        ("internet", "sixlowpan"),
        "ns3::RipNg",
        {
            "SplitHorizon": "NoSplitHorizon",
            "UnsolicitedRoutingUpdate": "5s",
            "TimeoutDelay": "30s",
            "GarbageCollectionDelay": "20s",
        },
        _GOOD_LINKS,
    ),
}


def install(prepared: PreparedScenario, stage: Stage) -> Callable[[int, int], None]:
    """Installs the scenario's protocol, with warm-up traffic. Returns send(flow, round)."""
    scenario = prepared.scenario
    router = scenario.router
    protocol = _PROTOCOLS[router.name]
    native = loader.native(protocol.header, modules=protocol.modules)
    attributes: dict[str, Any] = protocol.attributes | protocol.timers(prepared)
    attributes |= router.attributes.get(router.name, {})
    _set_attributes(native, protocol, router.name, attributes)
    carrier = loader.owned(getattr(native, protocol.factory)(stage.radios, stage.ledger))
    for u, v in _neighbours(prepared, protocol):
        carrier.Allow(u, v)
        carrier.Allow(v, u)
    for routes in prepared.route_sets:
        carrier.AddFlow(routes.source, routes.destination)
    carrier.Install()

    # The flows start early, unscored, so that on-demand protocols have found their routes.
    flows, size = len(prepared.route_sets), scenario.payload_bytes
    early = math.floor(min(_WARM_TRAFFIC_MS, stage.origin_ms / 2) / scenario.slot_ms)
    first_ms = stage.origin_ms - early * scenario.slot_ms
    loader.repeat(
        lambda turn: carrier.Send(turn % flows, -1, size),
        first_ms,
        scenario.slot_ms / flows,
        range(early * flows),
    )
    return lambda flow, number: carrier.Send(flow, stage.ledger.Begin(flow, number), size)


def _neighbours(prepared: PreparedScenario, protocol: _Protocol) -> list[tuple[int, int]]:
    """The links that the protocol may use; none listed means any that a frame crosses.

    The protocol's own threshold gives way where it would cost a flow its route or its detour.
    """
    graph, chosen = prepared.network.graph, prepared.scenario.router.neighbour_quality
    if (protocol.neighbour_quality if chosen is None else chosen) == 0:
        return []

    def above(quality: float) -> nx.Graph:
        return nx.subgraph_view(graph, filter_edge=lambda u, v: graph[u][v]["quality"] >= quality)

    def ways(links: nx.Graph) -> list[int]:
        ends = ((routes.source, routes.destination) for routes in prepared.route_sets)
        return [min(2, local_node_connectivity(links, *pair, cutoff=2)) for pair in ends]

    if chosen is None:
        needed, steps = ways(graph), range(round(10 * protocol.neighbour_quality), -1, -1)
        chosen = next(step / 10 for step in steps if ways(above(step / 10)) == needed)
    if not (links := list(above(chosen).edges)):
        raise InputError(f"router.neighbour_quality: no link is as good as {chosen}")
    return links


def warmup_ms(prepared: PreparedScenario) -> float:
    """The unscored time before the first packet. Zigbee's nodes join one by one."""
    router = prepared.scenario.router
    joining_s = 20 + 4 * len(prepared.network.names) if router.name == "zigbee" else 0
    return 1000 * max(router.warmup_s, joining_s)


def _set_attributes(native: Any, protocol: _Protocol, name: str, given: dict[str, Any]) -> None:
    known = str(native.AttributesOf(protocol.type_name)).split()
    for attribute, value in given.items():
        key = f"router.attributes.{name}.{attribute}"
        if "::" not in attribute and attribute not in known:
            hint = suggest(attribute, known)
            raise InputError(f"{key}: {protocol.type_name} has no such attribute; {hint}")
        path = attribute if "::" in attribute else f"{protocol.type_name}::{attribute}"
        if not native.SetDefault(path, format_value(value)):
            raise InputError(f"{key}: ns-3 does not take {value!r} for {path}")

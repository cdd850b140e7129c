"""Installs a scenario's built-in protocol, with its attributes and its neighbours."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.connectivity import local_node_connectivity

from ...errors import InputError, suggest
from ...scenario.loading import format_value
from ...scenario.prepared import PreparedScenario
from ..native import events, loader
from ..native.loader import native
from ..score.packet_log import PacketLog
from .protocol import Protocol, protocol_named

_WARM_TRAFFIC_MS = 10_000


def install_builtin(prepared: PreparedScenario, log: PacketLog) -> Callable[[int, int], None]:
    """Installs the protocol, with warm-up traffic. Returns send(flow, round)."""
    scenario, radios = prepared.scenario, log.radios
    router = scenario.router
    protocol = protocol_named(router.name)
    loader.load(protocol.library)
    attributes = protocol.attributes(prepared) | router.attributes.get(router.name, {})
    _set_attributes(protocol, router.name, attributes)
    carrier = getattr(native(), protocol.factory)(radios.pointer, log.pointer)
    links = np.array(_neighbours(prepared, protocol), np.int32)
    ends = np.array([(r.source, r.destination) for r in prepared.route_sets], np.int32)
    native().InstallBuiltin(carrier, links.ctypes.data, len(links), ends.ctypes.data, len(ends))
    send = partial(native().SendInFlow, carrier)

    # The flows start early, unscored, so that on-demand protocols have found their routes.
    flows, size = len(prepared.route_sets), scenario.payload_bytes
    early = math.floor(min(_WARM_TRAFFIC_MS, radios.origin_ms / 2) / scenario.slot_ms)
    first_ms = radios.origin_ms - early * scenario.slot_ms
    events.repeat(
        lambda turn: send(turn % flows, -1, size),
        first_ms,
        scenario.slot_ms / flows,
        range(early * flows),
    )
    return lambda flow, number: send(flow, log.begin(flow, number), size)


def _neighbours(prepared: PreparedScenario, protocol: Protocol) -> list[tuple[int, int]]:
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
    """The unscored time before the first packet."""
    router = prepared.scenario.router
    return 1000 * max(router.warmup_s, protocol_named(router.name).least_warmup_s(prepared))


def _set_attributes(protocol: Protocol, name: str, given: dict[str, Any]) -> None:
    known = str(native().AttributesOf(protocol.type_name)).split()
    for attribute, value in given.items():
        key = f"router.attributes.{name}.{attribute}"
        if "::" not in attribute and attribute not in known:
            hint = suggest(attribute, known)
            raise InputError(f"{key}: {protocol.type_name} has no such attribute; {hint}")
        path = attribute if "::" in attribute else f"{protocol.type_name}::{attribute}"
        if not native().SetDefault(path, format_value(value)):
            raise InputError(f"{key}: ns-3 does not take {value!r} for {path}")

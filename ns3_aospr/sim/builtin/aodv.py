"""AODV (RFC 3561): as ns-3 ships it, and told of MAC failures with timers that fit."""

import math
from dataclasses import replace

from ...scenario.prepared import PreparedScenario
from .protocol import GOOD_LINKS, IPV4, Protocol, library_beside


def _attributes(prepared: PreparedScenario) -> dict[str, str]:
    hop_ms, hops = 10, max(10, *(routes.max_hops for routes in prepared.route_sets))
    packets_per_s = len(prepared.route_sets) * 1000 / prepared.scenario.slot_ms
    return {
        # Lost hellos and ring searches cost more than they save.
        "EnableHello": "false",
        "TtlStart": "35",
        "RreqRetries": "1",
        # At its rate limit ns-3 defers a request for every packet, and can then abort.
        "RreqRateLimit": str(min(0xFFFF, max(10, math.ceil(2 * packets_per_s)))),
        # The RFC's formula for a discovery's patience, with this network's hops and hop time.
        "NodeTraversalTime": f"{hop_ms}ms",
        "NetTraversalTime": f"{2 * hop_ms * hops}ms",
        # Stale packets would flood the new route.
        "MaxQueueTime": f"{prepared.scenario.deadline_ms:f}ms",
    }


_STOCK = Protocol(
    library_beside(__file__, *IPV4, "wifi", "aodv"),
    "NewStockAodv",
    "ns3::aodv::RoutingProtocol",
    neighbour_quality=GOOD_LINKS,
)
PROTOCOLS = {
    "aodv": replace(_STOCK, factory="NewAodv", attributes=_attributes),
    "aodv-stock": _STOCK,
}

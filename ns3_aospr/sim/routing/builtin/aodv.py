"""AODV (RFC 3561): as ns-3 ships it, and told of MAC failures with timers that fit."""

import math
from collections.abc import Iterator
from dataclasses import replace

from . import ip
from .attributes import users_attributes
from .demand import Demand
from .protocol import GOOD_LINKS, IPV4, Protocol, library_beside

_STOCK_DIAMETER = 35
_REQUEST_BYTES, _MEAN_JITTER_MS = 64, 5


def _attributes(demand: Demand) -> dict[str, str]:
    scenario = demand.scenario
    hop_ms = max(10, math.ceil(_MEAN_JITTER_MS + demand.frame_ms(_REQUEST_BYTES)))
    search_ms = 2 * hop_ms * demand.hop_limit
    diameter = str(max(_STOCK_DIAMETER, demand.hop_limit))
    route_s = max(3, demand.idle_s)
    packets_per_s = len(demand.flows) * 1000 / scenario.slot_ms
    return {
        # Lost hellos cost more than they save.
        "EnableHello": "false",
        "NetDiameter": diameter,
        # So does a lone flow's ring search. With more flows a node nearby often knows the way,
        # and a flood would draw replies from all who do, which collide and leave long routes.
        "TtlStart": "1" if len(demand.flows) > 1 else diameter,
        ip.IPV4_TTL: ip.ttl(demand),
        "RreqRetries": "1",
        # At its rate limit ns-3 defers a request for every packet, and can then abort.
        "RreqRateLimit": str(min(0xFFFF, max(10, math.ceil(2 * packets_per_s)))),
        # The RFC's formulas, with this network's hops and hop time.
        "NodeTraversalTime": f"{hop_ms}ms",
        "NetTraversalTime": f"{search_ms}ms",
        "PathDiscoveryTime": f"{max(5600, 2 * search_ms)}ms",
        # A route must last from one packet to the next, or each packet floods the network.
        "ActiveRouteTimeout": f"{route_s:f}s",
        "MyRouteTimeout": f"{max(11.2, 2 * route_s):f}s",
        # Even without hellos, this many seconds of silence break the link to a request's relay.
        "AllowedHelloLoss": str(math.ceil(route_s) if route_s > 3 else 2),
        # Stale packets would flood the new route.
        "MaxQueueTime": f"{scenario.deadline_ms:f}ms",
    }


def _check_stock(demand: Demand) -> Iterator[str]:
    yield from ip.check_ipv4(demand)
    own = users_attributes(_STOCK, demand)
    if demand.hops > _STOCK_DIAMETER and f"{_STOCK.type_name}::NetDiameter" not in own:
        yield (
            f"router.name: aodv-stock searches {_STOCK_DIAMETER} hops far, and a flow needs "
            f"{demand.hops}, so it will find no route; use aodv, or set "
            "router.attributes.aodv-stock.NetDiameter"
        )


_STOCK = Protocol(
    library_beside(__file__, *IPV4, "wifi", "aodv"),
    "NewStockAodv",
    "ns3::aodv::RoutingProtocol",
    neighbour_quality=GOOD_LINKS,
    check=_check_stock,
    stack_attributes=ip.IPV4_ATTRIBUTES,
    refused_attributes={
        "DeletePeriod": "ns-3 copies it before attributes are set; use ActiveRouteTimeout",
        "EnableBroadcast": "it would have no effect: every flow is unicast",
    },
)
PROTOCOLS = {
    "aodv": replace(_STOCK, factory="NewAodv", attributes=_attributes, check=ip.check_ipv4),
    "aodv-stock": _STOCK,
}

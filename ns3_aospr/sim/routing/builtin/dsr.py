"""DSR (RFC 4728)."""

import math
from collections.abc import Iterator

from ....errors import InputError
from . import ip
from .demand import Demand
from .protocol import IPV4, Protocol, library_beside

_MAX_NODES = 255  # ns-3 keeps node ids in a byte
_MAX_HOPS = 58  # and the length of a route, at 4 bytes a node


def _frames(demand: Demand, hops: int) -> int:
    """The frames of a data packet on a route of this length, as dsr.cc cuts it."""
    size = 20 + 12 + 4 * (hops + 1) + ip.UDP_BYTES + demand.scenario.payload_bytes
    return 1 if size <= 113 else math.ceil(size / 112)


def _attributes(demand: Demand) -> dict[str, str]:
    hop_ms = _frames(demand, demand.hop_limit) * demand.frame_ms()
    return {
        # A retried request reuses its id and is dropped as a duplicate. Giving up starts a new one.
        "RreqRetries": "2",
        "DiscoveryHopLimit": str(_MAX_HOPS),
        # A search waits four periods for its reply, and a hop must have time for its retries.
        "RequestPeriod": f"{max(500, math.ceil(demand.hop_limit * hop_ms))}ms",
        "MaxRequestPeriod": f"{max(10_000, math.ceil(4 * demand.hop_limit * hop_ms))}ms",
        "LinkAckTimeout": f"{max(100, math.ceil(6 * hop_ms))}ms",
        # A cached link must last from one packet to the next.
        "InitStability": f"{max(25, demand.idle_s):f}s",
        "UseExtends": f"{max(120, demand.idle_s):f}s",
        "RouteCacheTimeout": f"{max(300, demand.idle_s):f}s",
    }


def _check(demand: Demand) -> Iterator[str]:
    if demand.nodes > _MAX_NODES:
        raise InputError(f"router.name: ns-3's DSR handles at most {_MAX_NODES} nodes")
    if demand.hops > _MAX_HOPS:
        raise InputError(
            f"router.name: ns-3's DSR handles at most {_MAX_HOPS} hops, and a flow needs "
            f"{demand.hops}"
        )
    return ip.check_queue(demand, _frames(demand, demand.hops))


PROTOCOLS = {
    "dsr": Protocol(
        library_beside(__file__, *IPV4, "dsr"),
        "NewDsr",
        "ns3::dsr::DsrRouting",
        _attributes,
        check=_check,
        refused_attributes={
            **dict.fromkeys(("BlacklistTimeout", "MaxCacheLen"), "ns-3's DSR never reads it"),
            **dict.fromkeys(
                ("RouteCache", "RreqTable", "PassiveBuffer"),
                "ns-3's DSR replaces it as it starts; use CacheType and the sizes and timeouts",
            ),
        },
    )
}

"""OLSR (RFC 3626)."""

from collections.abc import Iterator

from . import ip
from .demand import Demand
from .protocol import GOOD_LINKS, IPV4, Protocol, library_beside


def _intervals_s(demand: Demand) -> tuple[float, float]:
    """Few messages, so that few collide, but enough for routes to form within the warm-up."""
    topology_s = min(20, max(5, demand.scenario.router.warmup_s / 3))
    return max(2, topology_s / 5), topology_s


def _attributes(demand: Demand) -> dict[str, str]:
    hello_s, topology_s = _intervals_s(demand)
    return {
        # By default few nodes relay a topology message, and a fade then loses it.
        "Willingness": "always",
        "HelloInterval": f"{hello_s:f}s",
        "TcInterval": f"{topology_s:f}s",
        ip.IPV4_TTL: ip.ttl(demand),
    }


def _forming_s(demand: Demand) -> float:
    """Each relay holds a topology message for up to a quarter of the hello interval."""
    hello_s, topology_s = _intervals_s(demand)
    return 2 * topology_s + demand.hops * hello_s / 4


def _check(demand: Demand) -> Iterator[str]:
    return ip.check_ipv4(demand, 20 + 8 * max(degree for _, degree in demand.links.degree))


PROTOCOLS = {
    "olsr": Protocol(
        library_beside(__file__, *IPV4, "olsr"),
        "NewOlsr",
        "ns3::olsr::RoutingProtocol",
        _attributes,
        GOOD_LINKS,
        settings=lambda demand: {"topology_messages": float(__import__("os").environ.get("TM", 1))},
        least_warmup_s=_forming_s,
        check=_check,
        stack_attributes=ip.IPV4_ATTRIBUTES,
        refused_attributes=dict.fromkeys(
            ("MidInterval", "HnaInterval"),
            "a node with one interface sends no such message; use HelloInterval or TcInterval",
        ),
    )
}

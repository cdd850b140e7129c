"""OLSR (RFC 3626)."""

from collections.abc import Iterator

from . import ip
from .demand import Demand
from .protocol import GOOD_LINKS, IPV4, Protocol, library_beside

_FEW_HOPS = 6


def _intervals_s(demand: Demand) -> tuple[float, float]:
    """Few messages, so that few collide, but enough for routes to form within the warm-up."""
    topology_s = min(20, max(5, demand.scenario.router.warmup_s / 3))
    return max(2, topology_s / 5), topology_s


def _messages(demand: Demand) -> int:
    """Topology messages in each TcInterval. ns-3 holds one for three intervals, and over many
    hops three in a row are often lost: so there the interval grows, and the rate stays.
    """
    own = demand.scenario.router.attributes.get("olsr", {})
    chosen = any(name.endswith("TcInterval") for name in own)
    return 1 if chosen or demand.hops <= _FEW_HOPS else 4


def _attributes(demand: Demand) -> dict[str, str]:
    hello_s, topology_s = _intervals_s(demand)
    return {
        # By default few nodes relay a topology message, and a fade then loses it.
        "Willingness": "always",
        "HelloInterval": f"{hello_s:f}s",
        "TcInterval": f"{_messages(demand) * topology_s:f}s",
        ip.IPV4_TTL: ip.ttl(demand),
    }


def _forming_s(demand: Demand) -> float:
    """A far node's message needs several tries to get through."""
    return _intervals_s(demand)[1] * min(8, max(2, demand.hops / 3))


def _check(demand: Demand) -> Iterator[str]:
    return ip.check_ipv4(demand, 20 + 8 * max(degree for _, degree in demand.links.degree))


PROTOCOLS = {
    "olsr": Protocol(
        library_beside(__file__, *IPV4, "olsr"),
        "NewOlsr",
        "ns3::olsr::RoutingProtocol",
        _attributes,
        GOOD_LINKS,
        settings=lambda demand: {"topology_messages": _messages(demand)},
        least_warmup_s=_forming_s,
        check=_check,
        stack_attributes=ip.IPV4_ATTRIBUTES,
        refused_attributes=dict.fromkeys(
            ("MidInterval", "HnaInterval"),
            "a node with one interface sends no such message; use HelloInterval or TcInterval",
        ),
    )
}

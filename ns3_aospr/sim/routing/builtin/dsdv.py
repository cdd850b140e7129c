"""DSDV, with ns-3's timers and a jitter."""

from collections.abc import Iterator

from . import ip
from .demand import Demand
from .protocol import IPV4, Protocol, library_beside

_ENTRY_BYTES = 12


def _attributes(demand: Demand) -> dict[str, str]:
    return {ip.IPV4_TTL: ip.ttl(demand)}


def _forming_s(demand: Demand) -> float:
    return 30 + 3 * demand.hops


def _check(demand: Demand) -> Iterator[str]:
    return ip.check_ipv4(demand, _ENTRY_BYTES * demand.nodes)


PROTOCOLS = {
    "dsdv": Protocol(
        library_beside(__file__, *IPV4, "dsdv"),
        "NewDsdv",
        "ns3::dsdv::RoutingProtocol",
        _attributes,
        least_warmup_s=_forming_s,
        check=_check,
        stack_attributes=ip.IPV4_ATTRIBUTES,
    )
}

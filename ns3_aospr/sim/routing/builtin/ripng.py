"""RIPng (RFC 2080), over 6LoWPAN."""

from collections.abc import Iterator

from . import ip
from .demand import Demand
from .protocol import GOOD_LINKS, IPV6, Protocol, library_beside

_ENTRY_BYTES, _UPDATE_HEADER_BYTES = 20, 16
_DATA_HEADER_BYTES = 37  # two whole addresses, and the rest compressed
_SMALL_NETWORK = 24


def _announced(demand: Demand) -> int:
    """The nodes that have a prefix. A long update is lost with any one of its fragments, so in a
    large network the relays, which need none, get none.
    """
    if demand.nodes <= _SMALL_NETWORK:
        return demand.nodes
    return len({node for ends in demand.flows for node in ends})


def _update_frames(demand: Demand) -> int:
    return ip.sixlowpan_frames(_UPDATE_HEADER_BYTES + _ENTRY_BYTES * _announced(demand))


def _update_s(demand: Demand) -> float:
    """The defaults take minutes to react. But updates may fill only a tenth of the air."""
    senders = 1 + max(degree for _, degree in demand.links.degree)
    return max(5, 10 * senders * _update_frames(demand) * demand.frame_ms() / 1000)


def _attributes(demand: Demand) -> dict[str, str]:
    update_s = _update_s(demand)
    return {
        # All neighbours share one interface.
        "SplitHorizon": "NoSplitHorizon",
        "UnsolicitedRoutingUpdate": f"{update_s:f}s",
        "TimeoutDelay": f"{6 * update_s:f}s",
        "GarbageCollectionDelay": f"{4 * update_s:f}s",
        # Its infinity. A node's own prefix already counts 1.
        "LinkDownValue": str(max(16, demand.hop_limit + 2)),
        ip.IPV6_TTL: ip.ttl(demand),
    }


def _forming_s(demand: Demand) -> float:
    """News waits 1 to 5 s at each hop, or for the next update if it is lost."""
    return 4 * _update_s(demand) + 4 * demand.hops


def _check(demand: Demand) -> Iterator[str]:
    frames = ip.sixlowpan_frames(_DATA_HEADER_BYTES + demand.scenario.payload_bytes)
    return ip.check_queue(demand, frames, _update_frames(demand))


PROTOCOLS = {
    "ripng": Protocol(
        library_beside(__file__, *IPV6),
        "NewRipng",
        "ns3::RipNg",
        _attributes,
        GOOD_LINKS,
        settings=lambda demand: {"relays_announced": _announced(demand) == demand.nodes},
        least_warmup_s=_forming_s,
        check=_check,
        stack_attributes=(ip.IPV6_TTL, *ip.SIXLOWPAN_ATTRIBUTES),
    )
}

"""What the protocols over IP share: the hop limit, and packets that take several frames."""

import math
from collections.abc import Iterator

from ....errors import InputError
from .demand import Demand

IPV4_TTL = "ns3::Ipv4L3Protocol::DefaultTtl"
IPV6_TTL = "ns3::Ipv6L3Protocol::DefaultTtl"
IPV4_ATTRIBUTES = (IPV4_TTL, "ns3::Ipv4L3Protocol::FragmentExpirationTimeout")
SIXLOWPAN_ATTRIBUTES = tuple(
    f"ns3::SixLowPanNetDevice::{name}"
    for name in (
        "Rfc6282",
        "OmitUdpChecksum",
        "CompressionThreshold",
        "FragmentReassemblyListSize",
        "FragmentExpirationTimeout",
    )
)
UDP_BYTES = 8


def ttl(demand: Demand) -> str:
    """ns-3's 64, or more where routes may be longer."""
    return str(max(64, demand.hop_limit + 1))


def ipv4_frames(udp_payload_bytes: int) -> int:
    """A frame holds 93 bytes after the IPv4 header, and a fragment 88."""
    size = UDP_BYTES + udp_payload_bytes
    return 1 if size <= 93 else math.ceil(size / 88)


def sixlowpan_frames(size_bytes: int) -> int:
    """A frame holds 114 bytes, compressed headers included, and a fragment 104."""
    return 1 if size_bytes <= 114 else math.ceil(size_bytes / 104)


def check_queue(demand: Demand, data_frames: int, update_frames: int = 1) -> Iterator[str]:
    """All fragments of a packet enter the MAC's queue at once, so they must fit it."""
    name, room = demand.scenario.router.name, demand.scenario.mac.queue_frames
    if data_frames > room:
        raise InputError(
            f"mac.queue_frames: is {room}, but {name} queues {data_frames} fragments at once for "
            f"a payload of {demand.scenario.payload_bytes} bytes, so none could arrive"
        )
    if update_frames > room:
        yield (
            f"mac.queue_frames: is {room}, but a routing message of {name} takes up to "
            f"{update_frames} frames on this network, so routes may never form"
        )


def check_ipv4(demand: Demand, update_bytes: int = 0) -> Iterator[str]:
    """The same, for UDP over IPv4."""
    frames = ipv4_frames(demand.scenario.payload_bytes)
    return check_queue(demand, frames, ipv4_frames(update_bytes))

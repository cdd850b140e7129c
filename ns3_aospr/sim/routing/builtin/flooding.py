"""6LoWPAN's mesh-under flooding (RFC 4944). It listens to every node that it can hear."""

import math
from collections import Counter
from collections.abc import Iterator

from . import ip
from .demand import Demand
from .protocol import IPV6, Protocol, library_beside

_HEADER_BYTES = 12  # mesh, broadcast, IPv6 and UDP


def _frames(demand: Demand) -> int:
    return ip.sixlowpan_frames(_HEADER_BYTES + demand.scenario.payload_bytes)


def _attributes(demand: Demand) -> dict[str, str]:
    flows = max(Counter(source for source, _ in demand.flows).values())
    flood_ms = max(1000, 4 * demand.hop_limit * demand.frame_ms())
    in_flight = math.ceil(flows * _frames(demand) * flood_ms / demand.scenario.slot_ms)
    jitter_ms = min(10, max(2, demand.scenario.deadline_ms / 100))
    return {
        "UseMeshUnder": "true",
        "MeshUnderRadius": str(max(64, demand.hop_limit)),
        # A node remembers a source's floods while they last. Their numbers come round after 256,
        # so with a longer memory it would take new ones for old after an outage.
        "MeshCacheLength": str(min(128, max(10, in_flight))),
        # ns-3's 0 to 10 ms loses fewer packets, which pays for its delay where a loss is dear.
        "MeshUnderJitter": f"ns3::UniformRandomVariable[Min=0.0|Max={jitter_ms:f}]",
    }


def _check(demand: Demand) -> Iterator[str]:
    return ip.check_queue(demand, _frames(demand))


PROTOCOLS = {
    "flooding": Protocol(
        library_beside(__file__, *IPV6, "virtual-net-device"),
        "NewFlooding",
        "ns3::SixLowPanNetDevice",
        _attributes,
        neighbour_quality=0,
        least_warmup_s=lambda demand: 0,
        check=_check,
        refused_attributes={
            "UseMeshUnder": "it is what floods; for 6LoWPAN without it, set router.name to ripng"
        },
    )
}

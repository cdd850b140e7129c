"""Zigbee's mesh routing."""

from ...scenario.prepared import PreparedScenario
from .protocol import Protocol, library_beside


def _joining_s(prepared: PreparedScenario) -> float:
    """ns-3 aborts on concurrent joins, so nodes join one by one."""
    return 20 + 4 * len(prepared.network.names)


PROTOCOLS = {
    "zigbee": Protocol(
        library_beside(__file__, "zigbee"),
        "NewZigbee",
        "ns3::zigbee::ZigbeeNwk",
        least_warmup_s=_joining_s,
    )
}

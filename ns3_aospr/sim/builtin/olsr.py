"""OLSR (RFC 3626)."""

from ...scenario.prepared import PreparedScenario
from .protocol import GOOD_LINKS, IPV4, Protocol, library_beside


def _attributes(prepared: PreparedScenario) -> dict[str, str]:
    topology_s = min(20, max(5, prepared.scenario.router.warmup_s / 3))
    return {
        # By default few nodes relay a topology message, and a fade then loses it.
        "Willingness": "always",
        # Few messages, so that few collide, but enough for routes to form within the warm-up.
        "HelloInterval": f"{max(2, topology_s / 5):f}s",
        "TcInterval": f"{topology_s:f}s",
    }


PROTOCOLS = {
    "olsr": Protocol(
        library_beside(__file__, *IPV4, "olsr"),
        "NewOlsr",
        "ns3::olsr::RoutingProtocol",
        _attributes,
        GOOD_LINKS,
    )
}

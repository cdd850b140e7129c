"""6LoWPAN's mesh-under flooding (RFC 4944). It listens to every node that it can hear."""

from ...scenario.prepared import PreparedScenario
from .protocol import IPV6, Protocol, library_beside


def _attributes(prepared: PreparedScenario) -> dict[str, str]:
    return {
        # Room for long routes and several flows.
        "MeshUnderRadius": "64",
        "MeshCacheLength": "64",
        # Less delay than with ns-3's 0 to 10 ms.
        "MeshUnderJitter": "ns3::UniformRandomVariable[Min=0.0|Max=3.0]",
    }


PROTOCOLS = {
    "flooding": Protocol(
        library_beside(__file__, *IPV6),
        "NewFlooding",
        "ns3::SixLowPanNetDevice",
        _attributes,
        neighbour_quality=0,
    )
}

"""RIPng (RFC 2080), over 6LoWPAN."""

from ...scenario.prepared import PreparedScenario
from .protocol import GOOD_LINKS, IPV6, Protocol, library_beside


def _attributes(prepared: PreparedScenario) -> dict[str, str]:
    return {
        # All neighbours share one interface.
        "SplitHorizon": "NoSplitHorizon",
        # The defaults take minutes to react.
        "UnsolicitedRoutingUpdate": "5s",
        "TimeoutDelay": "30s",
        "GarbageCollectionDelay": "20s",
    }


PROTOCOLS = {
    "ripng": Protocol(
        library_beside(__file__, *IPV6), "NewRipng", "ns3::RipNg", _attributes, GOOD_LINKS
    )
}

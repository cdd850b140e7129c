"""DSR (RFC 4728)."""

from ...scenario.prepared import PreparedScenario
from .protocol import IPV4, Protocol, library_beside


def _attributes(prepared: PreparedScenario) -> dict[str, str]:
    # A retried request reuses its id and is dropped as a duplicate. Giving up starts a new one.
    return {"RreqRetries": "2"}


PROTOCOLS = {
    "dsr": Protocol(
        library_beside(__file__, *IPV4, "dsr"), "NewDsr", "ns3::dsr::DsrRouting", _attributes
    )
}

"""DSDV, with ns-3's timers."""

from .protocol import IPV4, Protocol, library_beside

PROTOCOLS = {
    "dsdv": Protocol(
        library_beside(__file__, *IPV4, "dsdv"), "NewDsdv", "ns3::dsdv::RoutingProtocol"
    )
}

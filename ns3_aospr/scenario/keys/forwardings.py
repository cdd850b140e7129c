"""The ways in which frames can follow a source's route. Each has a folder in sim/routing/source."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ForwardingKind:
    """A way of forwarding, as the rest of the product knows it."""

    name: str
    broadcasts: bool
    """Whether a hop is a broadcast, which a node off the route may carry on."""
    recovers: bool
    """Whether a packet whose hop fails has another chance without a resend."""
    reports_each_packet: bool
    """Whether every report that a learner asks for is sent."""


FORWARDINGS = {
    kind.name: kind
    for kind in (
        ForwardingKind("strict", broadcasts=False, recovers=False, reports_each_packet=True),
        ForwardingKind("anypath", broadcasts=True, recovers=True, reports_each_packet=False),
    )
}

"""The ways in which frames can follow a source's route. Each has a folder in sim/routing/source."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from ...learning.declaration import NoKeys
from ...learning.learner import Width


class CorridorKeys(NoKeys):
    """The keys of [router] under corridor forwarding."""

    width: Width | None = None
    copies: Annotated[int, Field(ge=1, le=8)] = 2
    beacon_s: Annotated[float, Field(ge=0.5, le=3600)] | None = None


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
    fixed_header_bytes: int
    header_bytes_a_hop: int
    """With the fixed part, the most that a data frame's header needs for a route."""
    keys: type[NoKeys] = NoKeys
    """The keys of [router] that it adds."""

    def header_bytes(self, hops: int) -> int:
        """The room that a data frame must keep for its header, on a route of this length."""
        return self.fixed_header_bytes + self.header_bytes_a_hop * hops


FORWARDINGS = {
    kind.name: kind
    for kind in (
        ForwardingKind(
            "strict",
            broadcasts=False,
            recovers=False,
            reports_each_packet=True,
            fixed_header_bytes=7,
            header_bytes_a_hop=2,
        ),
        ForwardingKind(
            "anypath",
            broadcasts=True,
            recovers=True,
            reports_each_packet=False,
            fixed_header_bytes=7,  # at the widest addresses; backups take only what is left
            header_bytes_a_hop=2,
        ),
        ForwardingKind(
            "corridor",
            broadcasts=True,
            recovers=True,
            reports_each_packet=True,
            fixed_header_bytes=14,  # at the widest addresses; waypoints may be left out
            header_bytes_a_hop=1,
            keys=CorridorKeys,
        ),
    )
}

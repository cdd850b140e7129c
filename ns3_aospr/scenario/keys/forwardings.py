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
    keys: type[NoKeys] = NoKeys
    """The keys of [router] that it adds."""


FORWARDINGS = {
    kind.name: kind
    for kind in (
        ForwardingKind("strict", broadcasts=False, recovers=False, reports_each_packet=True),
        ForwardingKind("anypath", broadcasts=True, recovers=True, reports_each_packet=False),
        ForwardingKind(
            "corridor", broadcasts=True, recovers=True, reports_each_packet=True, keys=CorridorKeys
        ),
    )
}

"""What the readers of measured links share: the columns' names, and a measurement."""

from operator import attrgetter
from typing import NamedTuple

from .text.cells import Column

SENDER = Column(("src", "source", "from", "sender", "tx", "u", "node1", "nodea"))
RECEIVER = Column(("dst", "target", "to", "receiver", "destination", "rx", "v", "node2", "nodeb"))
PDR_NAMES = ("pdr", "prr", "quality", "delivery", "deliveryratio")


class Sample(NamedTuple):
    """What a directed link is like from a time on."""

    time_s: float
    sender: str
    receiver: str
    pdr: float
    rssi_dbm: float | None = None

    @property
    def link(self) -> tuple[str, str]:
        """The sender and the receiver."""
        return self.sender, self.receiver


def in_order(samples: list[Sample]) -> list[Sample]:
    """By time, and then by link."""
    return sorted(samples, key=attrgetter("time_s", "sender", "receiver"))

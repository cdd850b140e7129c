"""Groups a trace's samples into the bursts in which a probing campaign measures a sender."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .links import Sample, in_order

_LONGEST_BURST_S = 15  # a hundred frames, 100 ms apart, and some slack


class Bursts:
    """Each sender's bursts, from samples of which a link has at most one at a time."""

    def __init__(self, samples: list[Sample]) -> None:
        by_sender = defaultdict(list)
        for sample in in_order(samples):
            by_sender[sample.sender].append(sample)
        self._by_sender = {sender: list(_bursts(own)) for sender, own in by_sender.items()}

    def are_brief(self) -> bool:
        """Whether a sender's links are mostly measured together, and not each at its own time."""
        shared = [burst for own in self._by_sender.values() for burst in own if len(burst) > 1]
        brief = sum(burst[-1].time_s - burst[0].time_s <= _LONGEST_BURST_S for burst in shared)
        return 2 * brief >= len(shared)

    def silences(self) -> int:
        """How often a burst lacks a link that was not already said to be dead."""
        count = 0
        for own in self._by_sender.values():
            alive = {sample.receiver for burst in own for sample in burst}
            for burst in own:
                count += len(alive - {sample.receiver for sample in burst})
                alive -= {sample.receiver for sample in burst}
                alive |= {sample.receiver for sample in burst if sample.pdr}
        return count

    def samples(self) -> list[Sample]:
        """All of a sender's links at the start of each burst: dead, where they have no row."""
        samples = []
        for sender, own in self._by_sender.items():
            receivers = {sample.receiver for burst in own for sample in burst}
            for burst in own:
                heard = {sample.receiver: (sample.pdr, sample.rssi_dbm) for sample in burst}
                samples += [
                    Sample(burst[0].time_s, sender, to, *heard.get(to, (0.0, None)))
                    for to in receivers
                ]
        return samples


def _bursts(samples: list[Sample]) -> Iterator[list[Sample]]:
    """When a receiver comes up again a new burst has begun: at the longest pause in between."""
    burst: list[Sample] = []
    for sample in samples:
        earlier = [i for i, other in enumerate(burst) if other.receiver == sample.receiver]
        burst.append(sample)
        if earlier:
            pauses = [b.time_s - a.time_s for a, b in pairwise(burst[earlier[0] :])]
            cut = earlier[0] + 1 + pauses.index(max(pauses))
            yield burst[:cut]
            burst = burst[cut:]
    yield burst

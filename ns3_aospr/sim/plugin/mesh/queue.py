"""A device's queue. It counts whole packets, since some of a packet's fragments are of no use."""

from collections import deque
from typing import NamedTuple

LOWPAN = b"\xa0\xed"  # 6LoWPAN's EtherType
_DISPATCH_MASK, _LATER_FRAGMENT = 0xF8, 0xE0  # RFC 4944's FRAGN


class Waiting(NamedTuple):
    """A frame that a stack has given its device."""

    flow: int
    payload: bytes
    label: int
    since_ms: float

    @property
    def begins_packet(self) -> bool:
        """False for each of 6LoWPAN's fragments but the first."""
        dispatch = self.payload[len(LOWPAN) :][:1] if self.payload.startswith(LOWPAN) else b""
        return not dispatch or dispatch[0] & _DISPATCH_MASK != _LATER_FRAGMENT


class DeviceQueue:
    """First in, first out. 6LoWPAN hands over a packet's fragments together, and in order."""

    def __init__(self, most_packets: int) -> None:
        self._frames: deque[Waiting] = deque()
        self._room_packets = most_packets
        self._admitting = True

    def __len__(self) -> int:
        return len(self._frames)

    def offer(self, frame: Waiting) -> bool:
        """Whether it was taken. Later fragments share the fate of the first."""
        if frame.begins_packet:
            self._admitting = self._room_packets > 0
            if self._admitting:
                self._room_packets -= 1
        if self._admitting:
            self._frames.append(frame)
        return self._admitting

    def take(self) -> Waiting:
        """The oldest frame."""
        frame = self._frames.popleft()
        if frame.begins_packet:
            self._room_packets += 1
        return frame

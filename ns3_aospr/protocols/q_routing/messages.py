"""Q-routing's headers. docs/reference/protocol.md has their format."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

_TICK_MS = 0.1
_MOST_TICKS = 0xFFFF
UNKNOWN_MS = _TICK_MS * _MOST_TICKS
"""The largest estimate. It means that no way is known."""

_DATA = struct.Struct(">BHHH")
_ASKS = 0x80  # in a data frame's first byte, beside the hop count
MOST_HOPS = 0x7F
CLOCK_MS = 0x10000  # a time of sending is given modulo this

_ENTRY = struct.Struct(">HHHH")
_MOVES, _PROBE = 0x01, 0x02  # in a control frame's first byte
ENTRIES_A_FRAME = 14
_PROBE_BYTES = 34  # as long as a usual data frame, so that it is as likely to be lost


class DataHeader(NamedTuple):
    """What a holder tells the next one."""

    hops: int
    sent_ms: int | None
    """When the packet left its source."""
    asks: bool
    """Whether it wants the receiver's estimate in any case."""
    believed_ms: float
    """What it takes that estimate to be."""
    fallback_ms: float
    """Its own estimate, were the packet to come back."""

    def encode(self, room_bytes: int) -> bytes:
        """Beside the very longest payloads there is no room, and the frame goes without."""
        first = self.hops | (_ASKS if self.asks else 0)
        if room_bytes < _DATA.size:
            return b""
        sent_ms = (self.sent_ms or 0) % CLOCK_MS
        return _DATA.pack(first, sent_ms, _ticks(self.believed_ms), _ticks(self.fallback_ms))

    @classmethod
    def decode(cls, header: bytes) -> "DataHeader":
        """The reverse."""
        if not header:
            return cls(0, None, False, UNKNOWN_MS, UNKNOWN_MS)
        first, sent_ms, believed, fallback = _DATA.unpack(header)
        hops, asks = first & MOST_HOPS, bool(first & _ASKS)
        return cls(hops, sent_ms, asks, _TICK_MS * believed, _TICK_MS * fallback)


class Entry(NamedTuple):
    """A node's estimate of its time to one destination. Nodes go by their addresses."""

    destination: int
    via: int
    best_ms: float
    second_ms: float
    """Without `via`, which so cannot be led to count on a way through itself."""


class Control(NamedTuple):
    """A node's estimates, or a probe that asks for one."""

    entries: Iterable[Entry]
    moves: bool
    """Whether the sender has ever moved."""
    is_probe: bool = False

    def encode(self) -> bytes:
        """There may be up to ENTRIES_A_FRAME."""
        first = (_MOVES if self.moves else 0) | (_PROBE if self.is_probe else 0)
        body = b"".join(
            _ENTRY.pack(destination, via, _ticks(best_ms), _ticks(second_ms))
            for destination, via, best_ms, second_ms in self.entries
        )
        return (bytes([first]) + body).ljust(_PROBE_BYTES if self.is_probe else 0, b"\0")

    @classmethod
    def decode(cls, header: bytes) -> "Control":
        """The reverse. A probe has one entry, and then padding."""
        is_probe = bool(header[0] & _PROBE)
        body = header[1 : 1 + _ENTRY.size] if is_probe else header[1:]
        entries = [
            Entry(destination, via, _TICK_MS * best, _TICK_MS * second)
            for destination, via, best, second in _ENTRY.iter_unpack(body)
        ]
        return cls(entries, bool(header[0] & _MOVES), is_probe)


def _ticks(ms: float) -> int:
    return min(_MOST_TICKS, round(ms / _TICK_MS))

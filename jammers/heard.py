"""What a jammer hears of a frame, and when each part of it is on the air."""

from typing import Any, NamedTuple, Self

LENGTH_ARRIVES_MS = 0.192
"""From a frame's start until its length has been sent: 6 bytes of 32 µs."""
ADDRESSES_ARRIVE_MS = 0.48
"""The same for the two short addresses of a data frame, which end 9 bytes later."""


class _Start(NamedTuple):
    emitter: int
    time_ms: float
    """From the first data packet."""
    sender: str
    """The node's name; empty for an ACK, which carries no address."""
    power_dbm: float


class Heard(_Start):
    """The start of one of the network's frames, at one of the jammer's emitters.

    It is a tuple of four fields. `length_bytes` and `receiver` are read by name alone.

    >>> frame = Heard(0, 12.5, "5", -80, length_bytes=44, receiver="6")
    >>> emitter, time_ms, sender, power_dbm = frame
    >>> sender, frame.receiver
    ('5', '6')

    In a simulation, a jammer that looks at `length_bytes`, `receiver` or `sender` starts no burst
    until that field has arrived.
    """

    _length_bytes = 0
    _receiver = ""

    def __new__(
        cls,
        emitter: int,
        time_ms: float,
        sender: str,
        power_dbm: float,
        length_bytes: int = 0,
        receiver: str = "",
    ) -> Self:
        frame = tuple.__new__(cls, (emitter, time_ms, sender, power_dbm))
        frame._length_bytes, frame._receiver = length_bytes, receiver
        return frame

    @property
    def length_bytes(self) -> int:
        """Of the MAC frame with its header and checksum: from 5, an ACK, to 127."""
        return self._length_bytes

    @property
    def receiver(self) -> str:
        """The name of the node that it is addressed to; empty for a broadcast and for an ACK."""
        return self._receiver

    def _replace(self, /, **changes: Any) -> Self:
        named = {f"_{key}": changes.pop(key) for key in {"length_bytes", "receiver"} & {*changes}}
        frame = super()._replace(**changes)
        vars(frame).update(vars(self), **named)
        return frame

    __replace__ = _replace

    def __repr__(self) -> str:
        fields = (*self._fields, "length_bytes", "receiver")
        return f"Heard({', '.join(f'{name}={getattr(self, name)!r}' for name in fields)})"

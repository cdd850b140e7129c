"""Keeps a jammer from acting on a field of a frame before that field is on the air.

A jammer is handed a frame as it starts, so that it can answer the energy at once. The length and
the addresses come later. So each look at one of them is noted, and the jammer's bursts wait.
"""

import math
from collections.abc import Callable
from typing import Any

from jammers import Heard
from jammers.heard import LENGTH_ARRIVES_MS


class Knowledge:
    """When the last of the fields that one jammer has looked at arrives."""

    def __init__(self) -> None:
        self.complete_ms = -math.inf

    def needs(self, arrival_ms: float) -> None:
        """Notes a look at a field that arrives at this time."""
        if arrival_ms > self.complete_ms:
            self.complete_ms = arrival_ms


class _WatchedName(str):
    """A sender's name that notes when it is used.

    Unpacking a frame takes the name out whether or not it is wanted, so that alone is no look.
    """

    knowledge: Knowledge
    arrival_ms: float

    def look(self) -> str:
        """The plain name."""
        self.knowledge.needs(self.arrival_ms)
        return str.__str__(self)

    def __int__(self) -> int:
        return int(self.look())

    def __float__(self) -> float:
        return float(self.look())

    def __radd__(self, other: str) -> str:
        return other + self.look()

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (self.look(),)


def _after_a_look(method: str) -> Callable[..., Any]:
    return lambda name, *values, **keys: getattr(name.look(), method)(*values, **keys)


for _method in vars(str).keys() - {"__new__", "__getattribute__", "__doc__"}:
    setattr(_WatchedName, _method, _after_a_look(_method))


class ArrivingFrame(Heard):
    """A frame that tells a jammer's `Knowledge` of each look at its length and addresses."""

    _knowledge: Knowledge
    _receiver_ms: float

    @classmethod
    def of(cls, event: Any, now_ms: float, names: list[str], knowledge: Knowledge) -> Heard:
        """From an `Overheard` of interface.h."""
        sender = _WatchedName(names[event.sender] if event.sender >= 0 else "")
        sender.knowledge, sender.arrival_ms = knowledge, now_ms + event.sender_after_ms
        receiver = names[event.receiver] if event.receiver >= 0 else ""
        frame = cls(event.emitter, now_ms, sender, event.power_dbm, event.length_bytes, receiver)
        frame._knowledge, frame._receiver_ms = knowledge, now_ms + event.receiver_after_ms
        return frame

    @property
    def length_bytes(self) -> int:
        self._knowledge.needs(self.time_ms + LENGTH_ARRIVES_MS)
        return self._length_bytes

    @property
    def receiver(self) -> str:
        self._knowledge.needs(self._receiver_ms)
        return self._receiver

    @property
    def sender(self) -> str:  # type: ignore[override]
        return str(self[2])

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        start = (self.emitter, self.time_ms, self.sender, self.power_dbm)
        return Heard, (*start, self.length_bytes, self.receiver)

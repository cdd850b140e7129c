"""The calls that nodes are waiting for: their timers, and their frames' outcomes."""

import itertools
import math
from collections.abc import Callable
from typing import Any

from ....limits import MAX_RUN_MS
from ....protocols.protocol import Timer


class Calls:
    """C++ knows each by a number. `call_after(node, ms, number)` sets a timer there."""

    def __init__(
        self, call_after: Callable[[int, float, int], object], now_ms: Callable[[], float]
    ) -> None:
        self.waiting: dict[int, tuple[int, Callable[..., object], float | None]] = {}
        """The node, the function, and for a frame's outcome the time at which it was sent."""
        self._call_after = call_after
        self._now_ms = now_ms
        self._numbers = itertools.count()
        self._until_ms = math.inf
        self._put_off: list[tuple[int, float]] = []

    def for_outcome(self, node: int, done: Callable[..., object]) -> int:
        """The number under which a frame that is sent now reports."""
        number = next(self._numbers)
        self.waiting[number] = node, done, self._now_ms()
        return number

    def after(self, node: int, ms: float, action: Callable[[], object]) -> Timer:
        """Sets a timer."""
        number = next(self._numbers)
        if ms < MAX_RUN_MS / 2:  # a longer one would overflow ns-3's clock
            self.waiting[number] = node, action, None
            self._set(number, node, ms)
        return _Timer(self.waiting, number)

    def run_until(self, time_ms: float) -> None:
        """Timers that are due later wait for a later limit, so that the simulator can run dry."""
        self._until_ms = time_ms
        put_off, self._put_off = self._put_off, []
        for number, due_ms in put_off:
            if number in self.waiting:
                self._set(number, self.waiting[number][0], max(0, due_ms - self._now_ms()))

    def forget(self, node: int) -> None:
        """The node has crashed."""
        for number in [number for number, call in self.waiting.items() if call[0] == node]:
            del self.waiting[number]

    def _set(self, number: int, node: int, ms: float) -> None:
        if self._until_ms < math.inf and (due_ms := self._now_ms() + ms) > self._until_ms:
            self._put_off.append((number, due_ms))
        else:
            self._call_after(node, ms, number)


class _Timer(Timer):
    __slots__ = ("_number", "_waiting")

    def __init__(self, waiting: dict[int, Any], number: int) -> None:
        self._waiting, self._number = waiting, number

    def cancel(self) -> None:
        self._waiting.pop(self._number, None)

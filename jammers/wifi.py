"""A Wi-Fi access point: no attacker, but the interference that real networks meet most."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from .base import Setting
from .oblivious import Timetable

MEAN_BURST_MS = 5
"""About the longest aggregate of frames that 802.11n and 802.11ac send at once, 5.5 ms."""

_BLOCK_MS = 10_000  # that are drawn at once; long, since a block's end cuts a burst in two
_FLOOR_PERCENTILE = 5  # of a trace's samples: the recording radio's own noise
_BUSY_OVER_FLOOR_DB = 6  # more than that floor's readings scatter
_SURELY_BUSY_DBM = -77  # no radio's floor is as high: it is a CC2420's CCA threshold

Spans = tuple[list[float], list[float]]
"""The starts and the stops of bursts, in ms from the start of their block."""


class _Blocks(Timetable):
    """Bursts that follow from the time alone, so a sample of the rounds meets the same ones."""

    def __init__(self, setting: Setting, block_ms: float) -> None:
        super().__init__(setting)
        self._block_ms = block_ms
        self._leads_ms = [0.0] * setting.emitters  # how far into its first block each one starts

    def _block(self, emitter: int, number: int) -> Spans:
        raise NotImplementedError

    def _spans(self, start_ms: float, stop_ms: float) -> Iterator[tuple[int, float, float]]:
        for emitter, lead_ms in enumerate(self._leads_ms):
            first = math.floor((start_ms + lead_ms) / self._block_ms)
            for number in range(first, math.ceil((stop_ms + lead_ms) / self._block_ms)):
                zero_ms = number * self._block_ms - lead_ms
                starts_ms, stops_ms = self._block(emitter, number)
                rows = range(
                    bisect_right(stops_ms, start_ms - zero_ms),
                    bisect_right(starts_ms, stop_ms - zero_ms),
                )
                for row in rows:
                    yield emitter, zero_ms + starts_ms[row], zero_ms + stops_ms[row]


class Wifi(_Blocks):
    """On for the share `load` of the time, in bursts and gaps of exponential lengths."""

    def __init__(self, setting: Setting, load: float) -> None:
        super().__init__(setting, _BLOCK_MS)
        self._load = load
        self._salt = int(self.rng.integers(2**62))
        self._latest: dict[int, tuple[int, Spans]] = {}

    def _block(self, emitter: int, number: int) -> Spans:
        if emitter not in self._latest or self._latest[emitter][0] != number:
            rng = np.random.default_rng([self._salt, emitter, number])
            self._latest[emitter] = number, self._draw(rng)
        return self._latest[emitter][1]

    def _draw(self, rng: np.random.Generator) -> Spans:
        if self._load == 0:
            return [], []
        if self._load == 1:
            return [0], [_BLOCK_MS]
        means_ms = (MEAN_BURST_MS * (1 - self._load) / self._load, MEAN_BURST_MS)
        plenty = 2 * math.ceil(_BLOCK_MS / sum(means_ms)) + 30  # too few once in 10^12 blocks
        lengths_ms = rng.exponential(means_ms, (plenty, 2))
        if rng.random() < self._load:  # the block begins within a burst
            lengths_ms[0, 0] = 0
        spans_ms = np.minimum(lengths_ms.cumsum().reshape(-1, 2), _BLOCK_MS)
        starts_ms, stops_ms = spans_ms[spans_ms[:, 0] < _BLOCK_MS].T
        return starts_ms.tolist(), stops_ms.tolist()


class RecordedWifi(_Blocks):
    """On where a noise trace is busy. Each emitter starts at a random sample, and goes round."""

    def __init__(self, setting: Setting, trace_dbm: np.ndarray, sample_ms: float) -> None:
        super().__init__(setting, len(trace_dbm) * sample_ms)
        offsets = self.rng.integers(len(trace_dbm), size=setting.emitters)
        self._leads_ms = (sample_ms * offsets).tolist()
        edges = np.flatnonzero(np.diff(busy_samples(trace_dbm), prepend=False, append=False))
        self._recorded = (sample_ms * edges[::2]).tolist(), (sample_ms * edges[1::2]).tolist()

    def _block(self, emitter: int, number: int) -> Spans:
        return self._recorded


def busy_samples(trace_dbm: np.ndarray) -> np.ndarray:
    """Whether each sample of a noise trace holds more than the recording radio's own noise."""
    floor_dbm = float(np.percentile(trace_dbm, _FLOOR_PERCENTILE))
    return trace_dbm > min(floor_dbm + _BUSY_OVER_FLOOR_DB, _SURELY_BUSY_DBM)

"""Works out, from the frames that a jammer heard, which of its emitters a round's traffic met."""

import math
from collections import defaultdict

import numpy as np

from .base import NOISE_DBM
from .heard import ADDRESSES_ARRIVE_MS, Heard

_SAME_FRAME_MS = 0.05
_STALL_FRAMES = 3  # this many in a row from one sender, with no ACK, are a hop that fails
_FAR, _NEAR = 0.3, 0.7  # shares of the highest SNR yet heard, in dB
_AFTER_A_HIT = 0.8  # what a route is worth that the packet took only once it had been stopped
_FADE = 0.98
_SURPRISE = 0.3  # the chance of a hit where none was expected
_UNSEEN = 0.1  # the packets presumed to have gone from any sender on to any emitter
_NO_JAM = 0.002  # the weight of a hop's failing by itself


class Tracker:
    """An emitter that is off sees a packet pass, since a node near it sends.

    One that is on silences that node, so its hits must be inferred: from a sender that tries
    again and again, and from where that sender's packets went on to while the emitter was off.
    """

    def __init__(self, emitters: int) -> None:
        self._emitters = emitters
        self._frames: list[Heard] = []
        self._highest_snr_db = 1.0
        self._passes_while_off = np.zeros(emitters)
        # For each sender and emitter: the packets that went on to it, and those that could have.
        self._onward: dict[str, np.ndarray] = defaultdict(lambda: np.zeros((2, emitters)))

    def hear(self, frame: Heard) -> None:
        """Takes in one of the round's frames."""
        self._frames.append(frame)

    def end_round(
        self, on: np.ndarray, expected: np.ndarray, now_ms: float = math.inf
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each emitter, from 0 to 1: whether traffic passed it, and whether it hit any.

        `on` marks the emitters that jammed, and `expected` is each one's chance of a hit as it
        was judged before the round. A frame whose sender is not yet known at `now_ms` is left
        for the next round.
        """
        frames = self._frames
        self._frames = []
        while frames and 0 <= now_ms - frames[-1].time_ms < ADDRESSES_ARRIVE_MS:
            self._frames.insert(0, frames.pop())
        passed, came_from = self._passes(frames)
        stalled, acknowledged = _stalls(frames)
        off = ~on
        for sender in dict.fromkeys(frame.sender for frame in frames if frame.sender):
            counts = self._onward[sender]
            counts *= _FADE
            counts[1] += off
        for emitter, sender in came_from.items():
            if sender and off[emitter]:
                self._onward[sender][0, emitter] += 1
        self._passes_while_off += np.where(off, 0.2, 0.01) * (passed - self._passes_while_off)

        hit = np.zeros(self._emitters)
        suspects = on * (expected + _SURPRISE) * (1.01 - passed)
        for sender in stalled:
            went, could = self._onward[sender]
            blame = suspects * (went + _UNSEEN) / (could + 1)
            hit = np.maximum(hit, blame / (blame.sum() + _NO_JAM))
        if not stalled and not acknowledged:  # a broadcast is not repeated for one deaf neighbour
            hit = on * self._passes_while_off
        elif not stalled and passed.max() < 0.5:
            hit = 0.5 * on * expected
        elif hit.max() > 0.5:
            passed *= _AFTER_A_HIT
        return passed, hit

    def _passes(self, frames: list[Heard]) -> tuple[np.ndarray, dict[int, str]]:
        """How near to each emitter a node sent, and who had sent just before the first near one."""
        top_dbm = max((frame.power_dbm for frame in frames), default=NOISE_DBM)
        self._highest_snr_db = max(self._highest_snr_db, top_dbm - NOISE_DBM)
        far_dbm = NOISE_DBM + _FAR * self._highest_snr_db
        span_db = (_NEAR - _FAR) * self._highest_snr_db
        nearness = [0.0] * self._emitters
        came_from: dict[int, str] = {}
        latest = before = ""
        for frame in frames:
            emitter, sender, power_dbm = frame.emitter, frame.sender, frame.power_dbm
            if sender and sender != latest:
                before, latest = latest, sender
            near = (power_dbm - far_dbm) / span_db
            if near > nearness[emitter]:
                nearness[emitter] = min(near, 1.0)
                if near > 0.5:
                    came_from.setdefault(emitter, before if sender else latest)
        return np.array(nearness), came_from


def _stalls(frames: list[Heard]) -> tuple[list[str], bool]:
    """The senders whose hop failed, and whether any ACK was heard."""
    stalled, acknowledged = [], False
    latest, latest_ms, run = "", -1.0, 0
    for frame in frames:
        time_ms, sender = frame.time_ms, frame.sender
        if sender == latest and time_ms - latest_ms < _SAME_FRAME_MS:
            continue  # the same frame, at another emitter
        run = run + 1 if sender == latest else 1
        latest, latest_ms = sender, time_ms
        if not sender:
            acknowledged = True
        elif run == _STALL_FRAMES:
            stalled.append(sender)
    return stalled, acknowledged

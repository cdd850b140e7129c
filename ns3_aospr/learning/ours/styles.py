"""The choice among the styles in which `aospr-guarded` routes."""

from enum import IntEnum

import numpy as np

from ..learner import Report

__all__ = ["Style", "StyleChooser"]

_BLOCK_ROUNDS = 16  # long enough for a jammer to answer the style
_MEMORY_ROUNDS = 200  # of the style that is being played
_IDLE_MEMORY_ROUNDS = 2000  # of the others, which are thus seldom tried again
_BEARABLE_FAILURES = 0.1  # the share of packets that fail beyond what link quality explains
_GOOD_PACKETS_PRESUMED = 40  # so that a few early failures do not end the quick style
_OPTIMISM = 0.6  # in deadlines, off a style's mean cost after one packet
_UNTRIED = 1e-9  # in packets: no division by zero, and an untried style comes first


class Style(IntEnum):
    """docs/reference/guarded.md says what each does, and which jammer it defeats."""

    QUICK = 0
    ROTATING = 1
    SPREADING = 2


class StyleChooser:
    """Plays each style for a block of rounds at a time, so that it meets the jammer's answer to it.

    It keeps to the quick style while that loses few packets, and always unless it `evades`.
    Otherwise it plays the style whose recent cost could be lowest, and tries the others again as
    its knowledge of them fades, like discounted UCB (Garivier and Moulines, ALT 2011).
    """

    def __init__(self, evades: bool) -> None:
        self.style = Style.QUICK
        self._trials, self._costs, self._failures = np.zeros((3, len(Style) if evades else 1))
        self._rounds_left = 0

    def begins_block(self) -> bool:
        """Call it once a round. At the start of a block, `style` may change."""
        self._rounds_left -= 1
        if self._rounds_left > 0:
            return False
        self._rounds_left = _BLOCK_ROUNDS
        fading = np.full(len(self._trials), 1 - _BLOCK_ROUNDS / _IDLE_MEMORY_ROUNDS)
        fading[self.style] = 1 - _BLOCK_ROUNDS / _MEMORY_ROUNDS
        for sums in (self._trials, self._costs, self._failures):
            sums *= fading
        bearable = _BEARABLE_FAILURES * (self._trials[Style.QUICK] + _GOOD_PACKETS_PRESUMED)
        if self.style != Style.QUICK or self._failures[Style.QUICK] > bearable:
            trials = self._trials + _UNTRIED
            self.style = Style(int(np.argmin(self._costs / trials - _OPTIMISM / np.sqrt(trials))))
        return True

    def update(self, style: Style, report: Report, natural_failure: float) -> None:
        """A packet costs its delay, or 1 if it was not heard to arrive.

        With no jammer, the packet and its report each fail with the chance `natural_failure`.
        """
        delay = sum(report.losses)  # NaN if a hop is unknown
        failures = 0 if all(loss < 1 for loss in report.losses) else 1
        self._trials[style] += 1
        self._costs[style] += delay if delay < 1 else 1
        self._failures[style] += failures - 2 * natural_failure

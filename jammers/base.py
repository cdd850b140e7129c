"""What a jammer is: it plans each round's bursts, and may listen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .heard import Heard

NOISE_DBM = -107


class Burst(NamedTuple):
    """One emitter radiating for a while."""

    emitter: int
    after_ms: float
    """From the start of the round; for an answer to `hear`, from the start of that frame."""
    duration_ms: float
    gain_db: float = 0
    """Added to the jammer's power."""
    frame: bytes | None = None
    """An 802.15.4 frame, FCS included, to send instead of noise. Its length sets the duration."""


@dataclass(frozen=True)
class Setting:
    """All that a jammer is told."""

    emitters: int
    slot_ms: float
    rng: np.random.Generator
    """The jammer's own stream: no router or channel draws from it."""


class Jammer:
    """Base class of attacks. Override `plan`; override `hear` too for an attack that listens.

    >>> class EveryOther(Jammer):
    ...     def plan(self, round_number):
    ...         return self.whole_slot([0] if round_number % 2 else [])
    >>> EveryOther(Setting(1, 250, np.random.default_rng(1))).plan(1)
    [Burst(emitter=0, after_ms=0, duration_ms=250, gain_db=0, frame=None)]
    """

    def __init__(self, setting: Setting) -> None:
        self.emitters = range(setting.emitters)
        self.slot_ms = setting.slot_ms
        self.rng = setting.rng

    def plan(self, round_number: int) -> Iterable[Burst]:
        """The bursts that start in this round. Round 0 begins with the first data packet."""
        return ()

    def hear(self, frame: Heard) -> Burst | None:
        """Takes in a frame as it starts, and may answer with a burst."""
        return None

    def positions(self, round_number: int) -> Sequence[Sequence[float]] | None:
        """Where the emitters are in this round, as (x, y, z); None leaves them where they are."""
        return None

    def whole_slot(self, emitters: Iterable[int]) -> list[Burst]:
        """Bursts that keep these emitters on for the round."""
        return [Burst(emitter, 0, self.slot_ms) for emitter in emitters]

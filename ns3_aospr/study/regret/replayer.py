"""Runs the replays of one search, and counts them against its budget."""

import math

from ...scenario.prepared import PreparedScenario
from ...sim.simulation import Progress
from .replay import Replay, replay

_PACKETS_A_NODE = 2  # building a node takes as long as sending this many packets


class Replayer:
    """Work is counted in packets, so that a search is the same on any machine."""

    def __init__(self, whole: int, budget: int, progress: Progress, stretches: list[range] | None):
        self.whole = whole
        """The packets of one whole replay."""
        self.budget = budget
        self.spent = 0.0
        self._progress = progress
        self._stretches = stretches

    @property
    def room(self) -> float:
        """How many whole replays are left in the budget."""
        return (self.budget - self.spent) / self.whole

    def sample(self, prepared: PreparedScenario, stretches: list[range]) -> Replay:
        """Replays some of the rounds."""
        return self._counted(prepared, replay(prepared, lambda _: self._tell(0), stretches))

    def all_rounds(
        self, prepared: PreparedScenario, to_beat_ms: float = math.inf, least_ms: float = 0
    ) -> Replay:
        """Replays every round that the search looks at, and gives up as `replay` does."""
        tried = replay(prepared, self._tell, self._stretches, to_beat_ms, least_ms)
        return self._counted(prepared, tried)

    def _tell(self, share_of_replay: float) -> None:
        self._progress(min(1, (self.spent + share_of_replay * self.whole) / self.budget))

    def _counted(self, prepared: PreparedScenario, tried: Replay) -> Replay:
        self.spent += tried.packets.sum() + _PACKETS_A_NODE * len(prepared.network.names)
        return tried

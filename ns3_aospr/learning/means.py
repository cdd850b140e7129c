"""What to believe of links that a report leaves out, and of links never measured."""

import math
from dataclasses import dataclass

import numpy as np

from .learner import Report
from .routes.dag import Floats

__all__ = ["ONE_WAY", "HopModel", "LinkMeans"]

ONE_WAY = 0.6
"""Link quality to this power is about the chance that a frame arrives, ACK or no ACK."""

_LEAST_SUSPICION = 0.05  # a loss: even a link that has never failed shares the blame for silence


@dataclass(frozen=True)
class HopModel:
    """What link quality predicts of a hop with no jammer."""

    attempt_loss: float = 0.02
    """The time of one attempt, from backoff to ACK, over the deadline."""
    attempts: int = 4
    """The first, and the MAC's retries."""

    def failure(self, quality: Floats) -> Floats:
        """The chance that every attempt fails."""
        return (1 - quality) ** self.attempts

    def delay_loss(self, quality: Floats) -> Floats:
        """The mean loss of a hop that succeeds."""
        attempt = np.arange(1, self.attempts + 1)[:, None]
        chance = (1 - quality) ** (attempt - 1)
        return self.attempt_loss * (attempt * chance).sum(axis=0) / chance.sum(axis=0)

    def loss(self, quality: Floats) -> Floats:
        """The mean loss of a hop (μ)."""
        failure = self.failure(quality)
        return failure + (1 - failure) * self.delay_loss(quality)


class LinkMeans:
    """The running mean loss of each link, and the filling-in of a report's gaps from it."""

    def __init__(self, links: int) -> None:
        self._sums = [0.0] * links
        self._counts = [0] * links

    def complete(self, report: Report) -> list[float]:
        """Records the measured losses, and returns a loss for every link of the report.

        A link that the packet never reached gets its mean, or 1 if it has none: left uncharged,
        the links behind a jammer would look free. Silence means that a hop failed, out or back,
        so the unknown links share a loss of 1 as well, the worse ones taking more.
        """
        sums, counts = self._sums, self._counts
        losses = list(report.losses)
        unknown = []
        for hop, link in enumerate(report.links):
            if math.isnan(losses[hop]):
                losses[hop] = sums[link] / counts[link] if counts[link] else 1.0
                unknown.append(hop)
            else:
                sums[link] += losses[hop]
                counts[link] += 1
        if report.silent:
            suspicion = [losses[hop] + _LEAST_SUSPICION for hop in unknown]
            for hop, share in zip(unknown, suspicion, strict=True):
                losses[hop] = min(1.0, losses[hop] + share / sum(suspicion))
        return losses

"""Mini-batching against attackers with a bounded memory (the proof of Theorem 2).

The paper takes it from Arora, Dekel and Tewari, "Online bandit learning against an adaptive
adversary: from regret to policy regret", ICML 2012.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..learner import Choice, Learner, Report
from ..means import LinkMeans
from ..routes.dag import Floats

__all__ = ["Batched", "proof_batch_size"]


def proof_batch_size(hops: int, links: int, rounds: int) -> int:
    """The proof's τ = (4k √(n ln n))^(−1/3) t^(1/3), at least 1."""
    links = max(links, 2)
    return max(1, round((rounds / (4 * hops * math.sqrt(links * math.log(links)))) ** (1 / 3)))


@dataclass
class _Batch:
    inner: Choice
    size: int
    sums: Floats
    sent: int = 0
    heard: int = 0


@dataclass(slots=True)
class _BatchChoice(Choice):
    batch: _Batch | None = None


class Batched(Learner):
    """Holds any learner's route for `size` rounds, and gives it their mean loss as one round.

    With no `size`, batches grow by the proof's schedule. Probes go out once a batch.
    """

    def __init__(self, inner: Learner, size: int | None = None) -> None:
        super().__init__(inner.routes, inner.rng)
        self._inner = inner
        self._size = size
        self._round = 0
        self._batch: _Batch | None = None
        self._means = LinkMeans(len(inner.routes.links))

    def choose(self) -> Choice:
        self._round += 1
        batch = self._batch
        if batch is None or batch.sent == batch.size:
            routes, inner = self.routes, self._inner.choose()
            size = self._size or proof_batch_size(routes.max_hops, len(routes.links), self._round)
            batch = self._batch = _Batch(inner, size, np.zeros(len(inner.route)))
        batch.sent += 1
        probes = batch.inner.probes if batch.sent == 1 else ()
        return _BatchChoice(batch.inner.route, probes=probes, batch=batch)

    def update(self, choice: Choice, report: Report) -> None:
        batch = choice.batch if isinstance(choice, _BatchChoice) else None
        if batch is None:
            self._inner.update(choice, report)
        elif report.links != choice.route or choice.charged:
            self._inner.update(batch.inner, report)
        else:
            choice.charged.update(report.links)
            batch.sums += self._means.complete(report)
            batch.heard += 1
            if batch.heard == batch.size:
                mean = (batch.sums / batch.size).tolist()
                self._inner.update(batch.inner, Report(report.links, mean))

    def reroute(self, avoid: Collection[int]) -> Choice:
        return self._inner.reroute(avoid)

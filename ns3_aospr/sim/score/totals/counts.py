"""Totals by key, which take memory for each distinct key and none for each packet."""

import numpy as np
from numpy.typing import ArrayLike


class Counts:
    """Integer keys in rising order, each with how often it came and any more sums."""

    def __init__(self, sums: int = 0) -> None:
        self.keys = np.zeros(0, np.int64)
        self.totals = np.zeros((1 + sums, 0))
        """A column a key. The first row is its count."""

    def add(self, keys: np.ndarray, *values: ArrayLike) -> None:
        """Each of `values` has an entry for each key."""
        more = np.array([np.ones(len(keys)), *values])
        self.regroup(np.concatenate([self.keys, keys]), np.hstack([self.totals, more]))

    def regroup(self, keys: np.ndarray, totals: np.ndarray) -> None:
        """Starts again from these, with the columns of equal keys added up."""
        self.keys, groups = np.unique(keys, return_inverse=True)
        self.totals = np.array([np.bincount(groups, row) for row in totals], float)


class DelayCounts:
    """Each flow's delays, to the nanosecond while at most `most` of them are distinct.

    Beyond that, the resolution is halved as often as needed.
    """

    _FLOW_SHIFT = 41  # room for the longest deadline in ns

    def __init__(self, most: float) -> None:
        self._most = most
        self._counts = Counts()
        self._step_ns = 1

    def add(self, flows: np.ndarray, delays_ns: np.ndarray) -> None:
        """A flow and a delay for each packet."""
        counts = self._counts
        counts.add(((flows.astype(np.int64) << self._FLOW_SHIFT) + delays_ns) & -self._step_ns)
        while len(counts.keys) > self._most:
            self._step_ns *= 2
            counts.regroup(counts.keys & -self._step_ns, counts.totals)

    def quantile_ms(self, share: float, flow: int | None = None) -> float:
        """Of one flow or of all, interpolated as numpy does it; NaN if there is no delay."""
        flows, delays_ns = np.divmod(self._counts.keys, 1 << self._FLOW_SHIFT)
        rows = delays_ns.argsort() if flow is None else np.flatnonzero(flows == flow)
        if not len(rows):
            return np.nan
        ranks = self._counts.totals[0, rows].cumsum()
        rank, fraction = divmod(share * (ranks[-1] - 1), 1)
        around = rows[ranks.searchsorted([rank, min(rank + 1, ranks[-1] - 1)], side="right")]
        return float(np.quantile((delays_ns[around] + self._step_ns // 2) / 1e6, fraction))

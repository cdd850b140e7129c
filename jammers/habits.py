"""A regression that learns how a router treats any place, from all places at once."""

import numpy as np

_SCALES_ROUNDS = np.array([2, 6, 20, 100])[:, None]
_FADE = 0.998
_RIDGE = 0.3
_REFIT_ROUNDS = 5


class Habits:
    """Forecasts each emitter's traffic from its own record of passes and hits.

    All emitters share the weights, so a habit such as "returns to the place that failed longest
    ago" is learnt long before each sequence of places has been seen. There is one set of weights
    for the round after a hit, and one for the round after a miss.
    """

    def __init__(self, emitters: int, lags: int) -> None:
        self._lagged = np.zeros((lags, 2, emitters))
        self._averages = np.zeros((2, len(_SCALES_ROUNDS), emitters))
        self._since_hit = np.ones(emitters)
        self._since_pass = np.ones(emitters)
        self._failing = np.zeros(emitters)
        """The rounds from the first to the latest of the hits since the last pass."""
        self._features = self._describe()
        count = len(self._features)
        self._squares = np.zeros((2, count, count))
        self._products = np.zeros((2, count))
        self._weights = np.zeros((2, count))
        self._after_hit = 0
        self._rounds = 0

    def forecast(self, passed: np.ndarray, hit: np.ndarray) -> np.ndarray:
        """Learns from a round, and gives each emitter's chance of traffic in the next."""
        met = np.maximum(passed, hit)
        self._squares[self._after_hit] += self._features @ self._features.T
        self._products[self._after_hit] += self._features @ met
        self._rounds += 1
        if self._rounds % _REFIT_ROUNDS == 0:
            self._squares *= _FADE**_REFIT_ROUNDS
            self._products *= _FADE**_REFIT_ROUNDS
            ridged = self._squares + _RIDGE * np.eye(len(self._features))
            self._weights[:] = np.linalg.solve(ridged, self._products[..., None])[..., 0]

        latest = np.array([passed, hit])
        self._lagged[1:] = self._lagged[:-1]
        self._lagged[0] = latest
        self._averages += (latest[:, None] - self._averages) / _SCALES_ROUNDS
        was_hit, was_passed = hit > 0.4, passed > 0.4
        self._failing += was_hit * np.where(self._failing, self._since_hit, 1)
        self._failing[was_passed] = 0
        self._since_hit = np.where(was_hit, 1, self._since_hit + 1)
        self._since_pass = np.where(was_passed, 1, self._since_pass + 1)
        self._after_hit = int(hit.sum() > 0.5)
        self._features = self._describe()
        return np.clip(self._weights[self._after_hit] @ self._features, 0, 1)

    def _describe(self) -> np.ndarray:
        """A row a feature, a column an emitter."""
        emitters = len(self._failing)
        usual = self._averages[:, -1].sum(axis=0)
        distrust = self._failing / (self._failing + self._since_hit)
        used = usual / (usual + 0.03)
        rows = np.concatenate(
            [
                [usual, used, distrust, distrust**2, used * distrust, 1 / self._since_pass],
                self._lagged.reshape(-1, emitters),
                self._averages.reshape(-1, emitters),
            ]
        )
        # Places compete for the traffic, so each counts by how it differs from the others in use.
        rows[2:] -= rows[2:] @ (used / (used.sum() + 1e-9))[:, None]
        rows[2:] *= used
        return rows

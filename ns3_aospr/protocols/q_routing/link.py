"""What a node has learned of the hop to one neighbour."""

import math

_ATTEMPT_MS = 3.5  # of a usual frame with its backoff and ACK
_ATTEMPTS = 4  # the MAC's usual limit
_LEAST_QUALITY = 0.05

# Where nodes move, a link's quality is read from the power of its frames.
_HALF_LOST_DBM = -104.0  # a little over the radio's sensitivity, since frames fade
_DB_AN_ODDS_FACTOR = 2.0  # each such step multiplies the odds of success by e
_POWER_WEIGHT = 0.4  # of the latest frame

_SUSPECT_RATIO = 1.3  # a cost this far above the expected one is more than the backoff's chance
_FIRST_PROBE_GAP_MS, _LAST_PROBE_GAP_MS = 500, 16_000
_SILENCE_WEIGHT = 0.3  # of the latest request for an estimate
_SWALLOWED_MS = 200  # the price of a packet that is acknowledged and then lost: a usual deadline


class Link:
    """`failure_ms` is added to the time of a frame that fails, for the risk and the detour."""

    def __init__(self, quality: float, failure_ms: float) -> None:
        self._failure_ms = failure_ms
        self.expected_ms = self._expected_ms(quality)
        """Its cost with no attack and no load."""
        self.cost_ms = self.expected_ms
        """The Q-value's first part: the time until the neighbour has the packet."""
        self.heard_ms = -math.inf
        self.moves = False
        self.unasked = 0
        """The packets since the neighbour was last asked for its estimate."""
        self.asked_ms: float | None = None
        """When it was asked, while the answer is awaited."""
        self.silence = 0.0
        """The recent share of requests that came with a packet and had no answer."""
        self.next_probe_ms = -math.inf
        self._learned_ms = self.expected_ms
        self._probe_gap_ms = float(_FIRST_PROBE_GAP_MS)
        self._power_dbm: float | None = None

    @property
    def is_suspect(self) -> bool:
        """Whether it has lately been clearly worse than its quality says."""
        return self.cost_ms > _SUSPECT_RATIO * self.expected_ms

    def learn(self, passed: bool, delay_ms: float, rate: float, now_ms: float) -> None:
        """From a frame's outcome. The more often it fails, the longer until it is probed."""
        sample_ms = delay_ms if passed else delay_ms + self._failure_ms
        self._learned_ms += rate * (sample_ms - self._learned_ms)
        factor = 0.5 if sample_ms < self._learned_ms else 2
        gap_ms = factor * self._probe_gap_ms if self.is_suspect else 0
        self._probe_gap_ms = min(max(gap_ms, _FIRST_PROBE_GAP_MS), _LAST_PROBE_GAP_MS)
        self.next_probe_ms = now_ms + self._probe_gap_ms
        self._add_up()

    def note_answer(self, answered: bool) -> None:
        """A relay that acknowledges packets and throws them away does not answer."""
        self.asked_ms = None
        self.silence += _SILENCE_WEIGHT * ((0 if answered else 1) - self.silence)
        self._add_up()

    def forgive(self, share: float) -> None:
        """Only a packet can show that a silent relay has mended, so it must get one again."""
        self.silence *= 1 - share
        self._add_up()

    def hear(self, power_dbm: float, now_ms: float) -> None:
        """A frame has come from the neighbour."""
        self.heard_ms = now_ms
        before_dbm = power_dbm if self._power_dbm is None else self._power_dbm
        self._power_dbm = before_dbm + _POWER_WEIGHT * (power_dbm - before_dbm)
        if self.moves:
            odds = math.exp(min(20, (self._power_dbm - _HALF_LOST_DBM) / _DB_AN_ODDS_FACTOR))
            expected_ms = self._expected_ms(odds / (1 + odds))
            self._learned_ms = max(_ATTEMPT_MS, self._learned_ms + expected_ms - self.expected_ms)
            self.expected_ms = expected_ms
            self._add_up()

    def _add_up(self) -> None:
        """One silence is likely a lost answer, so silence counts by its cube."""
        self.cost_ms = self._learned_ms + _SWALLOWED_MS * self.silence**3

    def _expected_ms(self, quality: float) -> float:
        quality = max(quality, _LEAST_QUALITY)
        fails = (1 - quality) ** _ATTEMPTS
        return _ATTEMPT_MS * (1 - fails) / quality + fails * self._failure_ms

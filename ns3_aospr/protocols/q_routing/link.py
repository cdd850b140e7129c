"""What a node has learned of the hop to one neighbour."""

import math

_ATTEMPT_MS = 3.8  # of a usual frame with its backoff and ACK
_ATTEMPTS = 4  # the MAC's usual limit
_LEAST_QUALITY = 0.05
# The share of the time in retries that delays a packet. In the rest, only its ACK was lost.
_DELAYING_SHARE = 0.55

# Where nodes move, a link's quality is read from the power of its frames.
_HALF_LOST_DB = 2.6  # over the radio's sensitivity, since frames fade
_DB_AN_ODDS_FACTOR = 2.0  # each such step multiplies the odds of success by e
_MOST_LOG_ODDS = 20  # as good as certain, and far from an overflow
_POWER_WEIGHT = 0.4  # of the latest frame

# A link is either sound or cut, by a jammer or a crash. Failures on a poor link say less of which.
_CUT_A_FRAME = 0.01  # the chance that it has been cut since the last frame
_MOST_CUT = 0.97  # so that two frames that pass restore it
_FAILS_IF_CUT = 0.85
_COLLISIONS = 0.02  # the share of frames that fail on the best of links

_SUSPECT_MS = 4  # a cost this far above the expected one is more than chance
_FIRST_PROBE_GAP_MS, _LAST_PROBE_GAP_MS = 500, 16_000
_SILENCE_WEIGHT = 0.3  # of the latest request for an estimate
_SWALLOWED_MS = 200  # the price of a packet that is acknowledged and then lost: a usual deadline


class Link:
    """`failure_ms` is added to the time of a frame that fails, and `cut_ms` to a cut link."""

    def __init__(self, quality: float, failure_ms: float, cut_ms: float) -> None:
        self._failure_ms, self._cut_ms = failure_ms, cut_ms
        self._quality = quality
        self._cut = 0.0
        self.expected_ms = self._expected_ms()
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
        self._margin_db: float | None = None

    @property
    def is_suspect(self) -> bool:
        """Whether it has lately been clearly worse than its quality says."""
        return self._learned_ms + self._cut * self._cut_ms > self.expected_ms + _SUSPECT_MS

    def learn(self, passed: bool, delay_ms: float, rate: float, now_ms: float) -> None:
        """From a frame's outcome. The more often it fails, the longer until it is probed."""
        sample_ms = _delaying_ms(delay_ms) + (0 if passed else self._failure_ms)
        self._learned_ms += rate * (sample_ms - self._learned_ms)
        self._weigh(passed)
        factor = 0.5 if sample_ms < self.expected_ms + _SUSPECT_MS else 2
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

    def hear(self, margin_db: float, now_ms: float) -> None:
        """A frame has come from the neighbour, this far above the radio's sensitivity."""
        self.heard_ms = now_ms
        before_db = margin_db if self._margin_db is None else self._margin_db
        self._margin_db = before_db + _POWER_WEIGHT * (margin_db - before_db)
        if self.moves:
            log_odds = (self._margin_db - _HALF_LOST_DB) / _DB_AN_ODDS_FACTOR
            odds = math.exp(min(_MOST_LOG_ODDS, log_odds))
            self._quality = odds / (1 + odds)
            expected_ms = self._expected_ms()
            self._learned_ms = max(_ATTEMPT_MS, self._learned_ms + expected_ms - self.expected_ms)
            self.expected_ms = expected_ms
            self._add_up()

    def _weigh(self, passed: bool) -> None:
        """Bayes' rule."""
        cut = self._cut + _CUT_A_FRAME * (1 - self._cut)
        if_cut, if_sound = _FAILS_IF_CUT, min(_FAILS_IF_CUT, self._fails() + _COLLISIONS)
        if passed:
            if_cut, if_sound = 1 - if_cut, 1 - if_sound
        self._cut = min(_MOST_CUT, cut * if_cut / (cut * if_cut + (1 - cut) * if_sound))

    def _fails(self) -> float:
        return (1 - max(self._quality, _LEAST_QUALITY)) ** _ATTEMPTS

    def _add_up(self) -> None:
        """One silence is likely a lost answer, so silence counts by its cube."""
        self.cost_ms = self._learned_ms + self._cut * self._cut_ms + _SWALLOWED_MS * self.silence**3

    def _expected_ms(self) -> float:
        quality, fails = max(self._quality, _LEAST_QUALITY), self._fails()
        return _delaying_ms(_ATTEMPT_MS * (1 - fails) / quality) + fails * self._failure_ms


def _delaying_ms(delay_ms: float) -> float:
    return _ATTEMPT_MS + _DELAYING_SHARE * (delay_ms - _ATTEMPT_MS)

"""ns-3's O-QPSK error model and frame sizes, in closed form, for use before ns-3 loads."""

import math
from functools import lru_cache

import numpy as np

from ..learning.routes.dag import Floats
from .chips import CHIPS
from .radio import Radio

NOISE_DBM = CHIPS["ideal"].noise_dbm
"""ns-3's own. An SNR here is over a chip's `effective_noise_dbm`, so one curve serves them all."""
AT_A_NODE_LOSS_DB = 46.6777
"""From an emitter to the node where it sits, on measured links: ns-3's loss at 1 m."""
BYTE_MS = 0.032
ACK_BYTES = 5
CLEAN_MARGIN_DB = 10
"""The SNR of a link of which it is only known that it delivers everything."""
FIRST_CHANNEL, LAST_CHANNEL = 11, 26  # of the 2.4 GHz band
MAX_FRAME_BYTES = 127
MAC_BYTES = 11  # of a data frame: the header, with short addresses, and the FCS
_CLEAN_PDR = 0.9995  # a measured link that delivers this much counts as lossless
_PREAMBLE_BYTES = 6
_ROOM_BYTES = MAX_FRAME_BYTES - MAC_BYTES - 7  # less our header, with its first address
_BACKOFF_PERIOD_MS = 0.32  # 20 symbols
_CCA_MS = 0.128  # 8 symbols
_TURNAROUND_MS = 0.192  # 12 symbols
_LOCK_SNR_DB = -5  # below this, ns-3's PHY does not begin to receive
_LOSSLESS_SNR_DB = 4  # above this the error curve is flat, and cannot be inverted
_NO_SIGNAL_SNR_DB = -500  # too faint even to interfere
_STEP_DB = 0.02
_SNR_DB = np.arange(-60, 80, _STEP_DB)
_STEPS_DOWN, _STEPS_UP = 3000, 1000  # fades from -60 to 20 dB


def max_hops(payload_bytes: int) -> int:
    """The longest route that fits a frame with this payload."""
    return (_ROOM_BYTES - payload_bytes) // 2


def max_payload_bytes(hops: int) -> int:
    """The largest payload that fits a frame with this route."""
    return _ROOM_BYTES - 2 * hops


def frame_bytes(payload_bytes: int, hops: int = 3) -> int:
    """The size of a data frame. Link quality is that of a three-hop route's."""
    return min(MAX_FRAME_BYTES, MAX_FRAME_BYTES - max_payload_bytes(hops) + payload_bytes)


def airtime_ms(size_bytes: int) -> float:
    """How long a frame is on the air."""
    return BYTE_MS * (_PREAMBLE_BYTES + size_bytes)


def attempt_ms(size_bytes: int, min_backoff_exponent: int) -> float:
    """The mean time of one attempt: backoff, CCA, turnaround, frame, turnaround and ACK."""
    backoff_ms = _BACKOFF_PERIOD_MS * (2**min_backoff_exponent - 1) / 2
    return (
        backoff_ms + _CCA_MS + 2 * _TURNAROUND_MS + airtime_ms(size_bytes) + airtime_ms(ACK_BYTES)
    )


def delivery(snr_db: Floats, size_bytes: int, fading_m: float = 0) -> Floats:
    """The chance that a frame arrives at this mean SNR, under Nakagami fading unless m is 0."""
    return np.interp(snr_db, _SNR_DB, _delivery_curve(size_bytes, fading_m))


def delivery_at(
    metres: Floats, radio: Radio, size_bytes: int, shadowing_db: Floats | float = 0
) -> tuple[Floats, Floats]:
    """The chances that a frame of this size, and that an ACK, cross this distance."""
    near_snr_db = radio.tx_power_dbm - radio.reference_loss_db - radio.part.effective_noise_dbm
    ratio = np.maximum(metres / radio.reference_distance_m, 1)
    snr_db = near_snr_db - 10 * radio.path_loss_exponent * np.log10(ratio) + shadowing_db
    return delivery(snr_db, size_bytes, radio.fading_m), delivery(snr_db, ACK_BYTES, radio.fading_m)


def snr_for(pdr: Floats, size_bytes: int) -> Floats:
    """The SNR in dB at which this share of frames arrives, with no fading."""
    rising = (_SNR_DB > _LOCK_SNR_DB) & (_SNR_DB < _LOSSLESS_SNR_DB)
    return np.interp(pdr, _delivery_curve(size_bytes, 0)[rising], _SNR_DB[rising])


def measured_snr(
    pdr: Floats, size_bytes: int, margin_db: Floats | float = CLEAN_MARGIN_DB
) -> Floats:
    """The same for any share: a clean link has at least its margin, and a dead one no signal."""
    snr_db = snr_for(np.minimum(pdr, _CLEAN_PDR), size_bytes)
    snr_db = np.where(pdr >= _CLEAN_PDR, np.maximum(snr_db, margin_db), snr_db)
    return np.where(pdr == 0, _NO_SIGNAL_SNR_DB, snr_db)


@lru_cache(maxsize=16)
def _delivery_curve(size_bytes: int, fading_m: float) -> Floats:
    snr = 10 ** (_SNR_DB / 10)
    terms = [(-1) ** k * math.comb(16, k) * np.exp(20 * snr * (1 / k - 1)) for k in range(2, 17)]
    bit_errors = np.clip(np.sum(terms, axis=0) / 30, 0, 1)
    locks_on = _SNR_DB > _LOCK_SNR_DB
    curve = np.where(locks_on, (1 - bit_errors) ** (8 * (_PREAMBLE_BYTES + size_bytes)), 0)
    if not fading_m:
        return curve
    log_fade = np.arange(-_STEPS_DOWN, _STEPS_UP + 1) * _STEP_DB * math.log(10) / 10
    density = np.exp(fading_m * (log_fade - np.exp(log_fade) + 1))
    padded = np.concatenate([np.zeros(_STEPS_DOWN), curve, np.ones(_STEPS_UP)])
    return np.minimum(np.correlate(padded, density / density.sum()), 1)

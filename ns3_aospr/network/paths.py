"""The mean gains between places, by distance and shadowing, and what they deliver."""

import numpy as np

from ..learning.routes.dag import Floats
from . import phy, shadowing
from .radio import Radio

Rows = int | slice | np.ndarray


class Paths:
    """Among these places, on one channel. Senders and receivers are given as indices."""

    def __init__(self, places: Floats, radio: Radio, channel: int = phy.FIRST_CHANNEL) -> None:
        self._places, self._radio = places, radio
        self._heights = shadowing.heights_at(places, radio, channel) if radio.shadowing_db else None

    def metres(self, senders: Rows, receivers: Rows) -> Floats:
        """The lengths of the paths."""
        return np.linalg.norm(self._places[receivers] - self._places[senders], axis=-1)

    def shadowing_db(self, senders: Rows, receivers: Rows) -> Floats | float:
        """What shadowing adds to their gains."""
        if self._heights is None:
            return 0.0
        ends = self._heights[senders], self._heights[receivers]
        return shadowing.gain_db(*ends, self.metres(senders, receivers), self._radio)

    def gain_db(self, senders: Rows, receivers: Rows) -> Floats:
        """Their mean gains."""
        by_distance_db = path_gain_db(self._radio, self.metres(senders, receivers))
        return by_distance_db + self.shadowing_db(senders, receivers)

    def delivery(self, senders: Rows, receivers: Rows, size: int) -> tuple[Floats, Floats]:
        """The chances that a frame of this size, and that an ACK, cross them."""
        metres, extra_db = self.metres(senders, receivers), self.shadowing_db(senders, receivers)
        return phy.delivery_at(metres, self._radio, size, extra_db)


def path_gain_db(radio: Radio, metres: Floats) -> Floats:
    """The log-distance model's mean gain over these distances."""
    ratio = np.maximum(metres / radio.reference_distance_m, 1)
    return -radio.reference_loss_db - 10 * radio.path_loss_exponent * np.log10(ratio)

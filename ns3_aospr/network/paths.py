"""The mean gains between places, by distance and shadowing, and what they deliver."""

import numpy as np

from ..learning.routes.dag import Floats
from . import phy, shadowing
from .radio import Radio

Rows = int | slice | np.ndarray


class Paths:
    """Among these places, as means over the radio's channels. Ends are given as indices."""

    def __init__(self, places: Floats, radio: Radio) -> None:
        self._places, self._radio = places, radio
        channels = radio.channels if radio.shadowing_db else ()
        self._heights = [shadowing.heights_at(places, radio, channel) for channel in channels]

    def metres(self, senders: Rows, receivers: Rows) -> Floats:
        """The lengths of the paths."""
        return np.linalg.norm(self._places[receivers] - self._places[senders], axis=-1)

    def shadowing_db(self, senders: Rows, receivers: Rows) -> Floats | float:
        """What shadowing adds to their gains."""
        return np.mean(self._shadowing_by_channel_db(senders, receivers), axis=0)

    def gain_db(self, senders: Rows, receivers: Rows) -> Floats:
        """Their mean gains."""
        by_distance_db = path_gain_db(self._radio, self.metres(senders, receivers))
        return by_distance_db + self.shadowing_db(senders, receivers)

    def delivery(self, senders: Rows, receivers: Rows, size: int) -> tuple[Floats, Floats]:
        """The chances that a frame of this size, and that an ACK, cross them."""
        metres = self.metres(senders, receivers)
        by_channel = [
            phy.delivery_at(metres, self._radio, size, extra_db)
            for extra_db in self._shadowing_by_channel_db(senders, receivers)
        ]
        frame, ack = np.mean(by_channel, axis=0)
        return frame, ack

    def _shadowing_by_channel_db(
        self, senders: Rows, receivers: Rows
    ) -> list[Floats] | list[float]:
        if not self._heights:
            return [0.0]
        metres = self.metres(senders, receivers)
        return [
            shadowing.gain_db(heights[senders], heights[receivers], metres, self._radio)
            for heights in self._heights
        ]


def path_gain_db(radio: Radio, metres: Floats) -> Floats:
    """The log-distance model's mean gain over these distances."""
    ratio = np.maximum(metres / radio.reference_distance_m, 1)
    return -radio.reference_loss_db - 10 * radio.path_loss_exponent * np.log10(ratio)

"""Gives the radios their chip, and the channel its shadowing and its lasting fades."""

from typing import Any

from ....network import shadowing
from ....network.radio import Radio
from ....streams import stream
from ...native.loader import native

_END_SHARE = 1 / 3  # of a fade's variance: its two ends and its way count alike


def set_chip(pointer: Any, radio: Radio) -> None:
    """Call it before the radios are configured."""
    if radio.chip != "ideal":
        native().SetChip(pointer, radio.part.sensitivity_dbm, radio.part.demodulation_loss_db)


def add_site(pointer: Any, radio: Radio, seed: int, origin_ms: float) -> None:
    """For links that follow from distance. Call it once the nodes have their waypoints."""
    if radio.shadowing_db:
        waves = shadowing.waves_of(radio)
        native().AddShadowing(pointer, waves.ravel(), len(waves), shadowing.FULL_FROM_M)
    if radio.coherence_ms and radio.fading_m:
        native().AddLastingFades(
            pointer,
            fadingM=radio.fading_m,
            coherenceMs=radio.coherence_ms,
            endShare=_END_SHARE,
            salt=int(stream(seed, "fades").integers(2**62)),
            originMs=origin_ms,
        )

"""Puts a scenario's network on its channel, or makes it hop."""

from typing import Any

import numpy as np

from ....network.channels import Hopping
from ....scenario.keys.schema import Scenario
from ....streams import stream
from ...native.loader import native


def tune(radios: Any, scenario: Scenario, origin_ms: float) -> None:
    """Hops count from the first data packet, so every router and replay of a seed meets them."""
    channels = np.array(scenario.channels, np.int32)
    native().Tune(
        radios,
        channels,
        count=len(channels),
        dwellMs=(scenario.hopping or Hopping()).dwell_ms,
        originMs=origin_ms,
        salt=int(stream(scenario.seed, "hopping").integers(2**62)),
    )

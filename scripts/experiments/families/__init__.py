"""Two families of generated scenarios: one to tune on, and one held out to report on.

They share no random stream. In each regime, every second scenario has a real chip on a real site,
and its routers know the links only from a survey.
"""

from functools import partial
from pathlib import Path

import numpy as np

from . import hard, mild, surroundings
from .ground import Keys, Setting, first_fit, one

FAMILIES = tuple(mild.SHAPES)
MILD_REGIMES = mild.REGIMES
_DRAWS = hard.DRAWS | surroundings.DRAWS
HARD_REGIMES = tuple(_DRAWS)
REGIMES = (*MILD_REGIMES, *HARD_REGIMES)

_ROUNDS = 200
_FEWER_ROUNDS = {"load": 60, "large": 60}  # where a round has more frames
_BUSY_RETRIES = 3  # as many as the MAC has for a frame with no ACK
# Free space at 2.4 GHz. ns-3's default is for 5 GHz, and the 6.6 dB between the two make up for
# the chips' sensitivity, so that a network is about as dense on either site.
_REFERENCE_LOSS_DB = 40.05


def is_real(regime: str, index: int) -> bool:
    """Whether the scenario has a real chip and site."""
    return regime == "trace" or (index + REGIMES.index(regime)) % 2 == 0


def generate(
    family: str, regime: str, index: int, trace: Path | None = None, ideal: bool = False
) -> Keys:
    """The family's `index`th scenario under this regime. `trace` needs Grenoble's K7 file."""
    number = FAMILIES.index(family)
    rng = np.random.default_rng([number, index, REGIMES.index(regime)])
    radio = _real_radio(rng) if is_real(regime, index) and not ideal else {}
    shapes = mild.SHAPES[family]
    shape = shapes[(index + REGIMES.index(regime)) % len(shapes)]
    draw = _DRAWS.get(regime) or partial(mild.draw, regime, shape)
    return {
        "name": f"{family}-{regime}-{index}",
        "seed": 1000 * number + 10 * index + 1,
        "rounds": _FEWER_ROUNDS.get(regime, _ROUNDS),
        "mac": {"busy_retries": _BUSY_RETRIES},
        **first_fit(draw, Setting(rng, radio, trace)),
    }


def _real_radio(rng: np.random.Generator) -> Keys:
    """From the site that docs/evidence/real-radios.md fits, to one with deeper, quicker fades."""
    return {
        "chip": one(rng, "at86rf231", "nrf52840"),
        "reference_loss_db": _REFERENCE_LOSS_DB,
        "shadowing_db": one(rng, 4, 6.3),
        "fading_m": one(rng, 3, 10, 100),
        "coherence_ms": one(rng, 20, 100, 300),
        "survey_frames": one(rng, 10, 30, 100),
    }

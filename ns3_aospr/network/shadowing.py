"""The lasting gain or loss between two places, beyond what their distance explains.

Plane waves cross the site in random directions. Shadowing is a weighted sum, over the waves, of
the product of a wave's heights at the link's two ends. That is nearly normal, the same in both
directions, and changes smoothly as either end moves; and it needs no table of links, so it holds
for jammers and moving nodes too. sim/radio/site/shadowing.h works out the same sum.
"""

import math
from functools import lru_cache

import numpy as np

from ..learning.routes.dag import Floats
from ..streams import stream
from .radio import Radio

FULL_FROM_M = 1.0
"""Nothing stands between two ends at one place, so up to this distance the shadowing grows."""

# Two parts of it hardly depend on the site. Their σ are fitted to IoT-LAB's testbeds, in
# docs/evidence/real-radios.md, and shrink in proportion where the whole is less than there.
_MEASURED_WHOLE_DB = 6.3
_ECHOES_DB = 5.9  # half of this variance differs by channel
_BETWEEN_DIRECTIONS_DB = 1.0

_WAVES = 32  # for obstacles, and for echoes: enough for a sum that is nearly normal
_ONE_WAY_WAVES = 8  # a small part needs fewer
_OBSTACLES_M = 6  # moving one end this far leaves a correlation of 1/e
_ECHOES_M = 0.06  # the same for echoes: half a wavelength
_RADIANS_A_CHANNEL = 0.22  # the σ of an echo's turn, fitted to the change between channels


def waves_of(radio: Radio) -> Floats:
    """A row for each wave, with the members of a ShadowWave."""
    return _waves(radio.shadowing_db, radio.site_seed)


def heights_at(places: Floats, radio: Radio, channel: int) -> Floats:
    """A row for each place and a column for each wave, with a mean square of 1."""
    waves = waves_of(radio)
    return math.sqrt(2) * np.cos(places @ waves[:, :3].T + channel * waves[:, 3] + waves[:, 4])


def gain_db(at_senders: Floats, at_receivers: Floats, metres: Floats, radio: Radio) -> Floats:
    """From the heights at each link's ends, and its length. The arguments broadcast."""
    both_ways_db, one_way_db = waves_of(radio)[:, 5:].T
    total_db = np.einsum("...w,...w->...", at_senders * both_ways_db, at_receivers)
    total_db += at_senders @ one_way_db - at_receivers @ one_way_db
    return total_db * np.minimum(1, metres / FULL_FROM_M)


@lru_cache(maxsize=4)
def _waves(sigma_db: float, site_seed: int) -> Floats:
    rng = stream(site_seed, "shadowing")

    def part(
        count: int, length_m: float, turn: float = 0, own_db: float = 0, asymmetry_db: float = 0
    ) -> Floats:
        # Cauchy's distribution of wave vectors makes the correlation fall exponentially.
        vectors = rng.normal(size=(count, 3)) / np.abs(rng.normal(size=(count, 1))) / length_m
        turns, phases = turn * rng.normal(size=count), rng.uniform(0, 2 * math.pi, count)
        both_ways_db = own_db / math.sqrt(count) * np.resize([1, -1], count)
        one_way_db = np.full(count, asymmetry_db / math.sqrt(8 * count))
        return np.column_stack([vectors, turns, phases, both_ways_db, one_way_db])

    scale = min(1, sigma_db / _MEASURED_WHOLE_DB)
    echoes_db, between_directions_db = scale * _ECHOES_DB, scale * _BETWEEN_DIRECTIONS_DB
    obstacles_db = math.sqrt(sigma_db**2 - echoes_db**2 - (between_directions_db / 2) ** 2)
    obstacles = part(_WAVES, _OBSTACLES_M, own_db=obstacles_db)
    echoes = part(_WAVES, _ECHOES_M, _RADIANS_A_CHANNEL, own_db=echoes_db)
    # Directions differ by the radios' own gains, so even close neighbours share none of this.
    radios = part(_ONE_WAY_WAVES, _ECHOES_M, asymmetry_db=between_directions_db)
    return np.concatenate([obstacles, echoes, radios])

"""The [radio] with which `aospr init` joins the nodes of a file of places."""

import math
from typing import Any

import numpy as np

from ...learning.routes.dag import Floats
from ...network import phy
from ...network.movement import Tracks, places_at
from ...network.paths import Paths
from ...network.radio import Radio

REAL_SITE: dict[str, Any] = {
    "chip": "at86rf231",
    "shadowing_db": 6.3,
    "fading_m": 100,
    "coherence_ms": 1000,
}
"""As fitted to IoT-LAB's testbeds, in docs/evidence/real-radios.md."""
SURVEY_FRAMES = 10
"""As many as those testbeds' own surveys send on a link."""
POWERS_DBM = np.arange(-100, 61)
"""All that radio.tx_power_dbm allows."""

_LOOKS = 21  # times, spread over the run, at which moving nodes are looked at
_JOINED_SHARE = 0.8  # of those times, at which the power should join all nodes
_GOOD_PDR = 0.9  # aimed at for the weakest link that is needed
_BARE_PDR = 0.55  # just above the default of radio.min_link_quality


def real_radios(positions: Floats, tracks: Tracks, size: int) -> list[dict[str, Any]]:
    """The settings to try, from the best. A survey of nodes that move would soon be out of date."""
    keys = REAL_SITE if tracks else REAL_SITE | {"survey_frames": SURVEY_FRAMES}
    radio = Radio(**keys)
    last_s = max((track[-1, 0] for track in tracks.values()), default=0)
    moments = places_at(positions, tracks, np.linspace(0, last_s, _LOOKS if tracks else 1))
    trees = [_spanning_losses_db(places, radio) for places in moments]
    worst_db = max(
        trees[0].max(), trees[-1].max(), np.quantile(np.max(trees, axis=1), _JOINED_SHARE)
    )
    # The last gives up the outlying nodes, for when reaching them makes too many links.
    aims = ((worst_db, _GOOD_PDR), (worst_db, _BARE_PDR), (np.median(trees[0]), _GOOD_PDR))
    return [{"tx_power_dbm": _power_dbm(db, pdr, radio, size), **keys} for db, pdr in aims]


def _spanning_losses_db(places: Floats, radio: Radio) -> Floats:
    """The links of a minimum spanning tree, by Prim, each in its worse direction."""
    paths, everyone = Paths(places, radio), slice(None)
    joined, gaps_db = np.zeros(len(places), dtype=bool), np.full(len(places), math.inf)
    losses_db, newest = [], 0
    for _ in range(len(places) - 1):
        joined[newest] = True
        gain_db = np.minimum(paths.gain_db(newest, everyone), paths.gain_db(everyone, newest))
        gaps_db = np.where(joined, math.inf, np.minimum(gaps_db, -gain_db))
        newest = int(gaps_db.argmin())
        losses_db.append(gaps_db[newest])
    return np.array(losses_db)


def _power_dbm(loss_db: float, share: float, radio: Radio, size: int) -> int:
    """The least whole power at which this share of frames survives this loss, or the greatest."""
    snr_db = POWERS_DBM - loss_db - radio.part.effective_noise_dbm
    enough = phy.delivery(snr_db, size, radio.fading_m) >= share
    return int(POWERS_DBM[enough].min(initial=POWERS_DBM[-1]))

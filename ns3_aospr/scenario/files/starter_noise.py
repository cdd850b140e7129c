"""The [noise] and [radio] with which `aospr init` puts a noise trace on its grid."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...network import phy
from ...readers.noise import read_noise
from ..checks.lengths import in_seconds
from ..noise import MOST_SILENT_SHIFT_DB, default_gain_db, describe_shift

NOISY_GRID = {"kind": "grid", "rows": 4, "columns": 4, "spacing_m": 70}
NOISY_RADIO = {"tx_power_dbm": 20, "cca_threshold_dbm": -77}

_NEIGHBOUR_DBM = -82  # what a node of that grid hears of the next
_NEEDED_SNR_DB = 3  # at which most frames arrive, with fading
_USUAL_PERCENTILE = 75  # a frame and its ACK span several samples, so most must be quiet
_LEAST_GAIN_DB = -100  # the least that noise.gain_db takes
_SHORTEST_RUN_MS = 25_000  # a hundred rounds, below which a share of packets says little
_LONGEST_SAMPLE_MS = 10_000  # the most that noise.sample_ms takes


def noise_table(path: Path, notes: list[str]) -> dict[str, Any]:
    """Keys under which packets arrive. Each that alters the trace adds a note."""
    trace_dbm = read_noise(path)
    table: dict[str, Any] = {"file": path.as_posix()}
    gain_db = default_gain_db(trace_dbm)
    usual_dbm = float(np.percentile(trace_dbm, _USUAL_PERCENTILE))
    if usual_dbm + gain_db > _NEIGHBOUR_DBM - _NEEDED_SNR_DB:
        # No router knows of the noise, so the long links that they choose must work too.
        table["gain_db"] = max(_LEAST_GAIN_DB, round(phy.NOISE_DBM + _NEEDED_SNR_DB - usual_dbm))
        notes.append(
            f"{path}: as recorded it is too loud for packets to arrive: it is often at "
            f"{usual_dbm:.0f} dBm, and a neighbour is heard at {_NEIGHBOUR_DBM} dBm. So it is "
            f"shifted by {table['gain_db']:+} dB; noise.gain_db = 0 takes it as recorded."
        )
    elif abs(gain_db) > MOST_SILENT_SHIFT_DB:
        table["gain_db"] = max(_LEAST_GAIN_DB, round(gain_db))
        notes.append(f"{path}: {describe_shift(gain_db)}")
    if len(trace_dbm) < _SHORTEST_RUN_MS:
        table["sample_ms"] = min(_LONGEST_SAMPLE_MS, math.ceil(_SHORTEST_RUN_MS / len(trace_dbm)))
        notes.append(
            f"{path}: at the usual 1 ms a sample it lasts {in_seconds(len(trace_dbm) / 1000)}, "
            f"too short for a run, so each sample is held for {table['sample_ms']:,} ms. "
            "Set noise.sample_ms to the recording's own."
        )
    return table

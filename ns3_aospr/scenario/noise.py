"""How a recorded noise trace becomes interference at the nodes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..learning.routes.dag import Floats
from ..network import phy
from ..network.network import Network
from ..readers.noise import read_noise
from .keys import schema

MOST_SILENT_SHIFT_DB = 15  # radios' floors are within this of ns-3's; any more is interference
_FLOOR_PERCENTILE = 5


class PlacedNoise(NamedTuple):
    """A scenario's [noise], with its file read."""

    excess_dbm: Floats | None
    """What each sample adds to the radios' own noise."""
    nodes: list[int]
    warnings: list[str]


def place_noise(table: schema.Noise | None, network: Network, floor_dbm: float) -> PlacedNoise:
    """For radios with this noise floor. Raises InputError."""
    if table is None:
        return PlacedNoise(None, [], [])
    trace_dbm = read_noise(Path(table.file))
    gain_db, warnings = table.gain_db, []
    if gain_db is None:
        gain_db = default_gain_db(trace_dbm, floor_dbm)
        if abs(gain_db) > MOST_SILENT_SHIFT_DB:
            warnings.append(f"noise.file: {describe_shift(gain_db, floor_dbm)}")
    excess_mw = 10 ** ((trace_dbm + gain_db) / 10) - 10 ** (floor_dbm / 10)
    named = network.names if table.nodes is None else table.nodes
    nodes = sorted({network.number(node, "noise.nodes") for node in named})
    return PlacedNoise(10 * np.log10(np.maximum(excess_mw, 1e-20)), nodes, warnings)


def default_gain_db(trace_dbm: Floats, floor_dbm: float = phy.NOISE_DBM) -> float:
    """Brings the trace's floor to the radios': the recording radio's own is no interference."""
    return floor_dbm - float(np.percentile(trace_dbm, _FLOOR_PERCENTILE))


def describe_shift(gain_db: float, floor_dbm: float = phy.NOISE_DBM) -> str:
    """For a default gain that is too large to pass in silence."""
    return (
        f"the trace is shifted by {gain_db:+.0f} dB, since its quietest samples, at "
        f"{floor_dbm - gain_db:.0f} dBm, are taken for the recording radio's floor. "
        "Set noise.gain_db to choose the shift; 0 takes the trace as recorded."
    )

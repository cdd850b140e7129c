"""Reads a recorded noise trace."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from .text.cells import Column
from .text.once import kept
from .text.tables import read_table
from .text.units import DBM

QUIETEST_DBM, _LOUDEST_DBM = -200, 30  # no radio reads outside these, so the unit must be another


@kept
def read_noise(path: Path) -> np.ndarray:
    """A power in dBm a line, as in TOSSIM."""
    rows = read_table(path, [Column(("dbm", "noise", "rssi"), numeric=True, units=DBM)]).rows
    for line, dbm in rows:
        if not QUIETEST_DBM <= dbm <= _LOUDEST_DBM:
            raise InputError(f"{path}, line {line}: {dbm:g} is not a noise power in dBm")
    return np.array([dbm for _, dbm in rows])

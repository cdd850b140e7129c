"""Reads a recorded noise trace."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from .text.cells import Column
from .text.once import kept
from .text.tables import read_table
from .text.units import DBM


@kept
def read_noise(path: Path) -> np.ndarray:
    """A power in dBm a line, as in TOSSIM."""
    rows = read_table(path, [Column(("dbm", "noise", "rssi"), numeric=True, units=DBM)]).rows
    for line, dbm in rows:
        if not -200 <= dbm <= 30:
            raise InputError(f"{path}, line {line}: {dbm:g} is not a noise power in dBm")
    return np.array([dbm for _, dbm in rows])

"""Reads the places of nodes."""

from pathlib import Path

from ..errors import InputError
from .cells import Column
from .tables import read_table
from .units import METRES


def read_positions(path: Path) -> dict[str, list[float]]:
    """Each node's x, y and z in metres, from rows of `id x y [z]`."""
    columns = [
        Column(("id", "nodeid", "node", "name", "mac", "moteid", "mote", "uid", "label")),
        *(
            Column(
                (a, f"pos{a}", f"{a}pos", f"{a}coord"),
                numeric=True,
                optional=a == "z",
                units=METRES,
            )
            for a in "xyz"
        ),
    ]
    positions: dict[str, list[float]] = {}
    for line, name, x, y, z in read_table(path, columns).rows:
        if name in positions:
            raise InputError(f"{path}, line {line}: node {name!r} is listed twice")
        if max(abs(x), abs(y), abs(z or 0)) > 1e9:
            raise InputError(f"{path}, line {line}: node {name!r} is over 10⁹ m from the origin")
        positions[name] = [x, y, z or 0.0]
    return positions

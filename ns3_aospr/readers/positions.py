"""Reads the places of nodes."""

from pathlib import Path

from ..errors import InputError
from ..limits import MAX_NUMBER
from .mobility.waypoints import waypoint_format
from .text.cells import Column
from .text.decoding import read_text
from .text.once import kept
from .text.sizes import check_nodes
from .text.tables import Row, read_table
from .text.units import METRES


@kept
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

    def take(row: Row) -> None:
        line, name, x, y, z = row
        if name in positions:
            raise InputError(f"{path}, line {line}: node {name!r} is listed twice")
        if max(abs(x), abs(y), abs(z or 0)) > MAX_NUMBER:
            raise InputError(f"{path}, line {line}: node {name!r} is over 10⁹ m from the origin")
        positions[name] = [x, y, z or 0.0]
        check_nodes(len(positions), path, line)

    text = read_text(path)
    try:
        read_table(path, columns, text, take)
    except InputError as error:
        if form := waypoint_format(path, text):
            raise InputError(f'{error}. If it holds {form}, set topology.kind = "ns2"') from None
        raise
    return positions

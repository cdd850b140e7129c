"""Reads a TOSSIM topology: the gain of each directed link, and each node's noise floor."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .links import RECEIVER, SENDER
from .noise import QUIETEST_DBM
from .text.cells import Column
from .text.decoding import read_text
from .text.once import kept
from .text.sizes import NodeCount
from .text.tables import read_table
from .text.units import DBM

_KEYWORD = Column(("keyword", "type", "kind"))
_GAIN = Column(("db", "gaindb", "gain"), numeric=True)
_ENDS = [replace(end, numeric=True) for end in (SENDER, RECEIVER)]
_NOISE_COLUMNS = [
    _KEYWORD,
    Column(("node",), numeric=True),
    Column(("floor",), numeric=True, units=DBM),
    Column(("variation",), numeric=True, optional=True),
]
_ROW = r"""(?im)^[^\w#\n]*{}[^\w\n]+\d"""
_GAIN_ROW, _NOISE_ROW = (re.compile(_ROW.format(word)) for word in ("gain", "noise"))
_LEAST_GAIN_DB = -1000  # far below any link, and still above 0 as a ratio
_USUAL_FLOOR_DBM = -98.0  # a CC2420's, as in TOSSIM's noise traces


class Gains(NamedTuple):
    """What a file says of the network."""

    gains_db: dict[tuple[str, str], float]
    """By sender and receiver. A direction that is not listed carries nothing."""
    floors_dbm: dict[str, float]
    """For every node."""
    assumptions: list[str]


def is_tossim(text: str) -> bool:
    """Whether the text has rows that start with `gain`."""
    return "gain" in text.lower() and bool(_GAIN_ROW.search(text))


@kept
def read_tossim(path: Path) -> Gains:
    """Rows of `gain a b dB` and `noise a dBm variation`, or only of `a b dB`."""
    gain_text, noise_text = _apart(read_text(path))
    nodes = NodeCount(path)
    gains_db = _gains(path, gain_text, nodes)
    floors_dbm: dict[str, float] = {}
    rows = []
    if noise_text.strip():
        table = read_table(path, _NOISE_COLUMNS, noise_text, lambda row: nodes.add(row[0], row[2]))
        rows = table.rows
    for line, _, number, dbm, _ in rows:
        node = _node(number, f"{path}, line {line}")
        if not QUIETEST_DBM <= dbm <= 0:
            raise InputError(f"{path}, line {line}: {dbm:g} is not a noise floor in dBm")
        if floors_dbm.setdefault(node, dbm) != dbm:
            raise InputError(f"{path}, line {line}: node {node} already has another noise floor")

    assumptions = []
    if any(row[-1] for row in rows):
        assumptions.append(
            "each node's noise stays at its floor, so the variation in the noise rows is left "
            "out. A [noise] trace makes it vary."
        )
    if silent := {node for link in gains_db for node in link} - floors_dbm.keys():
        assumptions.append(
            f"a node with no noise row is given a floor of {_USUAL_FLOOR_DBM:g} dBm "
            f"({len(silent):,} nodes)."
        )
    return Gains(gains_db, dict.fromkeys(silent, _USUAL_FLOOR_DBM) | floors_dbm, assumptions)


def _apart(text: str) -> tuple[str, str]:
    """The text without its noise rows, and with only those. Each row keeps its line."""
    if "noise" not in text.lower():
        return text, ""
    lines = [(line, bool(_NOISE_ROW.match(line))) for line in text.split("\n")]
    return (
        "\n".join("" if noisy else line for line, noisy in lines),
        "\n".join(line if noisy else "" for line, noisy in lines),
    )


def _node(number: float, place: str) -> str:
    if number < 0 or not number.is_integer():
        raise InputError(f"{place}: the node id {number:g} is not a whole number from 0 up")
    return str(int(number))


def _gains(path: Path, text: str, nodes: NodeCount) -> dict[tuple[str, str], float]:
    columns = [_KEYWORD, *_ENDS, _GAIN] if is_tossim(text) else [*_ENDS, _GAIN]
    gains_db: dict[tuple[str, str], float] = {}
    table = read_table(path, columns, text, lambda row: nodes.add(row[0], *row[-3:-1]))
    for line, *keyword, u, v, db in table.rows:
        place = f"{path}, line {line}"
        sender, receiver = _node(u, place), _node(v, place)
        if keyword and keyword[0].lower() != "gain":
            raise InputError(f"{place}: a row is `gain a b dB` or `noise a dBm variation`")
        if not _LEAST_GAIN_DB <= db <= 0:
            raise InputError(
                f"{place}: the gain is {db:g}, but should be from {_LEAST_GAIN_DB} to 0 dB"
            )
        if sender != receiver and gains_db.setdefault((sender, receiver), db) != db:
            raise InputError(f"{place}: {sender} to {receiver} already has another gain")
    return gains_db

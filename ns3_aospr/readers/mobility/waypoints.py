"""Reads movements that are written as bare numbers: BonnMotion's own, and Cooja's."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...limits import MAX_NODES, MAX_WAYPOINTS
from ..text.cells import is_number
from ..text.documents import number_within, unfenced
from ..text.sizes import TooLargeError, check_nodes

BONNMOTION = "BonnMotion's movements, a line of `time x y time x y ...` for each node"
COOJA = "the movements of Cooja's Mobility plugin, in rows of `node time x y`"

_SAMPLE_CHARACTERS = 1_000_000  # enough to tell the format, and quick on a file of any size
_FLAT, _SPATIAL = 3, 4  # the numbers of a waypoint: `time x y`, or `time x y z`
_COOJA_WORDS = 4  # `node time x y`
_ROWS_A_REPEAT = 3  # if one row in so many repeats a node, that is no slip
_ZERO = re.compile(r"0(\.0*)?")
_THREE_D = re.compile(r"(?im)^\s*#\s*3D\s*$")


def waypoint_format(path: Path, text: str) -> str | None:
    """BONNMOTION or COOJA, if the file's name or its first rows are like theirs."""
    head = text[:_SAMPLE_CHARACTERS]
    rows = [words for _, words in islice(_rows(head), 2 * MAX_NODES)]
    if len(text) > len(head) and len(rows) > 1:
        rows.pop()  # it may be cut short
    if not rows or not all(map(is_number, rows[0][:_COOJA_WORDS])):
        return None
    if ".movements" in path.suffixes or _THREE_D.search(head):
        return BONNMOTION
    if len(rows[0]) == _COOJA_WORDS and all(words[0].isdecimal() for words in rows):
        # In `id x y z`, which looks the same, a node comes twice only by a slip.
        repeats = len(rows) - len({words[0] for words in rows})
        many_from_zero = _ROWS_A_REPEAT * repeats >= len(rows) and _ZERO.fullmatch(rows[0][1])
        if many_from_zero or (repeats and path.name == "positions.dat"):
            return COOJA
    from_zero = all(_ZERO.fullmatch(words[0]) for words in rows)
    return BONNMOTION if from_zero and max(map(len, rows)) >= 2 * _FLAT else None


def read_bonnmotion(path: Path, text: str) -> dict[str, np.ndarray]:
    """Nodes are numbered by their lines, from 0. After a line `#3D`, a waypoint has a z too."""
    width = _SPATIAL if _THREE_D.search(text[:_SAMPLE_CHARACTERS]) else _FLAT
    form = "`time x y z`" if width == _SPATIAL else "`time x y`, or `time x y z` below a line `#3D`"
    tracks: dict[str, np.ndarray] = {}
    count = 0
    for line, words in _rows(text):
        place = f"{path}, line {line}"
        check_nodes(len(tracks) + 1, path, line)
        _check_count(count := count + len(words) // width, place)
        if len(words) % width:
            raise InputError(f"{place}: {len(words)} numbers, but BonnMotion's come as {form}")
        numbers = [number_within(word, f"{place}: a value") for word in words]
        rows = [[*numbers[at : at + width], 0.0][:_SPATIAL] for at in range(0, len(numbers), width)]
        if any(later < earlier for earlier, later in pairwise([0, *numbers[::width]])):
            raise InputError(f"{place}: the time goes backwards; BonnMotion's waypoints are {form}")
        tracks[str(len(tracks))] = _from_time_zero(rows)
    return tracks


def read_cooja_positions(path: Path, text: str) -> dict[str, np.ndarray]:
    """As in Cooja, a node jumps to each place at its time. It waits at its first until then."""
    tracks: dict[int, list[list[float]]] = defaultdict(list)
    for count, (line, words) in enumerate(_rows(text), 1):
        place = f"{path}, line {line}"
        _check_count(count, place)
        if len(words) != _COOJA_WORDS or not re.fullmatch(r"\d{1,9}", words[0]):
            raise InputError(f"{place}: a row of Cooja's positions.dat is `node time x y`")
        rows = tracks[int(words[0])]
        check_nodes(len(tracks), path, line)
        time_s = number_within(words[1], f"{place}: the time", 0)
        x, y = (number_within(word, f"{place}: a coordinate") for word in words[2:])
        if rows and time_s < rows[-1][0]:
            raise InputError(f"{place}: the time of node {words[0]} goes backwards")
        if rows and rows[-1][0] < time_s:
            rows.append([time_s, *rows[-1][1:]])
        rows.append([time_s, x, y, 0.0])
    return {str(node): _from_time_zero(rows) for node, rows in sorted(tracks.items())}


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(unfenced(text).split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def _check_count(waypoints: int, place: str) -> None:
    if waypoints > MAX_WAYPOINTS:
        raise TooLargeError(f"{place}: more than the limit of {MAX_WAYPOINTS:,} movements")


def _from_time_zero(rows: list[list[float]]) -> np.ndarray:
    return np.array([[0.0, *rows[0][1:]], *rows] if rows[0][0] else rows)

"""Reads a table of text, however it was saved: any delimiter, title, header or decimal mark."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import QUOTED_CHARACTERS, InputError
from . import summary_rows
from .cells import NUMBER, Column, is_number, split
from .decoding import ENCODING_ADVICE, UNDECODED, read_text
from .layout import SAMPLE_LINES, Layout, Line, find_layout
from .names import node_name, without_zero_decimals
from .units import is_unit_or_blank

_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_THOUSANDS = re.compile(r"[-+]?\d{1,3}([,.'\s]\d{3})+([.,]\d+)?")
_NO_VALUE = ("nan", "na", "n/a", "null", "none")
_PLAIN_DIGITS = str.maketrans("０１２３４５６７８９．－＋％", "0123456789.-+%")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]")

Row = tuple[Any, ...]


class Table(NamedTuple):
    """What a file holds of the columns that were asked for."""

    rows: list[Row]
    """(line number, a value for each column). A missing optional value is None."""
    unread_headings: list[str]


def read_table(
    path: Path,
    columns: Sequence[Column],
    text: str | None = None,
    check: Callable[[Row], object] = lambda row: None,
) -> Table:
    """The file's rows, in the columns' own units. `text` is its content, if already read.

    `check` sees each row as it is read, so that an error of its own spares the rest of the file.
    """
    text = read_text(path) if text is None else text
    if not text.isascii():
        text = _INVISIBLE.sub("", text).replace("\u2212", "-")
    comments: list[Line] = []
    lines = _lines(text, comments)
    first = list(islice(lines, SAMPLE_LINES))
    layout = find_layout(columns, first, comments)
    data = layout.data(path, chain(first, lines))  # first, since it finds the units
    rows = _Converter(path, layout).rows(data, check)
    if not rows:
        raise InputError(f"{path}: no rows of {layout.expected}")
    return Table(rows, layout.unread_headings())


def _lines(text: str, comments: list[Line]) -> Iterator[Line]:
    """The lines that hold something. The comments among them go to `comments`."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("#"):
            comments.append((number, line.lstrip("# \t")))
        elif line.strip(' \t\xa0,;|"') and not line.startswith("```"):
            yield number, line


class _Converter:
    """Turns lines of data into values, and holds them to one decimal mark."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path = path
        self._layout = layout
        self._decimal_marks: dict[str, tuple[int, str]] = {}
        self._scales = {
            c.names[0]: c.units.get(layout.units.get(c.names[0], ""), 1) for c in layout.columns
        }
        self._known: list[dict[str, Any]] = [{} for _ in layout.columns]
        """For each column the values of the cells met so far, most of which come again."""

    def rows(self, lines: Iterable[Line], check: Callable[[Row], object]) -> list[Row]:
        layout = self._layout
        for column in layout.columns:
            if column.share and self._scales[column.names[0]] != 1:
                lines = list(lines)
                if self._holds_fractions(column, lines):
                    self._scales[column.names[0]] = 1
        data: list[tuple[int, list[str]]] = []
        rows: list[Row] = []
        for number, line in lines:
            cells = split(line, layout.delimiter)
            data.append((number, cells))
            if cells == layout.header:
                continue
            try:
                if line.count('"') % 2 and f'{layout.delimiter}"' in layout.delimiter + line:
                    raise ValueError("a quoted value is not closed; remove the line break in it")
                if len(cells) > layout.most_cells:
                    raise ValueError(f"{len(cells)} values, but a row is {layout.expected}")
                rows.append(self._row(number, cells))
            except ValueError as error:
                cause = str(error)
                if summary_rows.opens_like_summary(cells):
                    cause = f"{summary_rows.refusal(cells)} ({cause})"
                elif (
                    not rows
                    and all(map(is_unit_or_blank, cells[:1]))
                    and not any(map(is_number, cells))
                ):
                    cause += "; if this is a row of units, remove it"
                raise InputError(f"{self._path}, line {number}: {cause}") from None
            check(rows[-1])
        if summary := summary_rows.first_summary(data):
            raise InputError(f"{self._path}, line {summary[0]}: {summary_rows.refusal(summary[1])}")
        self._check_decimal_marks()
        return rows

    def _holds_fractions(self, column: Column, lines: list[Line]) -> bool:
        """Shares that never pass 1 are fractions, even under a heading that says %."""
        rows = (split(line, self._layout.delimiter) for _, line in lines)
        own = (cell for row in rows for c, cell in self._layout.cells(row) if c is column)
        return all(float(cell.replace(",", ".")) <= 1 for cell in own if NUMBER.fullmatch(cell))

    def _row(self, line: int, cells: list[str]) -> Row:
        row: list[Any] = [line]
        for (column, cell), known in zip(self._layout.cells(cells), self._known, strict=True):
            if cell not in known:
                known[cell] = self._value(column, cell, line)
            row.append(known[cell])
        return tuple(row)

    def _value(self, column: Column, cell: str, line: int) -> Any:
        name = column.names[0]
        if not column.numeric:
            cell = without_zero_decimals(node_name(cell))
        if not cell or (column.optional and cell.lower() in _NO_VALUE):
            if not column.optional:
                raise ValueError(f"{name} is missing; a row is {self._layout.expected}")
            return None
        if column.numeric:
            return self._number(column, cell, line)
        if UNDECODED in cell:
            raise ValueError(f"the {name} {cell!r} {ENCODING_ADVICE}")
        return cell

    def _number(self, column: Column, cell: str, line: int) -> float:
        name = column.names[0]
        if not cell.isascii():
            cell = cell.translate(_PLAIN_DIGITS)
        percent = column.share and cell.endswith("%")
        digits = cell[:-1].rstrip() if percent else cell
        value = float(digits.replace(",", ".")) if NUMBER.fullmatch(digits) else math.nan
        if not math.isfinite(value):
            hint = "; write it without a thousands separator" if _THOUSANDS.fullmatch(cell) else ""
            raise ValueError(f"{name} is {cell[:QUOTED_CHARACTERS]!r}, which is not a number{hint}")
        if "," in digits:
            doubtful = _MAYBE_THOUSANDS.fullmatch(digits) and not column.share
            self._decimal_marks.setdefault("doubtful" if doubtful else ",", (line, cell))
        elif "." in digits:
            self._decimal_marks.setdefault(".", (line, cell))
        value /= 100 if percent else 1 / self._scales[name]
        if column.share and not 0 <= value <= 1:
            raise ValueError(f"{name} is {cell}, but must be from 0 to 1, or end in %")
        return value

    def _check_decimal_marks(self) -> None:
        path, marks = self._path, self._decimal_marks
        if "," in marks and "." in marks:
            (line, cell), (other_line, other) = marks[","], marks["."]
            raise InputError(
                f"{path}, line {line}: {cell} has a decimal comma, but line {other_line} has "
                f"{other}; use one decimal mark, and no thousands separator"
            )
        if "doubtful" in marks and "," not in marks:
            line, cell = marks["doubtful"]
            raise InputError(
                f"{path}, line {line}: {cell} may be {cell.replace(',', '.')} or "
                f"{cell.replace(',', '')}; write it as one of these"
            )

"""Reads a table of text, however it was saved: any delimiter, title, header or decimal mark."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from .text import ENCODING_ADVICE, UNDECODED, read_text

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Column:
    """A column, by the names that a header may give it. Its place counts where there is none."""

    names: tuple[str, ...]
    numeric: bool = False
    optional: bool = False
    share: bool = False
    """A number from 0 to 1, or a percentage."""


def read_table(path: Path, columns: Sequence[Column]) -> list[tuple[Any, ...]]:
    """Rows of (line number, a value for each column). A missing optional value is None."""
    lines = [
        (number, line)
        for number, line in enumerate(read_text(path).replace("\u2212", "-").split("\n"), 1)
        if line.strip(' \t\xa0,;|"')
    ]
    # A header that is commented out still names the columns.
    comments = [(n, line.lstrip("# ")) for n, line in lines[:_SAMPLE_LINES] if _is_comment(line)]
    lines = [(number, line) for number, line in lines if not _is_comment(line)]
    sample = lines[:_SAMPLE_LINES]
    layouts = [_Layout(columns, delimiter, sample, comments) for delimiter in _DELIMITERS]
    layout = max(layouts, key=lambda each: each.score)
    rows = list(layout.rows(path, lines))
    if not rows:
        raise InputError(f"{path}: no rows of {layout.expected}")
    return rows


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.partition(" #")[0].split())
    try:
        quoted = '"' in line and next(
            csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        )
    except csv.Error:
        quoted = False
    cells = [cell.strip() for cell in quoted or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _word(heading: str) -> str:
    """Without its case, its punctuation and any unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", heading.lower())


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.removesuffix("%").rstrip()))


class _Layout:
    """One guess at the delimiter, with the header and the width of a row that go with it."""

    def __init__(
        self,
        columns: Sequence[Column],
        delimiter: str,
        sample: list[tuple[int, str]],
        comments: list[tuple[int, str]],
    ) -> None:
        self._columns = columns
        self._delimiter = delimiter
        self._places: list[int | None] = list(range(len(columns)))
        self._most_cells = len(columns)
        self._header_line = 0
        self._header: list[str] = []
        self._decimal_marks: dict[str, tuple[int, str]] = {}
        self.expected = " ".join(f"[{c.names[0]}]" if c.optional else c.names[0] for c in columns)

        split = [(number, _split(line, delimiter)) for number, line in sample]
        for number, cells in split + [(0, _split(line, delimiter)) for _, line in comments]:
            if self._take_header(cells) and (number or self._fits(split[-1][1] if split else [])):
                self._header_line, self._header = number, cells
                break
            self._places, self._most_cells = list(range(len(columns))), len(columns)
        data = [cells for number, cells in split if number > self._header_line]
        fitting = [cells for cells in data if self._fits(cells)]
        self.score = (bool(self._header) and len(self._header) > 1, len(fitting), len(self._header))
        self._width = Counter(map(len, fitting or data or [[]])).most_common(1)[0][0]
        self._numbered = len(data) > 2 and all(_is_number(c[0]) for c in fitting[1:])

    def _take_header(self, cells: list[str]) -> bool:
        if self._delimiter == " ":
            cells = [cell for cell in cells if not re.fullmatch(r"[(\[].*[)\]]", cell)]
        words = [_word(cell) for cell in cells]
        self._most_cells = len(words)
        self._places = [
            next((words.index(name) for name in map(_word, column.names) if name in words), None)
            for column in self._columns
        ]
        if self._places[0] is None and not self._columns[0].numeric and 0 not in self._places:
            self._places[0] = 0  # the first column names the row, under whatever heading
        return bool(words) and all(
            place is not None or column.optional
            for place, column in zip(self._places, self._columns, strict=True)
        )

    def _cells(self, cells: list[str]) -> Iterator[tuple[Column, str]]:
        for column, place in zip(self._columns, self._places, strict=True):
            yield column, cells[place] if place is not None and place < len(cells) else ""

    def _fits(self, cells: list[str]) -> bool:
        return len(cells) <= self._most_cells and all(
            (_is_number(cell) or not column.numeric) if cell else column.optional
            for column, cell in self._cells(cells)
        )

    def _is_title(self, cells: list[str]) -> bool:
        """Whether a line above the data is a title or an unknown header, and not a mistyped row."""
        if len(cells) > 1 and _is_number(cells[0]):
            return False
        if self._fits(cells):  # two words fit a list of edges
            return self._numbered and not any(map(_is_number, cells))
        return len(cells) != self._width or not any(map(_is_number, cells[1:]))

    def _refuse_partial_header(self, cells: list[str], place: str) -> None:
        """Under `id x z`, reading by place would take z for y."""
        words = set(map(_word, cells))
        lacking = [c for c in self._columns if not words & set(map(_word, c.names))]
        if len(self._columns) - len(lacking) >= 2:
            names = ", ".join(column.names[0] for column in lacking if not column.optional)
            raise InputError(f"{place}: the header has no column {names}")

    def rows(self, path: Path, lines: list[tuple[int, str]]) -> Iterator[tuple[Any, ...]]:
        """The data rows, converted."""
        started = False
        for number, line in lines:
            cells = _split(line, self._delimiter)
            if number <= self._header_line or cells == self._header:
                continue
            if not started and not self._header and self._is_title(cells):
                self._refuse_partial_header(cells, f"{path}, line {number}")
                continue
            started = True
            try:
                if len(cells) > self._most_cells:
                    raise ValueError(f"{len(cells)} values, but a row is {self.expected}")
                yield (number, *[self._value(c, cell, number) for c, cell in self._cells(cells)])
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
        self._check_decimal_marks(path)

    def _value(self, column: Column, cell: str, line: int) -> Any:
        name = column.names[0]
        if not cell or (column.optional and cell.lower() in ("nan", "na", "n/a", "null", "none")):
            if not column.optional:
                raise ValueError(f"{name} is missing; a row is {self.expected}")
            return None
        if not column.numeric:
            if UNDECODED in cell:
                raise ValueError(f"the {name} {cell!r} {ENCODING_ADVICE}")
            return re.sub(r"^(\d+)[.,]0+$", r"\1", cell)  # a spreadsheet's 7.0 is node 7
        percent = column.share and cell.endswith("%")
        digits = cell[:-1].rstrip() if percent else cell
        value = float(digits.replace(",", ".")) if _NUMBER.fullmatch(digits) else math.nan
        if not math.isfinite(value):
            raise ValueError(f"{name} is {cell[:40]!r}, which is not a number")
        if "," in digits:
            doubtful = _MAYBE_THOUSANDS.fullmatch(digits) and not column.share
            self._decimal_marks.setdefault("doubtful" if doubtful else ",", (line, cell))
        elif "." in digits:
            self._decimal_marks.setdefault(".", (line, cell))
        value /= 100 if percent else 1
        if column.share and not 0 <= value <= 1:
            raise ValueError(f"{name} is {cell}, but must be from 0 to 1, or end in %")
        return value

    def _check_decimal_marks(self, path: Path) -> None:
        marks = self._decimal_marks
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

"""Finds a table's delimiter, its header, its units, and where its data begins."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from ...errors import InputError
from .cells import Column, is_bracketed, is_number, split, word
from .units import is_unit_or_blank, is_units_row, stated_unit

Line = tuple[int, str]

_DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLE_LINES = 200  # enough to tell a layout, and quick on a file of any size
_HEADER_LINES = 10  # a header may stand below a title of some lines
_QUOTED_HEADER = 120  # characters, in a message
_OTHER_QUANTITY = re.compile(
    r"lat(itude)?|lo?ng?|longitude|time(s|ms|stamp)?|date(time)?|channel|(mean)?rssi|lqi|snr|etx"
    r"|distance|cost"
)


def find_layout(columns: Sequence[Column], lines: list[Line], comments: list[Line]) -> "Layout":
    """The layout under which the file's first lines make most sense."""
    sample = lines[:SAMPLE_LINES]
    comments = comments[:SAMPLE_LINES]
    layouts = [Layout(columns, delimiter, sample, comments) for delimiter in _DELIMITERS]
    return max(layouts, key=lambda layout: layout.score)


class Layout:
    """One guess at the delimiter, with the header and the width of a row that go with it."""

    def __init__(
        self, columns: Sequence[Column], delimiter: str, sample: list[Line], comments: list[Line]
    ) -> None:
        self.columns = columns
        self.delimiter = delimiter
        self.places: list[int | None] = list(range(len(columns)))
        self.most_cells = len(columns)
        self.header: list[str] = []
        self.units: dict[str, str] = {}
        """By a column's first name, the unit that the file states for it."""
        self.expected = " ".join(f"[{c.names[0]}]" if c.optional else c.names[0] for c in columns)
        self._header_line = 0
        self._sample = [(number, split(line, delimiter)) for number, line in sample]
        self._comments = [(number, split(line, delimiter)) for number, line in comments]
        self._find_header()

        data = [cells for number, cells in self._sample if number > self._header_line]
        fitting = [cells for cells in data if self._fits(cells)]
        self._any_fits = bool(fitting)
        self._width = Counter(map(len, fitting or data or [[]])).most_common(1)[0][0]
        self._numbered = len(data) > 2 and all(is_number(c[0]) for c in fitting[1:])
        partly_headed = not self.header and any(
            len(cells) == self._width and len(self._named(cells)) > 1
            for cells in data[:_HEADER_LINES]
        )
        self.score = (
            len(self.header) > 1,
            partly_headed,
            len(fitting),
            len(self.header),
            not fitting and self._width > 1,
        )

    def cells(self, cells: list[str]) -> Iterator[tuple[Column, str]]:
        """Each column with its cell of a row."""
        for column, place in zip(self.columns, self.places, strict=True):
            yield column, cells[place] if place is not None and place < len(cells) else ""

    def unread_headings(self) -> list[str]:
        """The headings of the columns that nobody asked for."""
        headings = enumerate(self._headings(self.header))
        return [heading for place, heading in headings if heading and place not in self.places]

    def data(self, path: Path, lines: Iterator[Line]) -> Iterator[Line]:
        """The lines from the first row of data on. Takes the units from those above it."""
        self._take_units(self._headings(self.header), f"{path}, line {self._header_line or 1}")
        for number, line in lines:
            cells, place = split(line, self.delimiter), f"{path}, line {number}"
            if number <= self._header_line or cells == self.header:
                continue
            if not self.header:
                self._refuse_partial_header(cells, place)
            if units := self._as_units_row(cells):
                self._take_units(units, place)
            elif self.header or not self._is_title(cells):
                self._refuse_partial_header_in_comment(path, number)
                return chain([(number, line)], lines)
            elif len(headings := self._headings(cells)) == self._width > 1:
                self._take_units(headings, place)
        return iter(())

    def _find_header(self) -> None:
        """A header that is commented out still names the columns."""
        rows = [cells for _, cells in self._sample]
        for number, cells in self._sample + [(0, cells) for _, cells in self._comments]:
            headings = self._headings(cells)
            places = self._places_under(headings)
            if places is None or (number and self._is_data(cells)):
                continue
            self.places, self.most_cells = places, len(headings)
            wordy = self.delimiter == " " and len(headings) > len(self._named(headings)) + 1
            if number and not wordy:
                fits = True
            else:
                fits = any(map(self._fits, rows[-1:])) and rows[-1] != cells
                fits = fits or (number > 0 and len(headings) == len(rows[-1]))
            if fits:
                self._header_line, self.header = number, cells
                return
            self.places, self.most_cells = list(range(len(self.columns))), len(self.columns)

    def _headings(self, cells: list[str]) -> list[str]:
        """Between spaces, `x (m)` is one heading."""
        headings: list[str] = []
        for cell in cells:
            if self.delimiter == " " and headings and (is_bracketed(cell) or cell == "%"):
                headings[-1] += f" {cell}"
            else:
                headings.append(cell)
        return headings

    def _named(self, headings: list[str]) -> dict[int, int]:
        """For each column that the headings name, by its number, its place among them."""
        words = [word(heading) for heading in headings]
        named = {}
        for index, column in enumerate(self.columns):
            if places := [words.index(name) for name in column.words if name in words]:
                named[index] = places[0]
        return named

    def _places_under(self, headings: list[str]) -> list[int | None] | None:
        """Each column's place, if these headings name all that are needed."""
        named = self._named(headings)
        if named and not self.columns[0].numeric and 0 not in named.values():
            prose = self.delimiter == " " and [word(headings[p]) for p in named.values()] == ["to"]
            if not prose and not _OTHER_QUANTITY.fullmatch(word(headings[0])):
                named.setdefault(0, 0)  # the first column names the row, under whatever heading
        if self._missing(named):
            return None
        return [named.get(index) for index in range(len(self.columns))]

    def _missing(self, named: dict[int, int]) -> list[str]:
        return [c.names[0] for i, c in enumerate(self.columns) if not (c.optional or i in named)]

    def _fits(self, cells: list[str]) -> bool:
        return len(cells) <= self.most_cells and all(
            (is_number(cell) or not column.numeric) if cell else column.optional
            for column, cell in self.cells(cells)
        )

    def _is_data(self, cells: list[str]) -> bool:
        """Whether a line with a column's name in it is a link of a node named `source` or `v`."""
        if not self._fits(cells):
            return False
        if any(map(is_number, cells)):
            return True
        in_full = len(self._named(cells)) == len(cells) and min(map(len, cells)) > 1
        if in_full and cells == next(row for _, row in self._sample if self._fits(row)):
            return False
        return any(cell in row for _, row in self._sample if row != cells for cell in cells)

    def _is_title(self, cells: list[str]) -> bool:
        """Whether a line above the data is a title or an unknown header, and not a mistyped row."""
        if len(cells) > 1 and is_number(cells[0]):
            return False
        if self._fits(cells):  # two words fit a list of edges
            return self._numbered and not any(map(is_number, cells))
        return len(cells) != self._width or not any(map(is_number, cells[1:]))

    def _refuse_partial_header(self, cells: list[str], place: str) -> None:
        """Unknown headings are read by place, but under `id x z` that would take z for y."""
        if any(map(is_number, cells)) or self._is_data(cells):
            return
        headings = self._headings(cells)
        named = self._named(headings)
        if len(headings) == self._width:
            lacking = (
                len(named) > 1
                or not self._any_fits
                or any(index != at for index, at in named.items())
                or any(_OTHER_QUANTITY.fullmatch(word(heading)) for heading in headings)
                or (named and not self._is_title(cells))
            )
        else:
            lacking = len(named) > 1 and (self.delimiter != " " or len(named) == len(headings))
        if lacking:
            self._refuse_header(headings, place)

    def _refuse_partial_header_in_comment(self, path: Path, first_row: int) -> None:
        for number, cells in [] if self.header else self._comments:
            headings = self._headings(cells)
            if number < first_row and len(self._named(headings)) == len(headings) == self._width:
                self._refuse_header(headings, f"{path}, line {number}")

    def _refuse_header(self, headings: list[str], place: str) -> None:
        if missing := self._missing(self._named(headings)):
            raise InputError(
                f"{place}: the header has no column {', '.join(missing)}; it has "
                f"{', '.join(headings)[:_QUOTED_HEADER]}, and a row is {self.expected}"
            )

    def _as_units_row(self, cells: list[str]) -> list[str] | None:
        """The row's cells under their columns, if it is a row of units."""
        numeric = sorted(
            place
            for column, place in zip(self.columns, self.places, strict=True)
            if column.numeric and place is not None and place < self._width
        )
        if self.delimiter == " " and len(cells) == len(numeric) < self._width:
            if not all(map(is_unit_or_blank, cells)):
                return None
            given = dict(zip(numeric, cells, strict=True))  # spaces cannot mark an empty cell
            cells = [given.get(place, "") for place in range(self._width)]
        numeric_cells = [cell for column, cell in self.cells(cells) if column.numeric]
        return cells if is_units_row(cells, numeric_cells) else None

    def _take_units(self, cells: list[str], place: str) -> None:
        for column, cell in self.cells(cells):
            name, unit = column.names[0], stated_unit(cell, column) if column.units else None
            if unit and unit not in column.units:
                raise InputError(
                    f"{place}: the unit of {name} is {cell!r}, but must be one of "
                    f"{', '.join(column.units)}"
                )
            if unit and self.units.setdefault(name, unit) != unit:
                raise InputError(
                    f"{place}: the unit of {name} is {unit} here, but {self.units[name]} above"
                )

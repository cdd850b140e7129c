"""The parts of a table: its columns, and the cells of a line."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Column:
    """A column, by the names that a header may give it. Its place counts where there is none."""

    names: tuple[str, ...]
    numeric: bool = False
    optional: bool = False
    share: bool = False
    """A number from 0 to 1, or a percentage."""
    units: Mapping[str, float] = field(default_factory=dict)
    """The units that a file may state, the column's own first, each with its size in that one."""

    @cached_property
    def words(self) -> list[str]:
        """The headings that mean this column, as `word` gives them."""
        plain = [word(name) for name in self.names]
        return plain + [name + word(unit) for name in plain for unit in self.units]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, trimmed, without the empty ones at its end."""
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


def word(heading: str) -> str:
    """Without its case, its punctuation and any unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", heading.lower())


def is_number(cell: str) -> bool:
    """Whether the cell is a number or a percentage, with either decimal mark."""
    return bool(NUMBER.fullmatch(cell.removesuffix("%").rstrip()))


def is_bracketed(cell: str) -> bool:
    """Whether the cell is like `(m)` or `[dBm]`."""
    return bool(re.fullmatch(r"[(\[].*[)\]]", cell))

"""The units that a table states, in its headings or in a row below them."""

import re
from collections.abc import Sequence

from .cells import Column, is_bracketed, is_number

METRES = {"m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048, "in": 0.0254}
DBM = {"dbm": 1, "db": 1}
SHARE = {"ratio": 1, "percent": 0.01}

_SPELLINGS = {
    "m": "m|met(er|re)s?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "ft": "ft|feet|foot",
    "in": "in|inch(es)?",
    "dbm": "dbm",
    "db": "db",
    "ratio": r"ratio|fraction|share|probability|0 ?(-|–|\.\.+|to) ?1",
    "percent": r"%|per ?cent(age)?|pct|0 ?(-|–|\.\.+|to) ?100 ?%?",
    "degrees": "°|deg(rees?)?",
    "pixels": "px|pixels?",
    "miles": "mi|miles?",
    "yards": "yd|yards?",
    "watts": "[munpµ]?w|(milli)?watts?",
    "dbw": "dbw",
}
_NO_UNIT = re.compile(
    r"[-–—=:/#]*|n/?a|none|units?:?|unitless|(node ?)?id|name|node|text|str(ing)?|int(eger)?|float"
    r"|number|count|frames|packets|utc|iso ?8601|date(time)?|yyyy.*",
    re.IGNORECASE,
)


def _unit(text: str) -> str | None:
    text = re.sub(r"^in ", "", text.strip("()[] ").lower())
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, text)), None)


def stated_unit(cell: str, column: Column) -> str | None:
    """The unit in a cell such as `cm`, `x (cm)`, `x_cm` or `pdr %`."""
    ending = re.search(r"[(\[].*|%$|(?<=[\W_])[^\W_]+$", cell)
    joined = (cell[len(name) :] for name in column.names if cell.lower().startswith(name))
    return next(filter(None, map(_unit, [cell, ending[0] if ending else "", *joined])), None)


def is_unit_or_blank(cell: str) -> bool:
    """Whether the cell could stand in a row of units."""
    return bool(_unit(cell) or _is_blank(cell))


def _is_blank(cell: str) -> bool:
    return bool(_NO_UNIT.fullmatch(cell)) or is_bracketed(cell)


def is_units_row(cells: Sequence[str], numeric_cells: Sequence[str]) -> bool:
    """Whether a row only describes its columns. `m,s` is a link, and `roof,-,-` a faulty row."""
    if any(map(is_number, cells)) or not all(map(is_unit_or_blank, numeric_cells)):
        return False
    return any(map(_unit, numeric_cells)) or all(map(_is_blank, cells))

"""Tells a row of totals or averages from a row about a node."""

import re
from collections import Counter

from ...errors import QUOTED_CHARACTERS
from .cells import is_number

_TOTAL = (
    r"(grand |sub-? ?)?totals?|sum|summary|overall|average|avg|mean|median"
    r"|summe|gesamt|mittelwert|moyenne|somme|totale|promedio|итого|合计|合計"
)
_LABEL = re.compile(rf"({_TOTAL})( \(.*\))? ?:?", re.IGNORECASE)
_OPENING = re.compile(rf"({_TOTAL}|count|min(imum)?|max(imum)?|std(ev)?)(?![\w-])", re.IGNORECASE)


def _label(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def refusal(cells: list[str]) -> str:
    """What to tell the user of this summary row."""
    label = _label(cells)[:QUOTED_CHARACTERS]
    return f"{label!r} is a summary row; remove it, or rename the node if it is one"


def opens_like_summary(cells: list[str]) -> bool:
    """The test for a row that is no valid data."""
    return bool(_OPENING.match(_label(cells)))


def first_summary(rows: list[tuple[int, list[str]]]) -> tuple[int, list[str]] | None:
    """Among rows that are valid data, one like `Mean,2.5,0.8`.

    A node may be called `sum`: it then comes up again, or has a link to a name that does.
    """
    suspects = [row for row in rows if _LABEL.fullmatch(_label(row[1]))]
    uses = Counter(cell for _, cells in rows for cell in cells) if suspects else Counter()
    for line, cells in suspects:
        if all(uses[cell] == 1 for cell in cells[:2] if cell and not is_number(cell)):
            return line, cells
    return None

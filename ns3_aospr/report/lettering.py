"""Measures and wraps the names in a figure or a table, which may be of any length."""

import re
from collections.abc import Callable
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

LABEL_PT, SMALL_PT = 10, 9  # titles and axes; legends and names. Both are legible in one column
LINE_INCHES = 0.16  # the height of a line of small text
_ANY_LINES = 1000
_MEASURED_PT = 100  # large, so that rounding to pixels does not count
# A line may end before a +, or after a space, a comma, a colon, a / or a >; but not inside a code.
_PIECES = re.compile(r"\+?(?:\[U\+\w+\]|[^+ ,:/>])*[ ,:/>]?")


def width_pt(text: str, size_pt: float = SMALL_PT) -> float:
    """The width of the text's longest line."""
    return size_pt * max(sum(map(_width_em, line)) for line in text.split("\n"))


def legible(text: str) -> str:
    """On one line. A character that the font lacks is given by its code, since boxes look alike."""
    font = get_font(findfont(FontProperties()))
    return "".join(
        character if font.get_char_index(ord(character)) else f"[U+{ord(character):04X}]"
        for character in " ".join(text.splitlines())
    )


def wrapped(
    text: str, room_pt: float, size_pt: float = SMALL_PT, most_lines: int = _ANY_LINES
) -> str:
    """The text in lines that fit. Beyond `most_lines`, its middle is left out."""
    lines = in_lines(legible(text), room_pt, lambda part: width_pt(part, size_pt), most_lines)
    return "\n".join(lines)


def in_lines(text: str, room: float, width: Callable[[str], float], most_lines: int) -> list[str]:
    """The same under any measure of width. A name is cut between its parts, where it can be."""
    lines = [""]
    for piece in _PIECES.findall(text):
        for part in [piece] if width(piece.rstrip()) <= room else piece:
            if lines[-1] and width((lines[-1] + part).rstrip()) > room:
                lines.append("")
            lines[-1] += part
    if len(lines) > most_lines:
        lines = [*lines[: most_lines - 2], "…", lines[-1]]
    return [line.rstrip() for line in lines]


@cache
def _width_em(character: str) -> float:
    font = FontProperties(size=_MEASURED_PT)
    width, _, _ = text_to_path.get_text_width_height_descent(character, font, ismath=False)
    return width / _MEASURED_PT

"""What makes two spellings of a node's name the same, and what makes them suspiciously alike."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_MOST_DIGITS = 20  # of a number in a name: those of a 64-bit address
_JOINERS = "\u200c\u200d"
_STRAY_JOINER = re.compile(f"(?<![^\0-\u024f])[{_JOINERS}]+|[{_JOINERS}]+(?![^\0-\u024f])")


def node_name(spelling: object) -> str:
    """A name with its accents composed, single spaces, and no character that cannot be seen.

    The joiners of emoji and of scripts such as Persian stay, since they change what is drawn.
    """
    if isinstance(spelling, float) and spelling.is_integer():
        return str(int(spelling))
    text = str(spelling)
    if not (text.isascii() and text.isprintable()):
        text = "".join(filter(_shows, _COLOUR_CODE.sub("", text)))
        text = unicodedata.normalize("NFC", _STRAY_JOINER.sub("", text))
    return " ".join(text.split())


def _shows(character: str) -> bool:
    if character.isspace() or character in _JOINERS:
        return True
    return unicodedata.category(character) not in ("Cc", "Cf")


def without_zero_decimals(name: str) -> str:
    """A spreadsheet's 7.0 is node 7."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name) if name.endswith("0") else name


def lookalikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in case, width, punctuation or leading zeros."""
    groups = defaultdict(list)
    for name in names:
        plain = unicodedata.normalize("NFKC", name).casefold().strip('.,;:" ')
        plain = re.sub(r"[\s_\u2010-\u2015-]+", " ", re.sub(f"[{_JOINERS}\ufe0f]", "", plain))
        groups[plain.lstrip("0") if plain.isdecimal() else plain].append(name)
    return [group for group in groups.values() if len(group) > 1]


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sorted, with node 9 before node 10."""
    return sorted(
        names, key=lambda name: (re.sub(r"\d+", lambda m: m[0].zfill(_MOST_DIGITS), name), name)
    )

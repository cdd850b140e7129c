"""What the readers of XML, JSON and GML share."""

import json
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import QUOTED_CHARACTERS, InputError
from ...limits import MAX_NUMBER
from .cells import NUMBER

_OPENING_CHARACTERS = 4000  # room for some comments above the first brace
_STRING = r'"(?:[^"\\\n]|\\.)*"?'
_COMMENT = r"//.*|/\*[\s\S]*?(?:\*/|\Z)"
_LAST_COMMA = r",(?=\s*[\]}])"


def unfenced(text: str) -> str:
    """Without the fence lines that come with text copied from Markdown."""
    return re.sub(r"(?m)^```.*", "", text) if "```" in text else text


def is_json(text: str) -> bool:
    """Whether the text opens like a JSON object, or a list of them, perhaps below comments."""
    text = re.sub(r"(?m)^ *(//|/\*).*", "", text[:_OPENING_CHARACTERS])
    return bool(re.match(r'\s*(\[\s*)?\{\s*["“\'}]|\s*\[\s*\]\s*$', text))


def safe_xml(path: Path, text: str) -> str:
    """The XML for a parser. Its declaration goes, since it is decoded already; its lines stay."""
    if "<!ENTITY" in text:
        raise InputError(f"{path}: XML entity definitions are not read")
    return re.sub(r"^(\s*)<\?xml.*?\?>", r"\1", unfenced(text))


def parse_json(path: Path, text: str) -> Any:
    """Also takes the comments and last commas of JSON that was typed. Raises InputError."""
    text = unfenced(text)
    try:
        with suppress(json.JSONDecodeError):
            return json.loads(text)
        return json.loads(_without(_LAST_COMMA, _without(_COMMENT, text)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or a number too long") from None


def _without(pattern: str, text: str) -> str:
    """Drops the pattern wherever it is outside JSON's strings. Every line keeps its number."""
    return re.sub(f"({_STRING})|{pattern}", lambda m: m[1] or "\n" * m[0].count("\n"), text)


def number_within(
    value: object, what: str, low: float = -MAX_NUMBER, high: float = MAX_NUMBER
) -> float:
    """A number, or one written as text. `what` names it, with its place, for the error."""
    text = str(value).strip().replace("\u2212", "-")
    number = float(text) if NUMBER.fullmatch(text) and "," not in text else math.nan
    if not low <= number <= high:
        found = "is missing" if value is None else f"is {text[:QUOTED_CHARACTERS]!r}"
        raise InputError(f"{what} {found}, but should be a number from {low:g} to {high:g}")
    return number

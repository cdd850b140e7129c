"""The values of a sweep's keys, which study.json holds as they are spelt on a command line."""

import math
from collections.abc import Sequence
from typing import Any

from ..scenario.files.loading import format_value, parse_value

_TEXT_KEYS = ("name", "description", "topology.file", "topology.site", "noise.file")


def typed_values(key: str, texts: Sequence[str]) -> dict[str, Any]:
    """What each text stands for in a table: all numbers, all booleans, or else all the texts.

    A column has one type, so that it can be sorted, and different texts stay different values.
    """
    values = [parse_value(text) for text in texts]
    numbers = all(type(value) in (int, float) and math.isfinite(value) for value in values)
    booleans = all(type(value) is bool for value in values)
    # We never spell a number as 1e3 or 0x10, so such a text is a name.
    spelt_by_us = [format_value(value) for value in values] == [text.lower() for text in texts]
    typed = (numbers or booleans) and spelt_by_us and len(set(values)) == len(texts)
    return dict(zip(texts, values if typed and key not in _TEXT_KEYS else texts, strict=True))


def spelling(key: str, texts: Sequence[str], value: Any) -> str:
    """The text that a table's value came from: 1, where a column of 0.5 and 1 holds 1.0."""
    return next(text for text, own in typed_values(key, texts).items() if own == value)

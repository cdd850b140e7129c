"""Finds NaN and infinity in a scenario, also in the free-form tables that no schema describes."""

import math
from collections.abc import Iterator
from typing import Any


def not_finite(value: Any, key: str = "") -> Iterator[tuple[str, float]]:
    """Each such number, with its dotted key. The options of a user's class are its own affair."""
    if key.endswith(".options"):
        return
    if isinstance(value, float) and not math.isfinite(value):
        yield key, value
    elif isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from not_finite(item, f"{key}.{step}" if key else str(step))

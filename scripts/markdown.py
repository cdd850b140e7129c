"""The tables that the scripts print, in the form that the docs hold them."""

import math
from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from ns3_aospr.results.comparison import interval


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table under its title."""
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def with_interval(values: ArrayLike, digits: int = 1, sign: str = "") -> str:
    """The mean, and the half-width of its 95% interval."""
    mean, half = interval(values)
    return f"{mean:{sign}z.{digits}f}" + ("" if math.isnan(half) else f" ±{half:.{digits}f}")

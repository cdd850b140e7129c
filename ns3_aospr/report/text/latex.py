"""A result's tables as table.tex, which needs only booktabs and fits the page."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ...errors import QUOTED_CHARACTERS
from ...results.comparison import Comparison
from ...results.folders import TABLE_FILE
from ...results.result import Result
from ...results.storage import atomically
from ...results.worst_cases import WorstCases
from ...sim.score.scores import SCORES
from ...sim.score.scores.regret import DOUBT
from ..lettering import in_lines
from .tables import Table, heading_lines, tables_of
from .tex_text import UNKNOWN_MACRO, printed_width, tex_text, unknown_characters
from .worst_cases import worst_tables

# Widths are in digits of \small text, which are half an em wide.
_PAGE_WIDTH = 73  # the 345 pt of the article class
_GAP = 2  # between columns
_LABELS_WIDTH = 40  # the most that the columns of names take together
_CELL_WIDTH = 30  # the most for any one column
_CAPTION_WORD_WIDTH = 15
_PAGE_LINES = 34  # of a table's body, which leaves room for its caption and headings
_MOST_WAITING = 12  # LaTeX stops with an error if too many floats wait for a page
_MINUS = re.compile(r"^-(?=[\d.]+( |$))")  # before a number, and not before a name

_START = rf"""% Written by `aospr report --latex`, which overwrites it.
% \input this file in a document that has \usepackage{{booktabs}}, or compile it by itself.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\aosprend{{}}\else
\documentclass{{article}}\usepackage{{booktabs}}\def\aosprend{{\end{{document}}}}\begin{{document}}\fi
% A character that pdflatex lacks is printed as its code, #1. With a font that has it, print #2.
\providecommand{{{UNKNOWN_MACRO}}}[2]{{[U+#1]}}
"""


def write_latex(stored: Result | Comparison | WorstCases, folder: Path) -> list[str]:
    """Returns any warnings."""
    tex = as_latex(stored)
    with atomically(folder / TABLE_FILE) as draft:
        draft.write_text(tex, encoding="utf-8")
    if unknown := unknown_characters(tex):
        shown = "".join(unknown)[:QUOTED_CHARACTERS]
        return [
            f"{TABLE_FILE}: pdflatex has no glyph for {shown!r}, so it prints "
            "their codes; the file's first lines say how to change that"
        ]
    return []


def stale_latex(comparison: Comparison | WorstCases) -> list[str]:
    """Warns of a table.tex from before the study grew. It is left alone: it may hold edits."""
    path = comparison.folder / TABLE_FILE
    if path.read_bytes() == as_latex(comparison).encode():
        return []
    return [f"{path} differs from the study as it is now; aospr report --latex writes it again"]


def as_latex(stored: Result | Comparison | WorstCases) -> str:
    """Each table is cut into as many floats as it needs, and each repeats the names."""
    subject = "" if isinstance(stored, Result) else f"{stored.scenario.name}: "
    tables = worst_tables(stored) if isinstance(stored, WorstCases) else tables_of(stored)
    floats = [tex for table in tables for tex in _floats(table, subject)]
    for index in range(_MOST_WAITING, len(floats), _MOST_WAITING):
        floats[index] = f"\\clearpage\n{floats[index]}"
    return "\n".join([_START, *floats, "\\aosprend\n"])


def _floats(table: Table, subject: str) -> Iterator[str]:
    signed = [[_MINUS.sub("−", cell) for cell in row] for row in table.rows]
    table = dataclasses.replace(table, rows=signed)
    widths = _widths(table)
    parts = list(itertools.product(_column_groups(table, widths), _row_groups(table, widths)))
    for number, (columns, rows) in enumerate(parts, 1):
        part = f" ({number} of {len(parts)})" if len(parts) > 1 else ""
        caption = f"{subject}{table.title}{part}."
        if table.note_is_for_all or _shows_regret(table, columns):
            caption += f" {table.note}"
        alignment = "".join("l" if column < table.labels else "r" for column in columns)
        headings = [_heading(table, column, widths[column]) for column in columns]
        body = [[_cell(table, c, row[c], widths[c]) for c in columns] for row in rows]
        yield "\n".join(
            [
                r"\begin{table*}[tp]",
                r"\centering\sloppy\small\setlength{\tabcolsep}{4pt}\setlength{\belowcaptionskip}{4pt}",
                rf"\caption{{{_caption(caption)}}}",
                rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
                r"\toprule",
                _row(headings),
                r"\midrule",
                *map(_row, body),
                r"\bottomrule",
                r"\end{tabular}",
                "\\end{table*}\n",
            ]
        )


def _widths(table: Table) -> list[int]:
    """The widest column of names gives way, until they leave room for the scores."""
    widths = []
    for column, heading in enumerate(table.headings):
        lines = [line for row in table.rows for line in row[column].split("\n")]
        widest = max(map(printed_width, [*heading_lines(heading), *lines]))
        widths.append(min(math.ceil(widest), _CELL_WIDTH))
    names = widths[: table.labels]
    while sum(names) > _LABELS_WIDTH:
        names[names.index(max(names))] -= 1
    return names + widths[table.labels :]


def _column_groups(table: Table, widths: list[int]) -> list[list[int]]:
    names = list(range(table.labels))
    blocks: list[list[int]] = []  # of columns that stay together
    for column in range(table.labels, len(widths)):
        if table.headings[column] == SCORES[DOUBT].heading:
            blocks[-1].append(column)
        else:
            blocks.append([column])
    groups = [names + blocks[0]]
    for columns in blocks[1:]:
        if sum(widths[column] + _GAP for column in groups[-1] + columns) - _GAP > _PAGE_WIDTH:
            groups.append([*names])
        groups[-1] += columns
    return groups


def _row_groups(table: Table, widths: list[int]) -> list[list[list[str]]]:
    groups: list[list[list[str]]] = []
    room = 0
    for row in table.rows:
        height = max(len(_lines(cell, width)) for cell, width in zip(row, widths, strict=True))
        if height > room:
            groups.append([])
            room = _PAGE_LINES
        groups[-1].append(row)
        room -= height
    return groups


def _shows_regret(table: Table, columns: list[int]) -> bool:
    """A run's table has its scores in rows, and the others in columns."""
    names = [*(table.headings[column] for column in columns), *(row[0] for row in table.rows)]
    return any(name.startswith("Regret") for name in names)


def _caption(text: str) -> str:
    """A long name may end a line between its parts, since TeX would let it overrun."""
    words = (in_lines(word, _CAPTION_WORD_WIDTH, printed_width, len(word)) for word in text.split())
    return " ".join(r"\allowbreak{}".join(map(tex_text, parts)) for parts in words)


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(table: Table, column: int, width: int) -> str:
    lines = _lines("\n".join(heading_lines(table.headings[column])), width)
    return _stacked(lines, "b", "l" if column < table.labels else "r")


def _cell(table: Table, column: int, text: str, width: int) -> str:
    return _stacked(_lines(text, width), "t", "l" if column < table.labels else "r")


def _lines(text: str, width: int) -> list[str]:
    """Cut here and not by TeX, which breaks no long name, and so that their number is known."""
    parts = (in_lines(line, width, printed_width, _PAGE_LINES) for line in text.split("\n"))
    return list(itertools.chain(*parts))


def _stacked(lines: list[str], level: str, side: str) -> str:
    tex = r"\\".join(map(tex_text, lines))
    if len(lines) == 1:
        return tex
    return rf"\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{tex}\end{{tabular}}"

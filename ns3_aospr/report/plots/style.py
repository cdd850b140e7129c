"""How figures look, and how they are saved."""

import contextlib
import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..lettering import LABEL_PT, LINE_INCHES, SMALL_PT, width_pt, wrapped

# Okabe and Ito's palette, which readers with any kind of colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#8B6F00")
JAMMER_COLOUR = "#C00000"
_WIFI_COLOUR = "#333333"
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^v<>P"
_WIDTH_INCHES, _HEIGHT_INCHES = 5.2, 3.4  # legible when shrunk to one column of a paper
_DPI = 200  # sharp on a screen of double density
_LEGEND_ROW_INCHES = 0.2
_LEGEND_PT = 365  # the width of a figure, less its margins
_HANDLE_PT = 44  # what a legend's entry takes besides its text
_TITLE_PT = 270  # the width of a map that has a colour bar
_SETTINGS: Any = {
    "font.size": LABEL_PT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a name is text
}


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Our settings, without touching those of the user's own plots."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_axes(x_label: str, y_label: str, height: float = _HEIGHT_INCHES) -> tuple[Figure, Axes]:
    """A figure that is legible at the width of one column of a paper."""
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    return figure, axes


def look(index: int, marked: bool = False) -> dict[str, Any]:
    """A router's line: its colour, and a dash that survives printing in grey."""
    lap, colour = divmod(index, len(COLOURS))  # when the colours begin again, the pairs are new
    line = {"color": COLOURS[colour], "linestyle": _DASHES[(index + lap) % len(_DASHES)]}
    marker = _MARKERS[(index + lap) % len(_MARKERS)]
    return line | {"marker": marker, "markersize": 4} if marked else line


def jammer_look(kind: str) -> tuple[str, str]:
    """Its name in a legend, and its colour. An access point is no attacker."""
    return ("Wi-Fi", _WIFI_COLOUR) if kind == "wifi" else ("jammer", JAMMER_COLOUR)


def legend_label(name: str) -> str:
    """matplotlib would leave out a name that starts with _, as `__main__:Mine` does."""
    return f"\N{ZERO WIDTH SPACE}{name}" if name.startswith("_") else name


def add_legend(figure: Figure, axes: Axes) -> None:
    """Under the axes, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        labels = [wrapped(label, _LEGEND_PT - _HANDLE_PT) for label in labels]
        entry_pt = max(map(width_pt, labels)) + _HANDLE_PT
        columns = max(1, min(len(labels), int(_LEGEND_PT / entry_pt)))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns, fontsize=SMALL_PT)
        rows = math.ceil(len(labels) / columns)
        more_lines = sum(label.count("\n") for label in labels)
        figure.set_figheight(
            figure.get_figheight() + _LEGEND_ROW_INCHES * rows + LINE_INCHES * more_lines
        )


def add_title(axes: Axes, text: str) -> None:
    """Above a map, in as many lines as it needs."""
    axes.set_title(wrapped(text, _TITLE_PT, LABEL_PT), fontsize=LABEL_PT)


def render(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "pdf"."""
    buffer = io.BytesIO()
    figure.savefig(
        buffer, format=kind, dpi=_DPI, metadata={"CreationDate": None} if kind == "pdf" else {}
    )
    figure.set_layout_engine("none")  # laid out once; the next format need not do it again
    return buffer.getvalue()

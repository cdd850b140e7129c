"""Tells a data file's format from its content."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ...errors import InputError
from ...network.topologies import TOPOLOGIES
from ...readers.graphs.graph import read_graph
from ...readers.k7 import TIME
from ...readers.links import PDR_NAMES, RECEIVER, SENDER
from ...readers.mobility.waypoints import BONNMOTION, waypoint_format
from ...readers.noise import read_noise
from ...readers.positions import read_positions
from ...readers.text.cells import is_number, word
from ...readers.text.decoding import read_text
from ...readers.text.documents import unfenced
from ...readers.text.sizes import TooLargeError
from ...readers.tossim import read_tossim

_HEADER_LINES = 20
_HEADER_CHARACTERS = 4000
_COOJA_HEADER = re.compile(r"(?i)\btime\S*\s+x")  # as in `#node time(s) x y`
_LOUDEST_NOISE_DBM = -30
_ROWS = {"positions": "`id x y`", "graph": "`src dst pdr`", "tossim": "`src dst dB`"}


class Format(NamedTuple):
    """What a file was taken for."""

    kind: str
    """A kind of topology, or "noise"."""
    doubt: str = ""
    """A sentence for the user, if it could be something else too."""


def recognise(path: Path) -> Format:
    """Raises InputError if no reader takes the file."""
    text = unfenced(read_text(path))
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    kind = _by_marks(text) or _by_header(text)
    timed = kind == "positions" and _COOJA_HEADER.search(text, 0, _HEADER_CHARACTERS)
    if (not kind or timed) and (form := waypoint_format(path, text)):
        doubt = f"it is taken for {form}. If it holds something else, give it a header."
        return Format("ns2", "" if form == BONNMOTION else doubt)
    return Format(kind) if kind else _by_trying(path)


def _by_marks(text: str) -> str | None:
    return next((kind for kind, table in TOPOLOGIES.items() if table.recognises(text)), None)


def _by_header(text: str) -> str | None:
    for line in text.lstrip().split("\n", _HEADER_LINES)[:_HEADER_LINES]:
        cells = re.split(r"[\s,;|]+", line)
        words = set() if any(map(is_number, cells)) else set(map(word, cells))
        if words & set(SENDER.words) and words & set(RECEIVER.words):
            if words & set(TIME.words) and words & set(PDR_NAMES):
                return "k7"
            if {"src", "dst"} <= words or {"source", "target"} <= words:
                return "tossim" if words & {"gain", "gaindb", "db"} else "graph"
        if {"x", "y"} <= words and len(words - {""}) > 2:
            return "positions"
    return None


def _by_trying(path: Path) -> Format:
    """Three columns of numbers may be places or links. Links make one network."""
    refusals = {}
    too_large = []

    def attempt(what: str, reader: Callable[[Path], Any]) -> Any:
        try:
            return reader(path)
        except InputError as error:
            if isinstance(error, TooLargeError):
                too_large.append(error)
            refusals[what] = str(error).removeprefix(str(path)).lstrip(",: ")
            return None

    noise_dbm = attempt("a noise trace", read_noise)
    if noise_dbm is not None and np.median(noise_dbm) < _LOUDEST_NOISE_DBM:
        return Format("noise")
    if noise_dbm is not None:
        refusals["a noise trace"] = (
            f"half of it is at {_LOUDEST_NOISE_DBM} dBm or more, and no packet would get through"
        )
    places = attempt("positions", read_positions)
    kind, links = "graph", None
    if (graph := attempt("an edge list", read_graph)) is not None:
        links = [(u, v) for u, v, pdr in graph.edges(data="pdr") if pdr != 0]
    elif gains := attempt("TOSSIM gains", read_tossim):
        kind, links = "tossim", [link for link, db in gains.gains_db.items() if db]
    if places is None and links is None:
        if too_large:
            raise too_large[0]
        causes = "".join(f"\n  as {what}: {why}" for what, why in refusals.items())
        raise InputError(f"{path}: not in a format that can be read{causes}")
    if links is None and path.name == "positions.dat" and any(z for *_, z in places.values()):
        return Format(
            "positions",
            "its rows are taken for `id x y z`, since no node comes twice. If they are Cooja's "
            "`node time x y`, give the file the header `id time x y` and start again.",
        )
    if places is None or links is None:
        return Format("positions" if links is None else kind)
    joined = max(map(len, nx.connected_components(nx.Graph(links))), default=0)
    chosen, other = (kind, "positions") if joined >= len(places) else ("positions", kind)
    return Format(
        chosen,
        f"its rows are taken for {_ROWS[chosen]}, but could be {_ROWS[other]}. If they are, "
        "give the file that header and start again.",
    )

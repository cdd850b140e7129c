"""Reads an ns-2 movement file, as BonnMotion, SUMO and ns-2's setdest write them.

The file is Tcl, but nothing in it is run: each line must be one of three commands.
"""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import QUOTED_CHARACTERS, InputError
from ...limits import MAX_NUMBER, MAX_WAYPOINTS
from ..text.decoding import read_text
from ..text.sizes import check_nodes

_LINE = re.compile(
    r"(?:\$ns_?\s+at\s+(?P<time>\S+)\s+)?\$node_?\s*\(\s*(?P<node>\d{1,9})\s*\)\s+"
    r"(?:set\s+(?P<axis>[xyz])_\s+(?P<value>\S+)|setdest(?P<target>(?:\s+\S+){3,4}))",
    re.IGNORECASE | re.ASCII,
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_PLAIN = str.maketrans(dict.fromkeys('"“”„{}\xa0', " ") | {"\u2212": "-"})
_QUOTED_COMMAND = 60  # characters: about the length of a whole `setdest`
_SLOWEST_MPS = 1e-12  # any slower, and the time of arrival could be infinite
_EXPECTED = (
    'a line is like `$node_(0) set X_ 10` or `$ns_ at 2.5 "$node_(0) setdest 30 40 1.5"`, '
    "and a comment starts with #"
)


class _Order(NamedTuple):
    """From this time the node heads for the target; with no speed, it jumps there."""

    time_s: float
    target: dict[int, float]
    """By axis. One that is left out stays as it is."""
    speed_mps: float | None


def read_ns2(path: Path) -> dict[str, np.ndarray]:
    """Each node's waypoints, as rows of a time in seconds and x, y and z in metres.

    A node goes straight from each waypoint to the next. Two at one time are a jump.
    """
    starts: dict[int, dict[int, float]] = defaultdict(dict)
    orders: dict[int, list[_Order]] = defaultdict(list)
    first_lines: dict[int, int] = {}
    count = 0
    for number, line in enumerate(read_text(path).split("\n"), 1):
        command = line.partition("#")[0].translate(_PLAIN).strip(" \t;")
        if not command or "$god_" in command:  # setdest's table of hop counts
            continue
        try:
            node, timed, order = _parse(command)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        first_lines.setdefault(node, number)
        check_nodes(len(first_lines), path, number)
        if timed:
            orders[node].append(order)
        else:
            starts[node] |= order.target
        if (count := count + 1) > MAX_WAYPOINTS:
            raise InputError(f"{path}: more than the limit of {MAX_WAYPOINTS:,} movements")
    if not first_lines:
        raise InputError(f"{path}: no node is placed; {_EXPECTED}")

    tracks = {}
    for node, number in sorted(first_lines.items()):
        start = starts[node]
        for order in orders[node]:
            if order.time_s == 0 and order.speed_mps is None:
                start |= order.target
        if missing := [name for axis, name in enumerate(("X_", "Y_")) if axis not in start]:
            raise InputError(
                f"{path}, line {number}: node {node} has no place to start from; add "
                f"`$node_({node}) set {missing[0]} 0`"
            )
        tracks[str(node)] = _track([start.get(axis, 0) for axis in range(3)], orders[node])
    return tracks


def _parse(command: str) -> tuple[int, bool, _Order]:
    """The node, whether the command has a time, and what it orders."""
    match = _LINE.fullmatch(command)
    if not match:
        if re.search(r"\$g\(|^set opt\(", command):
            raise ValueError("this is SUMO's activity or config file; give its mobility file")
        raise ValueError(f"{command[:_QUOTED_COMMAND]!r} is not a movement; {_EXPECTED}")
    time_s = _number(match["time"] or "0")
    if match["axis"]:
        order = _Order(time_s, {"xyz".index(match["axis"].lower()): _number(match["value"])}, None)
    else:
        *target, speed_mps = map(_number, match["target"].split())
        order = _Order(time_s, dict(enumerate(target)), speed_mps)
    if time_s < 0 or (order.speed_mps or 0) < 0:
        raise ValueError("a time or a speed is negative")
    return int(match["node"]), bool(match["time"] or match["target"]), order


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word):
        hint = "; write a decimal point, and no comma" if "," in word else ""
        raise ValueError(f"{word[:QUOTED_CHARACTERS]!r} is not a number{hint}")
    if abs(float(word)) > MAX_NUMBER:
        raise ValueError(f"{word[:QUOTED_CHARACTERS]} is above the limit of 10⁹")
    return float(word)


def _track(start: list[float], orders: list[_Order]) -> np.ndarray:
    rows = [[0.0, *start]]
    for time_s, target, speed_mps in sorted(orders, key=lambda order: order.time_s):
        here = rows[-1][1:]
        if rows[-1][0] > time_s:  # it is still on its way, and turns where it has got to
            (then_s, *origin), (due_s, *goal) = rows[-2], rows.pop()
            share = (time_s - then_s) / (due_s - then_s)
            here = [a + share * (b - a) for a, b in zip(origin, goal, strict=True)]
        if rows[-1][0] < time_s:
            rows.append([time_s, *here])
        there = [target.get(axis, now) for axis, now in enumerate(here)]
        if there != here and speed_mps != 0:
            takes_s = math.dist(here, there) / max(speed_mps, _SLOWEST_MPS) if speed_mps else 0
            rows.append([time_s + takes_s, *there])
    return np.array(rows)

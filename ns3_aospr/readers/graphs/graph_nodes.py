"""What the attributes of a graph's nodes say of their names and their places on the map."""

import math
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from ...errors import InputError
from ...limits import MAX_NUMBER
from ..text.decoding import UNDECODED
from ..text.names import node_name

Nodes = Mapping[str, Mapping[Any, Any]]
"""Each node's attributes, by its id."""

_NAME_KEYS = ("name", "label")
_LONGITUDE_KEYS = ("lon", "lng", "long", "longitude")
_LATITUDE_KEYS = ("lat", "latitude")
_METRES_A_DEGREE = 111_195  # along a great circle of the Earth's mean radius
_TURN_DEGREES, _POLE_DEGREES = 360, 90  # longitudes may run from 0 to 360


def attribute(data: Mapping[Any, Any], *keys: str) -> Any:
    """The value of the first of these keys that is there, in whatever case; or None."""
    lower = {str(key).strip().lower(): value for key, value in data.items()}
    return next((lower[key] for key in keys if key in lower), None)


def names_by_id(nodes: Nodes) -> dict[str, str]:
    """The nodes' names, if they can stand for the ids; otherwise nothing.

    A scenario may give either, so no name may be another node's id, or the `all` of a flow.
    """
    for key in _NAME_KEYS:
        given = {node: attribute(data, key) for node, data in nodes.items()}
        names = {node: node_name(name) for node, name in given.items() if _is_name(name)}
        distinct = len(set(names.values()) - {"", "all"}) == len(nodes)
        if distinct and all(name == node or name not in nodes for node, name in names.items()):
            return names
    return {}


def _is_name(value: Any) -> bool:
    return isinstance(value, str | int) and UNDECODED not in str(value)


def layout_of(nodes: Nodes) -> list[list[float]] | None:
    """Every node's x and y: as given, or else in metres from its longitude and latitude."""
    points = [_pair(node, "x", "y", _x_and_y(data)) for node, data in nodes.items()]
    if all(points):
        return points
    degrees = [
        _pair(node, "longitude", "latitude", list(map(_if_numeric, _longitude_and_latitude(data))))
        for node, data in nodes.items()
    ]
    on_earth = all(
        pair and abs(pair[0]) <= _TURN_DEGREES and abs(pair[1]) <= _POLE_DEGREES for pair in degrees
    )
    return _projected(np.array(degrees)) if on_earth else None


def has_a_place(data: Mapping[Any, Any]) -> bool:
    """Whether the node has any coordinate."""
    return any(value is not None for value in (*_x_and_y(data), *_longitude_and_latitude(data)))


def _x_and_y(data: Mapping[Any, Any]) -> list[Any]:
    point = attribute(data, "pos")
    if isinstance(point, Sized) and not isinstance(point, str | dict) and len(point) >= 2:
        return list(point)[:2]  # type: ignore[call-overload, no-any-return]
    return [attribute(data, "x"), attribute(data, "y")]


def _longitude_and_latitude(data: Mapping[Any, Any]) -> list[Any]:
    return [attribute(data, *_LONGITUDE_KEYS), attribute(data, *_LATITUDE_KEYS)]


def _if_numeric(value: Any) -> float | None:
    """Degrees such as `50°N` or `unknown` cost the map, and not the whole file."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _pair(node: str, first: str, second: str, values: list[Any]) -> list[float]:
    """Two numbers; or none, if either is missing."""
    numbers = [
        finite_number(value, f"{axis} of node {node!r}")
        for axis, value in zip((first, second), values, strict=True)
        if value is not None and str(value).strip()
    ]
    return numbers if len(numbers) == 2 else []


def finite_number(value: Any, what: str) -> float:
    """An attribute as a number. `what` names it for the error."""
    try:
        number = float(value.replace("\u2212", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r:.40}, which is not a number") from None
    if not math.isfinite(number):
        raise InputError(f"{what} is {value!r:.40}, which is not a finite number")
    if abs(number) > MAX_NUMBER:
        raise InputError(f"{what} is {number:g}, which is above the limit of 10⁹")
    return number


def _projected(degrees: np.ndarray) -> list[list[float]]:
    """Metres east and north of the south-west corner, true to scale at the mean latitude."""
    longitudes, latitudes = degrees.T
    east = (longitudes - longitudes[0] + 180) % 360 - 180  # also across the date line
    east *= math.cos(math.radians(latitudes.mean()))
    metres = _METRES_A_DEGREE * np.column_stack([east - east.min(), latitudes - latitudes.min()])
    return [[round(x, 2), round(y, 2)] for x, y in metres.tolist()]

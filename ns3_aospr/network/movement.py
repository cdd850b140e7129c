"""Where moving nodes go. It is settled before the run, so it is the same under every router."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, SerializeAsAny, model_validator

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..limits import MAX_WAYPOINTS
from ..streams import stream
from ..table import Node, Seconds, Table

Speed = Annotated[float, Field(gt=0, le=1000)]
SpeedRange = Annotated[list[Speed], Field(min_length=2, max_length=2)]
Tracks = Mapping[int, Floats]
"""For each node that moves, rows of a time in seconds and x, y and z. The first is at time 0."""


class Mobility(Table):
    """Random waypoint, within the rectangle that holds the topology's nodes."""

    kind: Literal["waypoint"] = "waypoint"
    # Written as it is: the default is an int, and as 1.0 it would rename stored best routes.
    speed_mps: SerializeAsAny[Speed | SpeedRange] = 1
    pause_s: Seconds = 0
    nodes: Annotated[list[Node], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if isinstance(self.speed_mps, list) and self.speed_mps[0] > self.speed_mps[1]:
            raise ValueError("speed_mps should be [least, greatest]")
        return self


def random_waypoints(
    table: Mobility, nodes: list[int], positions: Floats, seed: int, until_s: float
) -> Tracks:
    """Each node sets off at time 0 for a random point, pauses there, and draws the next."""
    low, high = positions[:, :2].min(axis=0), positions[:, :2].max(axis=0)
    if (low == high).all():
        raise InputError("mobility: all nodes are at one point, so there is no room to move in")
    least, greatest = np.broadcast_to(table.speed_mps, 2).tolist()
    (x0, y0), (width, height) = low.tolist(), (high - low).tolist()
    tracks, room = {}, MAX_WAYPOINTS
    for node in nodes:
        rng, rows = stream(seed, "movement", node), [[0.0, *positions[node].tolist()]]
        while rows[-1][0] < until_s:
            time_s, *here = rows[-1]
            across, up, pace = rng.random(3).tolist()
            there = [x0 + across * width, y0 + up * height, here[2]]
            time_s += math.dist(here, there) / (least + pace * (greatest - least))
            rows.append([time_s, *there])
            if table.pause_s:
                rows.append([time_s + table.pause_s, *there])
            if len(rows) > room:
                raise InputError(
                    f"mobility: the run needs more than the limit of {MAX_WAYPOINTS:,} waypoints; "
                    "lower speed_mps or rounds, or raise pause_s"
                )
        room -= len(rows)
        tracks[node] = np.array(rows)
    return within(tracks, until_s)


def within(tracks: Tracks, until_s: float) -> Tracks:
    """The tracks up to this time, without those of nodes that stand still until then."""
    cut = {}
    for node, track in tracks.items():
        if track[-1, 0] > until_s:
            end = [until_s, *_places_on(track, np.array([until_s]))[0]]
            track = np.vstack([track[track[:, 0] < until_s], end])
        if (track[:, 1:] != track[0, 1:]).any():
            cut[node] = track
    return cut


def places_at(positions: Floats, tracks: Tracks, times_s: Floats) -> Floats:
    """Every node's place at each time, indexed by time, node and axis."""
    places = np.repeat(positions[None], len(times_s), axis=0)
    for node, track in tracks.items():
        places[:, node] = _places_on(track, times_s)
    return places


def longest_way_m(tracks: Tracks) -> float:
    """How far the node that travels farthest goes."""
    legs = (np.linalg.norm(np.diff(track[:, 1:], axis=0), axis=1) for track in tracks.values())
    return max(float(lengths.sum()) for lengths in legs)


def _places_on(track: Floats, times_s: Floats) -> Floats:
    return np.column_stack([np.interp(times_s, track[:, 0], axis) for axis in track.T[1:]])

"""The data of the report's player, which player.js draws. Its size has a bound for any run."""

from typing import Any

import numpy as np
import pandas as pd

from ...results.result import Result
from ...sim.score.records import KINDS
from ..plots.moment import RECENT_ROUNDS
from ..plots.scene import first_places, on_patrol, on_track, short_name
from ..plots.style import jammer_look

_MOST_EVENTS = 60_000  # hops, bursts and waypoints; a run with more is shown in excerpts
_EXCERPTS = 8
_MOST_LINKS = 5_000
_MOST_FAILURES = 10_000
_PATROL_POINTS = 4_000  # of all jammers together
_LONGEST_NAME = 60  # characters
_TICKS_A_MS = 100  # player.js reads times in these, as whole numbers
_DECIMALS = 3  # of a place or a waypoint's time: finer than a pixel or a frame

Span = tuple[float, float]


def player_data(result: Result) -> dict[str, Any] | None:
    """None under summary records. Times are in ms, and nodes and emitters go by their numbers."""
    if result.hops is None:
        return None
    scenario, network, names = result.scenario, result.network, result.network["nodes"]
    number = {name: index for index, name in enumerate(names)}
    hops = result.hops[result.hops["transmissions"] > 0]
    hops = hops.assign(stop_ms=hops["start_ms"] + hops["delay_ms"].fillna(hops["queue_ms"]))
    hops = hops.assign(start_ms=hops["start_ms"] + hops["queue_ms"])
    tracks = {number[n]: np.array(rows) for n, rows in network.get("waypoints", {}).items()}
    times_ms = [
        hops["start_ms"],
        result.jammers["start_ms"],
        *(1000 * t[:, 0] for t in tracks.values()),
    ]
    spans = _spans(np.sort(np.concatenate(times_ms)), scenario.rounds * scenario.slot_ms)

    hops, bursts = _within(hops, spans), _within(result.jammers, spans)
    first_emitter = np.cumsum([0, *map(len, network["emitters"])])
    place = first_places(network)
    links = [] if tracks or len(network["links"]) > _MOST_LINKS else network["links"]
    return {
        "slot": scenario.slot_ms,
        "rounds": scenario.rounds,
        "recent": RECENT_ROUNDS,
        "spans": spans,
        "names": [name[:_LONGEST_NAME] for name in names],
        "labels": [short_name(name) for name in names],
        "tracks": [
            _clipped(tracks[index], spans) if index in tracks else _still(place[name])
            for index, name in enumerate(names)
        ],
        "links": [[number[u], number[v]] for u, v, _ in links],
        "flows": [[number[f["source"]], number[f["destination"]]] for f in network["flows"]],
        "emitters": _emitters(result, number, spans),
        "emitter_colours": [
            jammer_look(table.kind)[1]
            for table, emitters in zip(scenario.jammers, network["emitters"], strict=True)
            for _ in emitters
        ],
        "failures": [
            [number[f["node"]], f["kind"], 1000 * f["start_s"], f["stop_s"] and 1000 * f["stop_s"]]
            for f in network.get("failures", [])[:_MOST_FAILURES]
        ],
        "hops": _times(hops)
        | {
            "sender": _codes(hops["sender"], names),
            "receiver": _codes(hops["receiver"], names),
            "kind": _codes(hops["kind"], KINDS),
            "received": hops["received"].astype(int).tolist(),
        },
        "bursts": _times(bursts)
        | {"emitter": (first_emitter[bursts["jammer"].to_numpy(int)] + bursts["emitter"]).tolist()},
    }


def _spans(times_ms: np.ndarray, end_ms: float) -> list[Span]:
    """The whole run; or excerpts that are spread over it, from its start to its end."""
    if len(times_ms) <= _MOST_EVENTS:
        return [(0, end_ms)]
    size = _MOST_EVENTS // _EXCERPTS
    firsts = np.linspace(0, len(times_ms) - size, _EXCERPTS).astype(int)
    edges = np.clip([times_ms[firsts], times_ms[firsts + size - 1]], 0, end_ms)
    edges[0, 0], edges[1, -1] = 0, end_ms
    return [(start, stop) for start, stop in edges.T.round(2).tolist() if start < stop]


def _within(table: pd.DataFrame, spans: list[Span]) -> pd.DataFrame:
    start_ms, stop_ms = table["start_ms"].to_numpy(), table["stop_ms"].to_numpy()
    shown = np.any([(start_ms <= stop) & (stop_ms >= start) for start, stop in spans], axis=0)
    return table[shown].sort_values("start_ms", kind="stable")[: 2 * _MOST_EVENTS]


def _times(table: pd.DataFrame) -> dict[str, list[int]]:
    """In hundredths of a ms. Each start counts from the one before, which keeps numbers short."""
    start, stop = (
        (_TICKS_A_MS * table[name].to_numpy(float)).round().astype(int)
        for name in ("start_ms", "stop_ms")
    )
    return {"gap": np.diff(start, prepend=0).tolist(), "length": (stop - start).tolist()}


def _codes(column: pd.Series, labels: Any) -> list[int]:
    return pd.Index(labels).get_indexer(column.astype(object)).tolist()


def _still(point: Any) -> list[list[float]]:
    return [[0, *np.round(point[:2], _DECIMALS).tolist()]]


def _rows(times_s: np.ndarray, points: np.ndarray) -> list[list[float]]:
    return np.column_stack([1000 * times_s, points]).round(_DECIMALS).tolist()


def _clipped(track: np.ndarray, spans: list[Span]) -> list[list[float]]:
    turns_s, edges_s = track[:, 0], np.ravel(spans) / 1000
    times_s = np.union1d(edges_s, turns_s[edges_s.searchsorted(turns_s) % 2 == 1])
    return _rows(times_s, on_track(track, times_s))


def _emitters(result: Result, number: dict[str, int], spans: list[Span]) -> list[Any]:
    """For each, the number of the node that it is at, or a track of its own."""
    patrols = sum(table.kind == "moving" for table in result.scenario.jammers)
    points = max(2, _PATROL_POINTS // (len(spans) * max(1, patrols)))
    times_s = np.concatenate([np.linspace(*span, points) for span in spans]) / 1000
    found: list[Any] = []
    for jammer, emitters in enumerate(result.network["emitters"]):
        if (patrol := on_patrol(result.scenario, jammer, times_s)) is not None:
            found.append(_rows(times_s, patrol))
        else:
            found += [number[each] if isinstance(each, str) else _still(each) for each in emitters]
    return found

"""Gives the frames that a device dropped their rows, among those that the log has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...score.records import DATA, HOP, HOP_STATUSES, PACKET, RawRecords

_NOBODY = _NEVER = -1


class Unsent(NamedTuple):
    """A frame that was never given to a router."""

    before: int
    """The number of the log's next packet."""
    at_ns: int
    ends: tuple[int, int]
    flow: int | None
    """None if the pair has no route; otherwise the queue was full."""
    round: int
    payload_bytes: int


def numbers_among(logged: int, unsent: Sequence[Unsent]) -> np.ndarray:
    """The number that each of the log's packets has in `with_unsent`'s records."""
    numbers = np.arange(logged)
    return numbers + np.searchsorted([frame.before for frame in unsent], numbers, side="right")


def with_unsent(records: RawRecords, unsent: Sequence[Unsent]) -> RawRecords:
    """All packets in the order of time. Pairs with no route become the last flows."""
    if not unsent:
        return records
    unrouted = dict.fromkeys(frame.ends for frame in unsent if frame.flow is None)
    flow_of = {ends: number for number, ends in enumerate(unrouted, len(records.flows))}
    packets = np.zeros(len(unsent), PACKET)
    packets["sent_ns"], packets["arrived_ns"] = [frame.at_ns for frame in unsent], _NEVER
    packets["flow"] = [flow_of[f.ends] if f.flow is None else f.flow for f in unsent]
    packets["round"] = [frame.round for frame in unsent]

    places = [frame.before for frame in unsent]
    numbers = numbers_among(len(records.packets), unsent)
    routes = [b""] * (len(numbers) + len(unsent))
    for number, route in zip(numbers.tolist(), records.routes, strict=True):
        routes[number] = route
    path_starts = np.r_[0, np.cumsum(records.packets["hops"] + 1)]
    hops = records.hops.copy()
    hops["packet"] = numbers[hops["packet"]]
    channel = hops["channel"].max(initial=0)  # a script's devices all have the same
    hops = np.concatenate([hops, _refused_hops(unsent, channel)], dtype=HOP)
    return replace(
        records,
        flows=[*records.flows, *unrouted],
        packets=np.insert(records.packets, places, packets),
        payloads_bytes=np.insert(records.payloads_bytes, places, [f.payload_bytes for f in unsent]),
        paths=np.insert(records.paths, path_starts[places], [f.ends[0] for f in unsent]),
        hops=hops[hops["enqueued_ns"].argsort(kind="stable")],
        routes=routes,
    )


def _refused_hops(unsent: Sequence[Unsent], channel: int) -> np.ndarray:
    """A full queue leaves a row, as a MAC's does. A packet with no row is scored as `no_route`."""
    refused = {
        frame.before + earlier: frame
        for earlier, frame in enumerate(unsent)
        if frame.flow is not None
    }
    hops = np.zeros(len(refused), HOP)
    hops["packet"] = list(refused)
    hops["sender"], hops["receiver"] = [frame.ends[0] for frame in refused.values()], _NOBODY
    hops["kind"], hops["status"] = DATA, HOP_STATUSES.index("queue_full")
    hops["channel"], hops["rssi_dbm"] = channel, np.nan
    for time in ("enqueued_ns", "served_ns", "ended_ns"):
        hops[time] = [frame.at_ns for frame in refused.values()]
    return hops

"""Tells the packets that a failing node lost from those that the radio or the router did."""

import numpy as np

from ..records import DATA, HOP_STATUSES, RawRecords

_UNANSWERED = [HOP_STATUSES.index(status) for status in ("ok", "no_ack")]


def blame_failures(
    records: RawRecords, data: np.ndarray, last: np.ndarray, place: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which packets ended in a crash, which were discarded, and the node where each packet ended.

    `last` is each packet's last row of `data`, or -1, and `place` the node that had it last.
    """
    count, moved = len(records.packets), last >= 0
    final = data[last[moved]]
    # A node holds a packet above its MAC if it is a source with no route, or a relay with none.
    holds, unanswered = np.ones(count, bool), np.zeros(count, bool)
    unicast, received = final["receiver"] >= 0, final["received"].astype(bool)
    holds[moved] = unicast & received
    unanswered[moved] = unicast & ~received & np.isin(final["status"], _UNANSWERED)
    at_ns, next_node = records.packets["sent_ns"].copy(), place.copy()
    at_ns[moved], next_node[moved] = final["ended_ns"], final["receiver"]
    suspect = np.where(unanswered, next_node, place)

    at_s = ((at_ns / 1e6 - records.origin_ms) / 1000).round(9)
    crashed = np.zeros(count, bool)
    for kind, node, start_s, stop_s, *_ in records.failures:
        if kind == "crash":
            crashed |= (suspect == node) & (at_s >= start_s) & (at_s < stop_s)
    crashed &= holds | unanswered

    discards, nodes = records.discards[records.discards["kind"] == DATA], len(records.names)
    thrown = discards["packet"].astype(np.int64) * nodes + discards["node"]
    discarded = holds & np.isin(np.arange(count) * nodes + place, thrown)
    return crashed & ~discarded, discarded, np.where(crashed, suspect, place)

"""What became of each packet: when it arrived, or where and why it was lost."""

from typing import Any

import numpy as np

from ..records import DATA, HOP_STATUSES, REFUSALS, RawRecords, costs_ms, delays_ms
from .blame import blame_failures

# A hop that the MAC calls "ok" but that nobody received took another frame's ACK for its own.
REASONS = (
    *(s if s != "ok" else "false_ack" for s in HOP_STATUSES),
    "no_route",
    "flood_died",
    "no_taker",
    "discarded",
    *REFUSALS,
)


class Fates:
    """Arrays with an entry for each packet of the records."""

    def __init__(self, records: RawRecords) -> None:
        packets, hops = records.packets, records.hops
        withdrawn = hops["status"] == HOP_STATUSES.index("withdrawn")
        self.data = hops[(hops["kind"] == DATA) & ~withdrawn]
        """The hops that the packets themselves took."""
        self.ends = np.array(records.flows, dtype=int).reshape(-1, 2)[packets["flow"]]
        self.sent_ms = (packets["sent_ns"] / 1e6 - records.origin_ms).round(6)
        self.delay_ms = delays_ms(packets)
        self.cost_ms = costs_ms(packets, records.deadline_ms)
        self.on_time = self.delay_ms <= records.deadline_ms
        self.lost = np.isnan(self.delay_ms)
        self.hops = packets["hops"].astype(int)
        place, reason = _endings(records, self.data, self.ends[:, 0])
        self.drop_node = np.where(self.lost, place, -1)
        self.drop_reason = np.where(self.lost, reason, -1)
        """An index of REASONS, or -1."""


def _endings(
    records: RawRecords, data: np.ndarray, sources: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A lost packet's last hop tells where and why. With no hop, it never left the source."""
    count = len(sources)
    last = _last_hops(data, count)
    if not records.routes:
        last = _blame_lost_fragments(data, last)
    moved, final = last >= 0, data[last[last >= 0]]
    place, reason = sources.copy(), np.full(count, REASONS.index("no_route"))
    broadcast = final["receiver"] < 0
    passed_on = final["received"].astype(bool) & ~broadcast
    place[moved] = np.where(passed_on, final["receiver"], final["sender"])
    reason[moved] = np.select(
        [passed_on, broadcast & (final["status"] == HOP_STATUSES.index("ok"))],
        [
            REASONS.index("no_route"),
            REASONS.index("no_taker" if records.routes else "flood_died"),
        ],
        final["status"].astype(int),
    )
    reason[records.refusals["packet"]] = REASONS.index(REFUSALS[0]) + records.refusals["reason"]
    if records.failures:
        crashed, discarded, place = blame_failures(records, data, last, place)
        reason[crashed], reason[discarded] = map(REASONS.index, ("crashed", "discarded"))
    return place, reason


def _last_hops(data: np.ndarray, count: int, among: Any = slice(None)) -> np.ndarray:
    """Each packet's last row, or -1."""
    last = np.full(count, -1)
    np.maximum.at(last, data["packet"][among], np.arange(len(data))[among])
    return last


def _blame_lost_fragments(data: np.ndarray, last: np.ndarray) -> np.ndarray:
    """A packet ends where a fragment of it is lost, however far the others go.

    Fragments are frames of one packet that a node queues at one moment.
    """
    unicast = data["receiver"] >= 0
    moments = np.array([data[name][unicast] for name in ("enqueued_ns", "sender", "packet")])
    moments = moments[:, np.lexsort(moments)]
    fragmented = np.isin(data["packet"], moments[2, 1:][~np.diff(moments).any(axis=0)])
    missed = _last_hops(data, len(last), fragmented & unicast & (data["received"] == 0))
    return np.where(missed >= 0, missed, last)

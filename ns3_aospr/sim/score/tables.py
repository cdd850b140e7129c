"""From a simulation's records to tables and scores. docs/results.md defines every column."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...scenario import phy
from .blame import blame_failures
from .flow_table import flow_table, throughput_bps
from .node_table import energy_scores, node_table
from .records import (
    BURST_COLUMNS,
    DATA,
    HOP_STATUSES,
    KINDS,
    REFUSALS,
    RawRecords,
    costs_ms,
    delays_ms,
)

ROUTE_SEPARATOR = ">"
_STATUSES = ("delivered", "late", "dropped")
# A hop that the MAC calls "ok" but that nobody received took another frame's ACK for its own.
_REASONS = (
    *(s if s != "ok" else "false_ack" for s in HOP_STATUSES),
    "no_route",
    "flood_died",
    "no_taker",
    "discarded",
    *REFUSALS,
)


@dataclass
class ScoredTables:
    """One simulation's scores and tables."""

    summary: dict[str, Any]
    packets: pd.DataFrame
    """A row a packet."""
    hops: pd.DataFrame
    """A row each time that a packet, a probe, a report or a share was given to a MAC."""
    jammers: pd.DataFrame
    """A row each time that an emitter was on."""
    flows: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a flow. This and `nodes` are None in a result that was stored without them."""
    nodes: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a node: its frames, times and energy."""


def score_records(records: RawRecords) -> ScoredTables:
    """Builds the tables, and scores them."""
    packets = _packet_table(records)
    bursts = pd.DataFrame(records.bursts.round(6), columns=list(BURST_COLUMNS))
    bursts = bursts.astype({"jammer": int, "emitter": int})
    flows, nodes = flow_table(records, packets), node_table(records)
    summary = _summary(records, packets, bursts, flows) | energy_scores(nodes)
    return ScoredTables(summary, packets, _hop_table(records), bursts, flows=flows, nodes=nodes)


def _labels(codes: Any, labels: Any) -> pd.Categorical:
    """Text by number; -1 is an empty cell."""
    return pd.Categorical.from_codes(np.asarray(codes, dtype=np.int32), list(labels))


def _hop_table(records: RawRecords) -> pd.DataFrame:
    hops = records.hops
    ended = hops["status"] != HOP_STATUSES.index("in_flight")
    columns = {
        "packet": hops["packet"],
        "kind": _labels(hops["kind"], KINDS),
        "copy": hops["copy"],
        "sender": _labels(hops["sender"], records.names),
        "receiver": _labels(hops["receiver"], records.names),
        "start_ms": (hops["enqueued_ns"] / 1e6 - records.origin_ms).round(6),
        "queue_ms": (hops["served_ns"] - hops["enqueued_ns"]) / 1e6,
        "delay_ms": np.where(ended, (hops["ended_ns"] - hops["enqueued_ns"]) / 1e6, np.nan),
        "transmissions": hops["transmissions"],
        "status": _labels(hops["status"], HOP_STATUSES),
        "received": hops["received"].astype(bool),
    }
    return pd.DataFrame(columns, copy=False)


def _packet_table(records: RawRecords) -> pd.DataFrame:
    packets, count = records.packets, len(records.packets)
    hops = records.hops
    data = hops[(hops["kind"] == DATA) & (hops["status"] != HOP_STATUSES.index("withdrawn"))]
    ends = np.array(records.flows, dtype=int).reshape(-1, 2)[packets["flow"]]
    delay_ms = delays_ms(packets)
    lost = np.isnan(delay_ms)
    resends = np.zeros(count, dtype=int)
    np.maximum.at(resends, data["packet"], data["copy"])

    # A lost packet's last hop tells where and why. With no hop, it never left the source.
    last = _last_hops(data, count)
    if not records.routes:
        last = _blame_lost_fragments(data, last)
    moved, final = last >= 0, data[last[last >= 0]]
    place, reason = ends[:, 0].copy(), np.full(count, _REASONS.index("no_route"))
    broadcast = final["receiver"] < 0
    passed_on = final["received"].astype(bool) & ~broadcast
    place[moved] = np.where(passed_on, final["receiver"], final["sender"])
    reason[moved] = np.select(
        [passed_on, broadcast & (final["status"] == HOP_STATUSES.index("ok"))],
        [
            _REASONS.index("no_route"),
            _REASONS.index("no_taker" if records.routes else "flood_died"),
        ],
        final["status"].astype(int),
    )
    reason[records.refusals[:, 0]] = _REASONS.index(REFUSALS[0]) + records.refusals[:, 1]
    if records.failures:
        crashed, discarded, place = blame_failures(records, data, last, place)
        reason[crashed], reason[discarded] = map(_REASONS.index, ("crashed", "discarded"))

    columns = {
        "packet": np.arange(count),
        "flow": packets["flow"],
        "round": packets["round"],
        "source": _labels(ends[:, 0], records.names),
        "destination": _labels(ends[:, 1], records.names),
        "sent_ms": (packets["sent_ns"] / 1e6 - records.origin_ms).round(6),
        "status": _labels(np.where(lost, 2, delay_ms > records.deadline_ms), _STATUSES),
        "delay_ms": delay_ms,
        "cost_ms": costs_ms(packets, records.deadline_ms),
        "route": _route_column(records, data),
        "hops": np.bincount(data["packet"], minlength=count),
        "transmissions": np.bincount(data["packet"], data["transmissions"], count).astype(int),
        "resends": resends,
        "drop_node": _labels(np.where(lost, place, -1), records.names),
        "drop_reason": _labels(np.where(lost, reason, -1), _REASONS),
    }
    return pd.DataFrame(columns, copy=False)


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
    moments = pd.DataFrame(data[["packet", "sender", "enqueued_ns"]][unicast])
    fragmented = np.isin(data["packet"], moments["packet"][moments.duplicated()])
    missed = _last_hops(data, len(last), fragmented & unicast & (data["received"] == 0))
    return np.where(missed >= 0, missed, last)


def _route_column(records: RawRecords, data: np.ndarray) -> pd.Categorical:
    """The route that the source chose or, where it chose none, the way that the packet went."""
    routes: list[Any] = records.routes
    if not routes:
        ways: list[list[int]] = [[] for _ in records.packets]
        for packet, sender, receiver in data[["packet", "sender", "receiver"]].tolist():
            way = ways[packet]
            if receiver >= 0 and (not way or way[-1] == sender):
                way += [receiver] if way else [sender, receiver]
        routes = [np.array(way, np.uint16).tobytes() for way in ways]
    text = {
        route: ROUTE_SEPARATOR.join(records.names[node] for node in np.frombuffer(route, np.uint16))
        for route in set(routes)
    }
    return pd.Categorical([text[route] or None for route in routes])


def _summary(
    records: RawRecords, packets: pd.DataFrame, bursts: pd.DataFrame, flows: pd.DataFrame
) -> dict[str, Any]:
    sent, on_time = len(packets), packets["status"] == "delivered"
    delivered, delay_ms = int(on_time.sum()), packets["delay_ms"][on_time]
    frames = {name: count for name, count in records.totals.items() if name.endswith("_frames")}
    frames_sent = sum(frames.values()) - frames["ack_frames"]
    airtime_ms = records.totals["bytes_on_air"] * phy.BYTE_MS

    def figure(value: Any, defined: object = True) -> float | None:
        return round(float(value), 6) if defined else None

    on_s = (bursts["stop_ms"] - bursts["start_ms"]) / 1000
    energy_mj = on_s * 10 ** (bursts["power_dbm"] / 10)
    return {
        "sent": sent,
        "delivered": delivered,
        "late": int((packets["status"] == "late").sum()),
        "dropped": int((packets["status"] == "dropped").sum()),
        "duplicates": records.totals["duplicates"],
        "delivery_ratio": figure(delivered / max(sent, 1), sent),
        "mean_delay_ms": figure(delay_ms.mean(), delivered),
        "p95_delay_ms": figure(delay_ms.quantile(0.95), delivered),
        "mean_cost_ms": figure(packets["cost_ms"].mean(), sent),
        "longest_outage_s": figure(max(flows["longest_outage_s"], default=0)),
        "throughput_bps": figure(throughput_bps(records, on_time.to_numpy())),
        "worst_flow_delivery_ratio": figure(flows["delivery_ratio"].min(), sent),
        "frames_sent": frames_sent,
        **frames,
        "airtime_ms": figure(airtime_ms),
        "frames_per_delivered": figure(frames_sent / max(delivered, 1), delivered),
        "airtime_per_delivered_ms": figure(airtime_ms / max(delivered, 1), delivered),
        "drops": {str(r): int(n) for r, n in packets["drop_reason"].value_counts().items() if n},
        "jammers": [
            {
                "kind": kind,
                "airtime_s": figure(on_s[bursts["jammer"] == number].sum()),
                "energy_mj": float(f"{energy_mj[bursts['jammer'] == number].sum():.6g}"),
            }
            for number, kind in enumerate(records.jammer_kinds)
        ],
    }

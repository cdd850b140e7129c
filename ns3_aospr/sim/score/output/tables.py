"""From a simulation's records to tables and scores.

docs/reference/results.md defines every column.
"""

from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from ....display import ShownInNotebooks
from ....learning.routes.dag import Floats
from ..records import BURST_COLUMNS, HOP_STATUSES, KINDS, RawRecords
from ..totals.fates import REASONS, Fates
from ..totals.tally import SummaryRecords, Tally
from .flow_table import flow_table
from .node_table import node_table
from .summary import summarise

ROUTE_SEPARATOR = ">"
_STATUSES = ("delivered", "late", "dropped")


@dataclass
class ScoredTables(ShownInNotebooks):
    """One simulation's scores and tables."""

    summary: dict[str, Any]
    packets: pd.DataFrame
    """A row a packet. This and the next two are None under summary records."""
    hops: pd.DataFrame
    """A row each time that a packet, a probe, a report or a share was given to a MAC."""
    jammers: pd.DataFrame
    """A row each time that an emitter was on."""
    flows: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a flow. This and `nodes` are None in a result that was stored without them."""
    nodes: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a node: its frames, times and energy."""
    curves: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a bin of rounds. This and the next two are None under full records."""
    delays: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row a bin of delay."""
    crossings: pd.DataFrame | None = field(default=None, kw_only=True)
    """A row for each link that data crossed."""


def score_records(records: RawRecords, best_ms: Floats | None = None) -> ScoredTables:
    """Builds the tables, and scores them. `best_ms` is each flow's cost on its best fixed route."""
    if isinstance(records, SummaryRecords):
        tally = records.tally
        tables = dict.fromkeys(("packets", "hops", "jammers")) | _binned_tables(records, tally)
    else:
        tally, fates = Tally(records, summary=False), Fates(records)
        tally.add(records, fates)
        bursts = pd.DataFrame(records.bursts.round(6), columns=list(BURST_COLUMNS))
        tables = {
            "packets": _packet_table(records, fates),
            "hops": _hop_table(records),
            "jammers": bursts.astype({"jammer": int, "emitter": int}),
        }
    flows, nodes = flow_table(records, tally), node_table(records, tally.relayed)
    if best_ms is not None:
        costs_ms = [flow.cost_ms(records.deadline_ms) for flow in tally.flows]
        flows["regret_ms"] = (costs_ms - best_ms).round(6)
    summary = summarise(records, tally, flows, nodes)
    return ScoredTables(summary, flows=flows, nodes=nodes, **tables)


def _binned_tables(records: RawRecords, tally: Tally) -> dict[str, pd.DataFrame]:
    assert tally.curves
    senders, receivers = np.divmod(tally.crossings.keys, len(records.names))
    crossings = {
        "sender": _labels(senders, records.names),
        "receiver": _labels(receivers, records.names),
        "crossings": tally.crossings.totals[0].astype(int),
    }
    return {
        "curves": pd.DataFrame(tally.curves.over_rounds()),
        "delays": pd.DataFrame(tally.curves.over_delay()),
        "crossings": pd.DataFrame(crossings),
    }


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
        "rssi_dbm": hops["rssi_dbm"].astype(float).round(2),
        "channel": hops["channel"],
    }
    return pd.DataFrame(columns, copy=False)


def _packet_table(records: RawRecords, fates: Fates) -> pd.DataFrame:
    packets, count, data = records.packets, len(records.packets), fates.data
    resends = np.zeros(count, dtype=int)
    np.maximum.at(resends, data["packet"], data["copy"])
    delivered, late, dropped = range(len(_STATUSES))
    statuses = np.select([fates.lost, fates.on_time], [dropped, delivered], late)
    paths = _paths(records)
    routes = [route or path for route, path in zip_longest(records.routes, paths)]
    columns = {
        "packet": np.arange(count),
        "flow": packets["flow"],
        "round": packets["round"],
        "source": _labels(fates.ends[:, 0], records.names),
        "destination": _labels(fates.ends[:, 1], records.names),
        "sent_ms": fates.sent_ms,
        "status": _labels(statuses, _STATUSES),
        "delay_ms": fates.delay_ms,
        "cost_ms": fates.cost_ms,
        "route": _route_column(routes, records.names),
        "hops": fates.hops,
        "transmissions": np.bincount(data["packet"], data["transmissions"], count).astype(int),
        "resends": resends,
        "drop_node": _labels(fates.drop_node, records.names),
        "drop_reason": _labels(fates.drop_reason, REASONS),
        "path": _route_column(paths, records.names),
    }
    return pd.DataFrame(columns, copy=False)


def _paths(records: RawRecords) -> list[bytes]:
    """Each packet's, in the form of `records.routes`."""
    nodes, size = records.paths.tobytes(), records.paths.itemsize
    ends = (size * (records.packets["hops"].astype(np.int64) + 1)).cumsum().tolist()
    return [nodes[start:end] for start, end in pairwise([0, *ends])]


def _route_column(routes: list[bytes], names: list[str]) -> pd.Categorical:
    text = {
        route: ROUTE_SEPARATOR.join(names[node] for node in np.frombuffer(route, np.uint16))
        for route in set(routes)
    }
    return pd.Categorical([text[route] or None for route in routes])

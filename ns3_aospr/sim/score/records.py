"""What a simulation leaves behind, as plain arrays."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...learning.dag import Floats
from ...scenario.failures import NodeFailure
from ...scenario.schema import Scenario

if TYPE_CHECKING:
    from .tally import Tally

# These repeat the layouts and the enumerations of packet_log.h and frame_kind.h.
PACKET = np.dtype([("sent_ns", "i8"), ("arrived_ns", "i8"), ("flow", "i4"), ("round", "i4")])
HOP = np.dtype(
    [
        *((name, "i8") for name in ("enqueued_ns", "served_ns", "ended_ns")),
        ("packet", "i4"),
        *((name, "i2") for name in ("sender", "receiver")),
        *((name, "u1") for name in ("kind", "copy", "status", "received")),
        ("transmissions", "i4"),
    ]
)
REFUSAL = np.dtype([("packet", "i4"), ("reason", "i4")])
# Likewise of radio_meter.h and radio/failures.h.
READING = np.dtype(
    [(name, "i8") for name in ("frames", "acks", "tx_ns", "rx_ns", "off_ns", "elapsed_ns")]
)
DISCARD = np.dtype([(name, "i4") for name in ("packet", "node", "kind")])
KINDS = ("data", "probe", "report", "share")
DATA, PROBE, REPORT, SHARE = range(4)
HOP_STATUSES = ("in_flight", "ok", "no_ack", "channel_busy", "queue_full", "withdrawn", "crashed")
REFUSALS = ("loop", "hop_limit")
FRAME_COUNTS = tuple(f"{kind}_frames" for kind in (*KINDS, "control", "ack"))
TOTALS = (*FRAME_COUNTS, "bytes_on_air", "duplicates", "overdue")

BURST_COLUMNS = ("jammer", "emitter", "start_ms", "stop_ms", "power_dbm")


@dataclass
class RawRecords:
    """What a simulation logged of some packets, which are numbered from 0 here, or of all."""

    names: list[str]
    flows: list[tuple[int, int]]
    deadline_ms: float
    origin_ms: float
    scenario: Scenario
    readings: np.ndarray
    """A READING for each node."""
    failures: tuple[NodeFailure, ...]
    discards: np.ndarray
    """A DISCARD for each frame that a failing relay threw away."""
    payloads_bytes: np.ndarray
    """Each packet's size."""
    packets: np.ndarray
    hops: np.ndarray
    totals: dict[str, int]
    routes: list[bytes]
    """For each packet the nodes of the route that its source chose, 16 bits each; or empty."""
    bursts: Floats
    """A row of BURST_COLUMNS for each time that an emitter was on."""
    jammer_kinds: list[str]
    addresses: list[int]
    """Each node's short address at the end; 0xffff for a Zigbee node that never joined.

    It is empty in a user's own script, whose nodes may be gone by the time of the results.
    """
    refusals: np.ndarray
    """A REFUSAL for each packet that a router gave up. Its reason is an index of REFUSALS."""
    capture: bytes = b""
    tally: "Tally | None" = None
    """With summary records, the totals of the whole run. The arrays of packets are then empty."""


def delays_ms(packets: np.ndarray) -> Floats:
    """Each packet's end-to-end delay; NaN if it never arrived."""
    delay_ms = (packets["arrived_ns"] - packets["sent_ns"]) / 1e6
    return np.where(packets["arrived_ns"] < 0, np.nan, delay_ms)


def costs_ms(packets: np.ndarray, deadline_ms: float) -> Floats:
    """Each packet's cost: its delay, or the deadline if it was lost or late."""
    return np.fmin(delays_ms(packets), deadline_ms)

"""What a simulation leaves behind, as plain arrays."""

from dataclasses import dataclass

import numpy as np

from ...learning.dag import Floats
from ...scenario.failures import NodeFailure
from ...scenario.schema import Scenario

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
# Likewise of radio_meter.h and radio/failures.h.
READING = np.dtype(
    [(name, "i8") for name in ("frames", "acks", "tx_ns", "rx_ns", "off_ns", "elapsed_ns")]
)
DISCARD = np.dtype([(name, "i4") for name in ("packet", "node", "kind")])
KINDS = ("data", "probe", "report", "share")
DATA, PROBE, REPORT, SHARE = range(4)
HOP_STATUSES = ("in_flight", "ok", "no_ack", "channel_busy", "queue_full", "withdrawn", "crashed")
REFUSALS = ("loop", "hop_limit")
TOTALS = (*(f"{kind}_frames" for kind in (*KINDS, "control", "ack")), "bytes_on_air", "duplicates")

BURST_COLUMNS = ("jammer", "emitter", "start_ms", "stop_ms", "power_dbm")


@dataclass
class RawRecords:
    """What one simulation logged, before any table or score is made of it."""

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
    """A row for each packet that a router gave up: its number, and an index of REFUSALS."""
    capture: bytes = b""


def delays_ms(packets: np.ndarray) -> Floats:
    """Each packet's end-to-end delay; NaN if it never arrived."""
    delay_ms = (packets["arrived_ns"] - packets["sent_ns"]) / 1e6
    return np.where(packets["arrived_ns"] < 0, np.nan, delay_ms)


def costs_ms(packets: np.ndarray, deadline_ms: float) -> Floats:
    """Each packet's cost: its delay, or the deadline if it was lost or late."""
    return np.fmin(delays_ms(packets), deadline_ms)

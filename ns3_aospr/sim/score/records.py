"""What a simulation leaves behind, as plain arrays."""

from dataclasses import dataclass

import numpy as np

from ...learning.routes.dag import Floats
from ...scenario.failures import NodeFailure
from ...scenario.keys.schema import Scenario
from ..native.declarations import enumeration, labels, record

PACKET = record("PacketRecord")
HOP = record("HopRecord")
CHANNEL = record("ChannelRecord")
REFUSAL = record("RefusalRecord")
READING = record("Reading")
SENDING_TIME = record("SendingTime")
DISCARD = record("Discard")
TOTALS = record("Totals")

FrameKind = enumeration("FrameKind")
DATA, PROBE, SHARE = FrameKind.DATA, FrameKind.PROBE, FrameKind.SHARE
KINDS = labels("FrameKind")[: FrameKind.CONTROL]
"""Of the frames that have rows."""
HOP_STATUSES = labels("HopStatus")
REFUSALS = labels("Refusal")
FRAME_COUNTS = tuple(f"{kind}_frames" for kind in (*labels("FrameKind"), "ack"))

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
    sending_times: np.ndarray
    """A SENDING_TIME for each node and each power that it has sent at."""
    failures: tuple[NodeFailure, ...]
    discards: np.ndarray
    """A DISCARD for each frame that a failing relay threw away."""
    payloads_bytes: np.ndarray
    """Each packet's size."""
    packets: np.ndarray
    paths: np.ndarray
    """The nodes of each packet's path in turn: its `hops` + 1 of them."""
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
    channels: np.ndarray
    """A CHANNEL for each of the band's. Like `totals`, it counts from the run's start."""
    capture: bytes = b""


def delays_ms(packets: np.ndarray) -> Floats:
    """Each packet's end-to-end delay; NaN if it never arrived."""
    delay_ms = (packets["arrived_ns"] - packets["sent_ns"]) / 1e6
    return np.where(packets["arrived_ns"] < 0, np.nan, delay_ms)


def costs_ms(packets: np.ndarray, deadline_ms: float) -> Floats:
    """Each packet's cost: its delay, or the deadline if it was lost or late."""
    return np.fmin(delays_ms(packets), deadline_ms)

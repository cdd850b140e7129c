"""The log of every packet and hop, which C++ keeps from the MAC's traces."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ...learning.routes.dag import Floats
from ..native.declarations import enumeration
from ..native.loader import native
from ..radio.radios import Radios
from .records import (
    CHANNEL,
    DISCARD,
    HOP,
    PACKET,
    READING,
    REFUSAL,
    SENDING_TIME,
    TOTALS,
    RawRecords,
)

_Table = enumeration("LogTable")
_MeterTable = enumeration("MeterTable")


class PacketLog:
    """It treats every router alike."""

    def __init__(self, radios: Radios, shared: bool = False) -> None:
        """With `shared`, the devices may carry frames that are none of this network's."""
        self.radios = radios
        self.flows: list[tuple[int, int]] = []
        self.pointer = native().NewPacketLog(radios.pointer, shared=shared)
        self._first = 0
        self._meter = native().NewRadioMeter(radios.pointer, radios.origin_ms)
        self.begin: Callable[[int, int], int] = partial(native().BeginPacket, self.pointer)
        """begin(flow, round) opens a packet's record, and returns its number."""

    def add_flow(self, source: int, destination: int) -> None:
        """Flows are numbered in the order of these calls."""
        self.flows.append((source, destination))
        native().AddFlow(self.pointer, source, destination)

    def keep_frames(self) -> None:
        """Keeps every frame from now on, for a capture."""
        native().KeepFrames(self.pointer)

    def packets(self, sent_before_ms: float = math.inf) -> np.ndarray:
        """A copy of the packets that it holds. The time counts from the first data packet."""
        packets = self._table(_Table.PACKETS, PACKET)
        return packets[packets["sent_ns"] / 1e6 < self.radios.origin_ms + sent_before_ms]

    def cost_meter(self, flow: int | None) -> Callable[[], float]:
        """Gives the cost in ms of the packets that were settled since its last call."""
        which = -1 if flow is None else flow
        return partial(native().TakeCostMs, self.pointer, which, self.radios.scenario.deadline_ms)

    def forget(self, count: int) -> None:
        """Frees the records of its oldest packets."""
        self._first += count
        native().ForgetBefore(self.pointer, self._first)

    def addresses(self) -> list[int]:
        """Each node's short address now. The simulator must not have been destroyed."""
        return self._table(_Table.ADDRESSES, np.uint16).tolist()

    def records(
        self,
        routes: Sequence[bytes],
        bursts: Floats,
        jammer_kinds: Sequence[str],
        sent_before_ms: float = math.inf,
    ) -> RawRecords:
        """A copy of what it holds, with what the sources and the jammers have noted."""
        packets, radios = self.packets(sent_before_ms), self.radios
        (totals,) = self._table(_Table.TOTALS, TOTALS)
        return RawRecords(
            names=self.radios.names,
            flows=list(self.flows),
            deadline_ms=self.radios.scenario.deadline_ms,
            origin_ms=self.radios.origin_ms,
            scenario=radios.scenario,
            readings=self._metered(_MeterTable.READINGS, READING),
            sending_times=self._metered(_MeterTable.SENDING_TIMES, SENDING_TIME),
            failures=radios.failures,
            discards=self._about(len(packets), self._table(_Table.DISCARDS, DISCARD)),
            payloads_bytes=np.full(len(packets), radios.scenario.payload_bytes, np.uint8),
            packets=packets,
            paths=self._table(_Table.PATHS, np.uint16),
            hops=self._about(len(packets), self._table(_Table.HOPS, HOP)),
            totals={name: int(totals[name]) for name in totals.dtype.names},
            routes=list(routes[: len(packets)]),
            bursts=bursts,
            jammer_kinds=list(jammer_kinds),
            addresses=[],
            refusals=self._about(len(packets), self._table(_Table.REFUSALS, REFUSAL)),
            channels=self._table(_Table.CHANNELS, CHANNEL),
            capture=self._table(_Table.CAPTURE, np.uint8).tobytes(),
        )

    def _about(self, count: int, rows: np.ndarray) -> np.ndarray:
        """The rows about its oldest packets, with those numbered from 0."""
        rows["packet"] -= self._first
        wanted = (rows["packet"] >= 0) & (rows["packet"] < count)
        return rows if wanted.all() else rows[wanted]

    def _table(self, table: int, row: DTypeLike) -> np.ndarray:
        size = native().TableBytes(self.pointer, table)
        return _copied(size, partial(native().CopyTable, self.pointer, table)).view(row)

    def _metered(self, table: int, row: DTypeLike) -> np.ndarray:
        size = native().MeterBytes(self._meter, table)
        return _copied(size, partial(native().CopyMeter, self._meter, table)).view(row)


def _copied(size: int, copy_into: Callable[[np.ndarray], object]) -> np.ndarray:
    content = np.empty(size, np.uint8)
    if size:  # cppyy takes no empty array
        copy_into(content)
    return content

"""The log of every packet and hop, which C++ keeps from the MAC's traces."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ...learning.dag import Floats
from ..native.declarations import enumeration
from ..native.loader import native
from ..radio.radios import Radios
from .records import DISCARD, HOP, PACKET, READING, REFUSAL, TOTALS, RawRecords

_Table = enumeration("LogTable")


class PacketLog:
    """It treats every router alike."""

    def __init__(self, radios: Radios) -> None:
        self.radios = radios
        self.pointer = native().NewPacketLog(radios.pointer)
        self._first = 0
        self._meter = native().NewRadioMeter(radios.pointer, radios.origin_ms)
        self.begin: Callable[[int, int], int] = partial(native().BeginPacket, self.pointer)
        """begin(flow, round) opens a packet's record, and returns its number."""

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
        flows: list[tuple[int, int]],
        routes: Sequence[bytes],
        bursts: Floats,
        jammer_kinds: Sequence[str],
        sent_before_ms: float = math.inf,
    ) -> RawRecords:
        """A copy of what it holds, with what the sources and the jammers have noted."""
        packets, radios = self.packets(sent_before_ms), self.radios
        readings = np.empty(len(radios.names), READING)
        native().ReadMeter(self._meter, readings.view(np.uint8))
        (totals,) = self._table(_Table.TOTALS, TOTALS)
        return RawRecords(
            names=self.radios.names,
            flows=flows,
            deadline_ms=self.radios.scenario.deadline_ms,
            origin_ms=self.radios.origin_ms,
            scenario=radios.scenario,
            readings=readings,
            failures=radios.failures,
            discards=self._about(len(packets), self._table(_Table.DISCARDS, DISCARD)),
            payloads_bytes=np.full(len(packets), radios.scenario.payload_bytes, np.uint8),
            packets=packets,
            hops=self._about(len(packets), self._table(_Table.HOPS, HOP)),
            totals={name: int(totals[name]) for name in totals.dtype.names},
            routes=list(routes[: len(packets)]),
            bursts=bursts,
            jammer_kinds=list(jammer_kinds),
            addresses=[],
            refusals=self._about(len(packets), self._table(_Table.REFUSALS, REFUSAL)),
            capture=self._table(_Table.CAPTURE, np.uint8).tobytes(),
        )

    def _about(self, count: int, rows: np.ndarray) -> np.ndarray:
        """The rows about its oldest packets, with those numbered from 0."""
        rows["packet"] -= self._first
        wanted = (rows["packet"] >= 0) & (rows["packet"] < count)
        return rows if wanted.all() else rows[wanted]

    def _table(self, table: int, row: DTypeLike) -> np.ndarray:
        content = np.empty(native().TableBytes(self.pointer, table), np.uint8)
        if len(content):  # cppyy takes no empty array
            native().CopyTable(self.pointer, table, content)
        return content.view(row)

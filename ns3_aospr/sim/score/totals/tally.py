"""The totals from which every score is made, whether the packets come at once or in parts."""

import math
from dataclasses import dataclass

import numpy as np

from ..records import DATA, RawRecords
from .counts import Counts, DelayCounts
from .curves import Curves
from .fates import REASONS, Fates

_EXACT_DELAYS = 2**17  # distinct ones that summary records keep, and some more for each flow
_EXACT_DELAYS_A_FLOW = 2**12


class FlowTally:
    """One flow's totals. Delay, hops and payload are those of its delivered packets."""

    def __init__(self) -> None:
        self.sent = self.delivered = self.delay_ns = self.hops = self.payload_bytes = 0
        self._longest_outage_ms = 0.0
        self._outage_since_ms: list[float] = []  # one entry while its packets are failing
        self._latest_ms: list[float] = []  # when its last two were sent

    def cost_ms(self, deadline_ms: float) -> float:
        """Of all its packets."""
        return self.delay_ns / 1e6 + (self.sent - self.delivered) * deadline_ms

    def longest_outage_ms(self) -> float:
        """From the first of its consecutive undelivered packets to the next one sent."""
        if not self._outage_since_ms:
            return self._longest_outage_ms
        next_ms = 2 * self._latest_ms[-1] - self._latest_ms[0]
        return max(self._longest_outage_ms, next_ms - self._outage_since_ms[0])

    def add(self, records: RawRecords, fates: Fates, own: np.ndarray) -> None:
        """Takes in the packets with these numbers."""
        arrived = own[fates.on_time[own]]
        packets = records.packets[arrived]
        self.sent += len(own)
        self.delivered += len(arrived)
        self.delay_ns += int((packets["arrived_ns"] - packets["sent_ns"]).sum())
        self.hops += int(fates.hops[arrived].sum())
        self.payload_bytes += int(records.payloads_bytes[arrived].sum())

        sent_ms, failing = fates.sent_ms[own], bool(self._outage_since_ms)
        turns_ms = np.append(
            self._outage_since_ms, sent_ms[np.diff(np.r_[failing, ~fates.on_time[own]])]
        )
        starts_ms, stops_ms = turns_ms[::2], turns_ms[1::2]
        ended_ms = stops_ms - starts_ms[: len(stops_ms)]
        self._longest_outage_ms = ended_ms.max(initial=self._longest_outage_ms)
        self._outage_since_ms = starts_ms[len(stops_ms) :].tolist()
        self._latest_ms = [*self._latest_ms, *sent_ms[-2:]][-2:]


class Tally:
    """The totals of a run. With `summary` it keeps curves too, and its memory has a bound."""

    def __init__(self, records: RawRecords, summary: bool) -> None:
        flows = len(records.flows)
        self.flows = [FlowTally() for _ in records.flows]
        most = _EXACT_DELAYS + _EXACT_DELAYS_A_FLOW * flows if summary else math.inf
        self.delays = DelayCounts(most)
        self.curves = Curves(records.scenario.rounds, records.deadline_ms) if summary else None
        self.drops = np.zeros(len(REASONS), int)
        self.relayed = np.zeros(len(records.names), int)
        """For each node, the packets of other sources that it put on the air."""
        self.crossings = Counts()
        """Of data, keyed by sender × the number of nodes + receiver. It is kept with `summary`."""
        self.jammers_on_s, self.jammers_mj = np.zeros((2, len(records.jammer_kinds)))
        self._slot_ms = records.scenario.slot_ms
        self._span_ns: list[int] = []

    def add(self, records: RawRecords, fates: Fates) -> None:
        """Takes in the packets that follow those it has had."""
        packets, nodes = records.packets, len(records.names)
        ends = np.bincount(packets["flow"], minlength=len(self.flows)).cumsum()
        by_flow = np.split(packets["flow"].argsort(kind="stable"), ends)
        for flow, own in zip(self.flows, by_flow, strict=False):
            flow.add(records, fates, own)
        arrived = packets[fates.on_time]
        self.delays.add(arrived["flow"], arrived["arrived_ns"] - arrived["sent_ns"])
        self.drops += np.bincount(fates.drop_reason[fates.lost], minlength=len(REASONS))
        if len(packets):
            self._span_ns = [[*self._span_ns, packets["sent_ns"][0]][0], packets["sent_ns"][-1]]

        data = records.hops[records.hops["kind"] == DATA]
        relays = data[
            (data["transmissions"] > 0) & (data["sender"] != fates.ends[data["packet"], 0])
        ]
        pairs = np.unique(relays["packet"].astype(np.int64) * nodes + relays["sender"])
        self.relayed += np.bincount(pairs % nodes, minlength=nodes)

        jammer, _, start_ms, stop_ms, power_dbm = records.bursts.round(6).T
        on_s = (stop_ms - start_ms) / 1000
        for total, spent in (
            (self.jammers_on_s, on_s),
            (self.jammers_mj, on_s * 10 ** (power_dbm / 10)),
        ):
            total += np.bincount(jammer.astype(int), spent, len(total))

        if self.curves:
            self.curves.add(packets["round"], fates.delay_ms)
            crossed = data[(data["received"] > 0) & (data["receiver"] >= 0)]
            self.crossings.add(crossed["sender"].astype(np.int64) * nodes + crossed["receiver"])

    def throughput_bps(self, payload_bytes: int) -> float:
        """Over the slots from the run's first packet to its last."""
        if not self._span_ns:
            return 0
        slots = 1 + int((self._span_ns[1] - self._span_ns[0]) / 1e6 / self._slot_ms + 1e-4)
        return 8000 * payload_bytes / (slots * self._slot_ms)


@dataclass(kw_only=True)
class SummaryRecords(RawRecords):
    """What is left of a run that forgot its packets as it went. Its arrays of packets are empty."""

    tally: Tally

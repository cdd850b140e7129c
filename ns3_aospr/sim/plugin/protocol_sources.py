"""The flows of a user's script, carried by a protocol that runs on every node."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...network.network import Network
from ...scenario.ground import SETTLE_MS
from ..jamming.jamming import Jamming
from ..routing.python.host import ProtocolHost
from ..routing.source.agent import OnPayload
from ..score.packet_log import PacketLog
from ..score.records import RawRecords


class ProtocolSources:
    """A flow is known by its number.

    `Simulator.Run()` ends when no event is left, and a protocol's timers may go on for ever. So
    they pause soon after the last packet that is expected, until there is another.
    """

    def __init__(self, log: PacketLog, network: Network, own: Any) -> None:
        self.log = log
        self.network = network
        self.scenario = log.radios.scenario
        self._host = ProtocolHost(own, log, network.graph)
        self._host.on_arrival = self._delivered
        self._receivers: list[OnPayload] = []  # by flow
        self._rounds: list[int] = []  # by flow
        self._awaited: dict[int, int] = {}  # the flows of the packets that have not arrived
        self._payloads_bytes = bytearray()
        self._last_ms = 0.0
        self.expect_packet(log.radios.now_ms())

    def add_flow_between(self, source: int, destination: int, receiver: OnPayload) -> int:
        """Returns its number."""
        number = self.network.number
        ends = number(str(source), "flow.source"), number(str(destination), "flow.destination")
        if ends[0] == ends[1]:
            raise InputError(f"flow: the source and the destination are both {source}")
        self.log.add_flow(*ends)
        self._host.medium.destinations.add(ends[1])
        self._receivers.append(receiver)
        self._rounds.append(0)
        return len(self._rounds) - 1

    def expect_packet(self, at_ms: float) -> None:
        """Keeps the timers going until a packet that is sent at this time is long over."""
        self._last_ms = max(self._last_ms, at_ms)
        self._host.medium.calls.run_until(self._last_ms + SETTLE_MS + 2 * self.scenario.deadline_ms)

    def send(self, number: int, payload: bytes) -> None:
        """Sends a packet of the flow with this number, now."""
        self._awaited[len(self._payloads_bytes)] = number
        self._payloads_bytes.append(len(payload))
        self._rounds[number] += 1
        self._host.send(number, self._rounds[number] - 1, payload)

    def records(self, jamming: Jamming) -> RawRecords:
        """Of all that has been sent so far."""
        records = self.log.records([], jamming.bursts(), jamming.kinds)
        records.payloads_bytes = np.array(self._payloads_bytes, np.uint8)
        return records

    def _delivered(self, packet: int, node: int, payload: bytes) -> None:
        if packet in self._awaited:
            self._receivers[self._awaited.pop(packet)](packet, node, payload)

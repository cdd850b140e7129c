"""Takes what the stacks give their devices: routes and paces unicasts, and floods multicasts."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from ....errors import InputError
from ....streams import stream
from ...native import events, loader
from ...native.declarations import enumeration
from ...score.output.tables import ScoredTables, score_records
from ...score.records import RawRecords
from ..sources import Sources
from .queue import DeviceQueue, Waiting
from .sizing import ETHER_TYPE_BYTES, Sizing
from .unsent import Unsent, numbers_among, with_unsent

_FOLDER = Path(__file__).resolve().parent
LIBRARY = loader.Library("mesh", _FOLDER / "mesh.cc", loader.CORE.modules)
_Addressee = enumeration("Addressee")

_GAP_JITTER = 1  # the most that is added at random, in gaps, so that sources fall out of step
_IDENTIFIER = bytes.fromhex("000000fffe00")  # and then a short address: a node's end of its IPv6


class MeshDevices:
    """Each pair of nodes becomes a flow with its first frame, and each frame is a packet of it."""

    def __init__(self, sources: Sources, queue_packets: int) -> None:
        graph = sources.network.graph
        self._sources = sources
        self._sizing = Sizing(sources.scenario, graph)
        self._scenario = self._sizing.for_learners()
        sources.make_room(self._sizing.payload_bytes)
        self._radios = sources.log.radios
        self._addresses = sources.log.addresses()
        self._rng = stream(self._scenario.seed, "devices")
        self._queues = [DeviceQueue(queue_packets) for _ in graph]
        self._pauses: dict[int, int] = {}  # by packet, the node that waits for it to get clear
        self._pausing: set[int] = set()  # those nodes
        self._flows: dict[tuple[int, int], int | None] = {}  # None for a pair with no route
        self._unrouted: Counter[tuple[int, int]] = Counter()
        self._unsent: list[Unsent] = []
        self._labels: dict[int, int] = {}  # by packet, until it arrives
        self._waits_ms: dict[int, float] = {}  # by packet
        self._problems: dict[str, str] = {}  # the first of each kind

        loader.load(LIBRARY)
        self._native = loader.declare(_FOLDER / "container.h")
        self._mesh = self._native.NewMesh(
            self._radios.pointer,
            sources.log.pointer,
            mtu=self._sizing.mtu,
            seed=int(self._rng.integers(2**63)),
            outgoing=events.hook(self._outgoing, "Outgoing"),
        )
        for link in graph.edges:
            self._native.AddMeshLink(self._mesh, *link)
        self._cleared_hook = events.hook(lambda tick: self._cleared(tick.count), "Tick")
        sources.on_good_report = self._report_came

    def container(self) -> Any:
        """A NetDeviceContainer, in the order of the radios."""
        return self._native.MeshDevices(self._mesh)

    def warnings(self) -> list[str]:
        """About frames that could not be sent."""
        return [f"net_devices: {text}" for text in self._problems.values()]

    def score(self, records: RawRecords) -> ScoredTables:
        """The scores of the log's records, with what only the devices know."""
        scored = score_records(with_unsent(records, self._unsent))
        waits_ms = np.zeros(len(scored.packets))
        numbers = numbers_among(len(records.packets), self._unsent)
        waits_ms[numbers[list(self._waits_ms)]] = list(self._waits_ms.values())
        scored.packets["waited_ms"] = waits_ms.round(6)
        multicasts = self._native.MulticastTotalsOf(self._mesh)
        scored.summary["net_devices"] = {
            "mtu_bytes": self._sizing.mtu,
            "still_queued": sum(map(len, self._queues)),
            "multicasts": multicasts.sent,
            "multicasts_queue_full": multicasts.queueFull,
            "multicast_receptions": multicasts.receptions,
        }
        return scored

    def _outgoing(self, frame: Any) -> None:
        payload, source = frame.payload[: frame.size], frame.source
        if len(payload) > self._sizing.payload_bytes:
            self._problems.setdefault(
                "size",
                f"node {source} was given {len(payload) - ETHER_TYPE_BYTES} bytes, above the MTU "
                f"of {self._sizing.mtu}, and refused them; install SixLowPanHelper on the devices",
            )
        elif frame.addressee == _Addressee.UNKNOWN:
            self._problems.setdefault(
                "address", f"node {source} refused a frame to an address that no other device has"
            )
        elif frame.addressee == _Addressee.NODE:
            self._unicast(source, frame.node, payload, frame.label)
        elif self._seeks_in_vain(source, frame.node, payload):
            self._drop(source, frame.node, payload)
        else:
            self._native.Multicast(self._mesh, source, payload, len(payload), frame.label)

    def _seeks_in_vain(self, source: int, sought: int, payload: bytes) -> bool:
        """Whether this multicast is a neighbour solicitation for a node to which there is no route.

        IPv6 holds a packet back until that is answered, so it is all that a device sees of it.
        """
        if sought < 0 or sought == source:
            return False
        names_it = _IDENTIFIER + self._addresses[sought].to_bytes(2, "big") in payload
        return names_it and self._flow(source, sought) is None

    def _unicast(self, source: int, destination: int, payload: bytes, label: int) -> None:
        flow, queue = self._flow(source, destination), self._queues[source]
        if flow is None or not queue.offer(Waiting(flow, payload, label, self._radios.now_ms())):
            self._drop(source, destination, payload)
        elif source not in self._pausing:
            self._resume(source)

    def _resume(self, node: int) -> None:
        """Sends the node's next frame, if it has one, and then pauses for that to get clear."""
        if not self._queues[node]:
            self._pausing.discard(node)
            return
        self._pausing.add(node)
        frame, now_ms = self._queues[node].take(), self._radios.now_ms()
        packet = self._sources.packets_sent
        self._labels[packet], self._waits_ms[packet] = frame.label, now_ms - frame.since_ms
        sent = self._sources.send(frame.flow, frame.payload)
        pause_ms = self._sizing.gap_ms(len(frame.payload), sent)
        pause_ms *= 1 + _GAP_JITTER * self._rng.random()
        self._pauses[packet] = node
        self._end_pause(packet, after_ms=pause_ms)

    def _report_came(self, packet: int) -> None:
        if packet in self._pauses and self._scenario.router.feedback == "inband":
            self._end_pause(packet, after_ms=0)

    def _end_pause(self, packet: int, after_ms: float) -> None:
        at_ms = self._radios.now_ms() + after_ms
        self._native.Repeat(self._cleared_hook, at_ms, 0, packet, packet + 1)

    def _cleared(self, packet: int) -> None:
        if packet in self._pauses:
            self._resume(self._pauses.pop(packet))

    def _arrived(self, source: int, packet: int, node: int, payload: bytes) -> None:
        if (label := self._labels.pop(packet, None)) is not None:
            self._native.HandToStack(self._mesh, node, source, payload, len(payload), label)

    def _drop(self, source: int, destination: int, payload: bytes) -> None:
        ends = source, destination
        flow = self._flows[ends]
        if flow is None:
            its_round = self._unrouted[ends]
            self._unrouted[ends] += 1
        else:
            its_round = self._sources.round_of(flow)
        at_ns, before = round(1e6 * self._radios.now_ms()), self._sources.packets_sent
        self._unsent.append(Unsent(before, at_ns, ends, flow, its_round, len(payload)))

    def _flow(self, source: int, destination: int) -> int | None:
        if (source, destination) not in self._flows:
            self._flows[source, destination] = self._new_flow(source, destination)
        return self._flows[source, destination]

    def _new_flow(self, source: int, destination: int) -> int | None:
        scenario = self._sizing.for_routes()
        router = scenario.router
        if router.name == "fixed" and router.route and str(router.route[0]) == str(destination):
            back = router.model_copy(update={"route": router.route[::-1]})  # for the answers
            scenario = scenario.model_copy(update={"router": back})
        try:
            routes = self._sources.routes_between(source, destination, scenario)
        except InputError:
            self._problems.setdefault("route", self._why_no_route(source, destination))
            return None
        return self._sources.add_flow(routes, self._scenario, partial(self._arrived, source))

    def _why_no_route(self, source: int, destination: int) -> str:
        router = self._scenario.router
        if not nx.has_path(self._sources.network.graph, source, destination):
            cause = "no chain of links joins them"
        elif router.name == "fixed":
            cause = "the router's fixed route does not join them by links"
        else:
            cause = f"it would have more than {self._sizing.max_hops} hops"
        return f"node {source} has no route to node {destination}, since {cause}"

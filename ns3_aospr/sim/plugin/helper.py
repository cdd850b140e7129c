"""AOSPR inside a user's own ns-3 script."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import jammers

from ...errors import InputError, warn
from ...learning.learner import Learner
from ...limits import MAX_PACKETS
from ...network.network import Network, link_graph
from ...protocols.protocol import Protocol
from ...scenario.attacks import place_attack
from ...scenario.checks.idle_jammers import never_on, never_on_warning
from ...scenario.checks.router import check_router
from ...scenario.checks.unused import overruled_keys, unused_keys
from ...scenario.files.loading import load_scenario
from ...scenario.keys.routers import kind_of
from ...scenario.plugins import ROUTER_BASES, Plugins, resolve
from ...scenario.routes import default_route_sets
from ..jamming.jamming import Jamming
from ..native import events
from ..native.loader import native
from ..routing.source.dissector import dissector
from ..score.capture import pcap_files, write_files
from ..score.output.tables import ScoredTables, score_records
from ..score.packet_log import PacketLog
from ..score.records import RawRecords
from . import users_devices
from .mesh.devices import MeshDevices
from .protocol_sources import ProtocolSources
from .sources import Sources


class AosprHelper:
    """Source routing and jammers on LrWpanNetDevices that you have built.

    Call `install`, add traffic and jammers, call `Simulator.Run()`, then read `results()`.
    A node is its device's index in the container. `router` is a name, or a subclass of `Learner`
    or `Protocol`; `router_keys` are those of a scenario's [router] table. Routes are kept short
    enough for `payload_bytes`. `seed` seeds the router and the jammers' strategies. Without it,
    they follow ns-3's own SetSeed and SetRun, as those stand at `install`.
    """

    def __init__(
        self,
        router: str | type[Learner] | type[Protocol] = "aospr",
        *,
        slot_ms: float = 250,
        deadline_ms: float = 200,
        payload_bytes: int = 20,
        seed: int | None = None,
        **router_keys: Any,
    ) -> None:
        self._own, self._seeded = None, seed is not None
        if not isinstance(router, str):
            router, self._own = resolve(router, ROUTER_BASES)
        self._scenario = load_scenario(
            {
                "seed": 1 if seed is None else seed,
                "slot_ms": slot_ms,
                "deadline_ms": deadline_ms,
                "payload_bytes": payload_bytes,
                "router": {"name": router, **router_keys},
            }
        )
        plugins = Plugins({router: self._own} if self._own else {})
        self._scenario = plugins.settle(self._scenario)
        check_router(self._scenario, plugins)
        kind = kind_of(self._scenario.router)
        if kind.builtin or kind.shares:
            raise InputError(f"{router} runs in scenarios only, not through the helper")
        self._warnings = unused_keys([self._scenario], [f"router.{key}" for key in router_keys])
        self._warnings += overruled_keys(self._scenario)
        if kind.protocol and "warmup_s" in router_keys:
            self._warnings.append("router.warmup_s has no effect in a script; send later instead")
        warn(self._warnings)
        self._installed: Sources | ProtocolSources | None = None
        self._mesh: MeshDevices | None = None
        self._receivers: list[Callable[[int, int, bytes], object]] = []
        self._on_demand: dict[tuple[int, int], int] = {}
        self._capturing = False

    def install(
        self,
        devices: Any,
        links: nx.Graph | None = None,
        *,
        min_link_quality: float = 0.5,
        queue_frames: int = 32,
    ) -> None:
        """Installs the router on a NetDeviceContainer, or a list, of LrWpanNetDevices.

        The devices go on serving whoever had them before: your own stack, or another helper.

        `links` is a graph on the devices' indices, whose edges may have a `quality` from 0 to 1.
        Without it, links are found by sampling the channel's loss model.
        """
        if self._installed:
            raise InputError("install was called twice; use one helper for each set of devices")
        checked = load_scenario(
            {"radio": {"min_link_quality": min_link_quality}, "mac": {"queue_frames": queue_frames}}
        )
        if not self._seeded:
            self._scenario = self._scenario.model_copy(update={"seed": events.users_seed()})
        radios = users_devices.adopt(devices, self._scenario, checked.mac.queue_frames)
        warn(self._noted(users_devices.join_one_pan(radios)))
        count = len(radios.names)
        if links is None:
            warn(self._noted(users_devices.unsampled_losses(radios)))
            sampled = users_devices.sampled_links(radios)
            graph = link_graph(count, sampled, checked.radio)
        else:
            graph = _checked_links(links, count)
        network = Network(radios.names, None, graph)
        sources = ProtocolSources if kind_of(self._scenario.router).protocol else Sources
        self._installed = sources(PacketLog(radios, shared=True), network, self._own)
        self._jamming = Jamming(radios)
        self._queue_frames = checked.mac.queue_frames

    def net_devices(self) -> Any:
        """A NetDeviceContainer on which the whole mesh is one link, for `SixLowPanHelper.Install`.

        A unicast takes the route that its pair's learner chooses, and a multicast is flooded. The
        MTU is what a frame has left beside this network's routes, whatever `payload_bytes` is.
        Another call returns the same devices.
        """
        if isinstance(self._sources, ProtocolSources):
            raise InputError(
                f"net_devices() needs a source router, and {self._scenario.router.name} decides "
                "hop by hop; give it traffic with add_flow or send"
            )
        if not self._mesh:
            self._mesh = MeshDevices(self._sources, self._queue_frames)
        return self._mesh.container()

    def add_flow(self, source: int, destination: int, rounds: int, start_s: float = 1) -> None:
        """Sends a packet of `payload_bytes` in each of `rounds` slots."""
        if not 0 <= rounds <= MAX_PACKETS:
            raise InputError(f"rounds is {rounds}, but must be from 0 to {MAX_PACKETS:,}")
        flow, payload = self._new_flow(source, destination), bytes(self._scenario.payload_bytes)
        self._repeat(lambda _: self._sources.send(flow, payload), start_s, rounds)

    def send(
        self, source: int, destination: int, payload: bytes, at_s: float | None = None
    ) -> None:
        """Sends a payload of your own, now or at a simulation time. Each is a learner's round."""
        if not 1 <= len(payload) <= self._scenario.payload_bytes:
            raise InputError(
                f"the payload has {len(payload)} bytes, but must have 1 to payload_bytes "
                f"({self._scenario.payload_bytes})"
            )
        if (source, destination) not in self._on_demand:
            self._on_demand[source, destination] = self._new_flow(source, destination)
        flow, payload = self._on_demand[source, destination], bytes(payload)
        self._repeat(lambda _: self._sources.send(flow, payload), at_s, 1)

    def on_receive(self, callback: Callable[[int, int, bytes], object]) -> None:
        """Calls callback(source, destination, payload) once for each packet that arrives.

        The frames of `net_devices` go to their stacks instead.
        """
        self._receivers.append(callback)

    def add_jammer(self, kind: str | type[jammers.Jammer], *, stop_s: float, **keys: Any) -> None:
        """A jammer, by kind or by class, with the keys of a scenario's [[jammers]] table.

        Its times are the simulator's, and it needs an end so that `Simulator.Run()` has one.
        """
        own = None if isinstance(kind, str) else resolve(kind, jammers.Jammer)[1]
        table = {"kind": "custom" if own else kind, "stop_s": stop_s, **keys}
        checked = load_scenario({"jammers": [table]}).jammers[0]
        slot_ms, now_ms = self._scenario.slot_ms, self._log.radios.now_ms()
        network, flows = self._sources.network, list(self._log.flows)
        targets = partial(default_route_sets, network, flows, self._scenario.payload_bytes)
        attack = place_attack(checked, "jammer", network, targets, own)
        warn(self._noted(users_devices.unheard_jammer(self._log.radios, attack)))
        rounds = np.ceil(np.array([now_ms, 1000 * stop_s]) / slot_ms).astype(int).tolist()
        self._jamming.add(attack, [range(*rounds)])

    def assign_streams(self, first: int) -> int:
        """Gives each MAC, CSMA/CA, PHY and the channel a stream. Returns how many it used."""
        return int(native().AssignStreams(self._log.radios.pointer, first))

    def enable_pcap(self) -> None:
        """Keeps every frame, for `write_pcap`."""
        self._log.keep_frames()
        self._capturing = True

    def write_pcap(self, folder: str | os.PathLike[str]) -> None:
        """Writes a capture a node, and the Wireshark dissector."""
        if not self._capturing:
            raise InputError("call enable_pcap() before Simulator.Run()")
        write_files(pcap_files(self._records()) | dissector(), Path(folder))

    def results(self) -> ScoredTables:
        """The `summary`, and the tables `packets`, `hops`, `jammers`, `flows` and `nodes`."""
        scored = (self._mesh.score if self._mesh else score_records)(self._records())
        silent = never_on(scored.summary["jammers"])
        found = [never_on_warning(number) for number in silent]
        found += self._mesh.warnings() if self._mesh else []
        warn(found)
        scored.summary["warnings"] = self._warnings + found
        return scored

    @staticmethod
    def fast_channel() -> Any:
        """A SpectrumChannel that skips needless work. Add loss and delay models as usual."""
        return users_devices.new_fast_channel()

    @property
    def _sources(self) -> Sources | ProtocolSources:
        if not self._installed:
            raise InputError("call install(devices) first")
        return self._installed

    @property
    def _log(self) -> PacketLog:
        return self._sources.log

    def _noted(self, warnings: list[str]) -> list[str]:
        self._warnings += warnings
        return warnings

    def _records(self) -> RawRecords:
        return self._sources.records(self._jamming)

    def _new_flow(self, source: int, destination: int) -> int:
        sources = self._sources
        if isinstance(sources, ProtocolSources):
            return sources.add_flow_between(source, destination, partial(self._delivered, source))
        routes = sources.routes_between(source, destination, sources.scenario)
        return sources.add_flow(routes, sources.scenario, partial(self._delivered, routes.source))

    def _repeat(self, action: Callable[[int], object], at_s: float | None, times: int) -> None:
        now_ms = self._log.radios.now_ms()
        first_ms = now_ms if at_s is None else 1000 * at_s
        if not now_ms <= first_ms < 1e12:
            raise InputError(f"cannot send at {at_s} s: the simulator is at {now_ms / 1000} s")
        events.repeat(action, first_ms, self._scenario.slot_ms, range(times))
        if isinstance(self._sources, ProtocolSources):
            self._sources.expect_packet(first_ms + times * self._scenario.slot_ms)

    def _delivered(self, source: int, _packet: int, node: int, payload: bytes) -> None:
        for callback in self._receivers:
            callback(source, node, payload)


def _checked_links(links: nx.Graph, count: int) -> nx.Graph:
    graph: nx.Graph = nx.empty_graph(count)
    for u, v, quality in links.edges(data="quality", default=1.0):
        if u not in range(count) or v not in range(count) or u == v or not 0 < quality <= 1:
            raise InputError(
                f"links: the edge {u!r} to {v!r} must join two devices from 0 to {count - 1}, "
                "with a quality above 0 and at most 1"
            )
        graph.add_edge(int(u), int(v), quality=float(quality))
    return graph

"""Builds a scenario's channel, nodes and background noise."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...network import phy
from ...scenario.failures import NodeFailure
from ...scenario.keys.routers import kind_of
from ...scenario.keys.schema import Scenario
from ...scenario.prepared import PreparedScenario
from ...streams import stream
from ..native import events
from ..native.loader import native
from .hopping import tune
from .site.install import add_site, set_chip


@dataclass(frozen=True)
class Radios:
    """The nodes of a simulation, on which routers and jammers are set up."""

    scenario: Scenario
    names: list[str]
    pointer: Any
    """To the C++ class of the same name."""
    origin_ms: float
    """When the first data packet leaves. The times of jammers and of results count from it."""
    failures: tuple[NodeFailure, ...] = ()

    def now_ms(self) -> float:
        """The time since the first data packet."""
        return native().NowMs() - self.origin_ms

    def position(self, node: int) -> list[float]:
        """Where ns-3 has the node now."""
        return [native().CoordinateOf(self.pointer, node, axis) for axis in range(3)]


def build_radios(prepared: PreparedScenario, origin_ms: float) -> Radios:
    """Empties the simulator, and builds the scenario's network in it."""
    scenario, network = prepared.scenario, prepared.network
    radio, mac = scenario.radio, scenario.mac
    events.reset(scenario.seed)
    measured = bool(network.changes) or network.positions is None
    places = np.zeros((len(network.names), 3))
    if not measured:
        places[:] = network.positions
    pointer = native().NewRadios(
        places.ravel(),
        count=len(places),
        fastChannel=radio.channel_model == "fast",
        measured=measured,
        exponent=radio.path_loss_exponent,
        referenceM=radio.reference_distance_m,
        referenceLossDb=radio.reference_loss_db,
        fadingM=0 if radio.coherence_ms else radio.fading_m,
    )
    set_chip(pointer, radio)
    native().ConfigureRadios(
        pointer,
        txPowerDbm=radio.tx_power_dbm,
        ccaThresholdDbm=radio.cca_threshold_dbm,
        queueFrames=mac.queue_frames,
        retries=mac.max_retries,
        minExponent=mac.min_backoff_exponent,
        maxExponent=mac.max_backoff_exponent,
        backoffs=mac.max_backoffs,
    )
    tune(pointer, scenario, origin_ms)
    busy_retries = mac.busy_retries
    if kind_of(scenario.router).retries_when_busy:
        busy_retries = max(busy_retries, mac.max_retries)
    if busy_retries:
        native().SetBusyRetries(pointer, busy_retries)
    radios = Radios(scenario, network.names, pointer, origin_ms, prepared.failures)
    for node, track in network.tracks.items():
        waypoints = np.column_stack([origin_ms + 1000 * track[:, 0], track[:, 1:]])
        native().SetWaypoints(pointer, node, waypoints.ravel(), len(waypoints))
    if not measured:
        add_site(pointer, radio, scenario.seed, origin_ms)
    _add_failures(radios)
    if network.changes:
        _follow_changes(prepared, radios)
    if prepared.noise_dbm is not None:
        _add_noise(prepared, radios)
    return radios


def _follow_changes(prepared: PreparedScenario, radios: Radios) -> None:
    """Measured links take their new values at the start of the next round."""
    scenario, set_loss = prepared.scenario, native().SetLoss
    waiting = list(reversed(prepared.network.changes))

    def catch_up(round_number: int) -> None:
        while waiting and 1000 * waiting[-1].time_s <= round_number * scenario.slot_ms:
            set_loss(radios.pointer, *waiting.pop()[1:])

    for node in range(len(radios.names)):
        set_loss(radios.pointer, node, node, phy.AT_A_NODE_LOSS_DB)
    catch_up(0)
    if waiting:
        events.repeat(catch_up, radios.origin_ms, scenario.slot_ms, range(scenario.rounds))


def _add_failures(radios: Radios) -> None:
    for failure in radios.failures:
        spell = {
            "radio": failure.node,
            "startMs": radios.origin_ms + 1000 * failure.start_s,
            "stopMs": radios.origin_ms + 1000 * failure.stop_s,
        }
        if failure.kind == "crash":
            native().AddCrash(radios.pointer, **spell)
        else:
            salt = int(stream(radios.scenario.seed, "discarding", failure.node).integers(2**62))
            native().AddDiscarding(
                radios.pointer,
                **spell,
                probability=failure.probability,
                salt=salt,
                forges=failure.forges,
            )


def _add_noise(prepared: PreparedScenario, radios: Radios) -> None:
    table, trace = prepared.scenario.noise, np.ascontiguousarray(prepared.noise_dbm)
    assert table is not None
    offsets = np.full(len(radios.names), -1, np.int64)
    for node in prepared.noisy_nodes:
        offsets[node] = stream(prepared.scenario.seed, "noise", node).integers(len(trace))
    native().AddNoise(
        radios.pointer,
        samplesDbm=trace,
        count=len(trace),
        sampleMs=table.sample_ms,
        offsets=offsets,
        originMs=radios.origin_ms,
    )

"""The radios of a simulation with their ledger: what routers and jammers are set up on."""

import ctypes
from typing import Any

import numpy as np

from ..scenario.prepared import PreparedScenario
from ..scenario.schema import Scenario
from . import loader, records
from .streams import stream

_AT_A_NODE_LOSS_DB = 46.6777  # from an emitter to the node where it sits: ns-3's loss at 1 m


class Stage:
    """Times given to it, and in its records, count from `origin_ms`: the first data packet."""

    def __init__(self, scenario: Scenario, names: list[str], radios: Any, origin_ms: float) -> None:
        self.scenario = scenario
        self.names = names
        self.radios = radios
        self.origin_ms = origin_ms
        self.native = loader.native("ledger.h")
        self.ledger = loader.owned(self.native.Ledger(radios))

    def now_ms(self) -> float:
        """The simulator's time."""
        return self.native.NowMs() - self.origin_ms

    def packets(self) -> np.ndarray:
        """A copy of the ledger's packets so far."""
        return np.frombuffer(self._table(0), records.PACKET)

    def hops(self) -> np.ndarray:
        """A copy of the ledger's hops so far."""
        return np.frombuffer(self._table(1), records.HOP)

    def totals(self) -> dict[str, int]:
        """Frames sent so far by kind, and the bytes on the air."""
        counts = np.frombuffer(self._table(2), np.int64).tolist()
        return dict(zip(records.TOTALS, counts, strict=True))

    def capture(self) -> bytes:
        """The frames kept since `ledger.KeepFrames()`."""
        return self._table(3)

    def _table(self, number: int) -> bytes:
        size = self.ledger.BytesOf(number)
        return bytes((ctypes.c_char * size).from_address(self.ledger.AddressOf(number) or 1))


def build_stage(prepared: PreparedScenario, origin_ms: float) -> Stage:
    """Empties the simulator, and builds the scenario's channel, nodes and background noise."""
    scenario, network = prepared.scenario, prepared.network
    radio, mac = scenario.radio, scenario.mac
    native = loader.native("site.h")
    loader.reset(scenario.seed)
    radios = loader.owned(native.Radios())
    site = loader.owned(native.Site(radios, radio.channel_model == "fast"))
    if network.changes or network.positions is None:
        site.UseMeasuredLinks()
        positions = np.zeros((len(network.names), 3))
    else:
        loss = (radio.path_loss_exponent, radio.reference_distance_m, radio.reference_loss_db)
        site.UseDistances(*loss, radio.fading_m)
        positions = network.positions
    for position in positions.tolist():
        site.AddNode(*position)
    radios.JoinOnePan()
    radios.SetLevels(radio.tx_power_dbm, radio.cca_threshold_dbm)
    radios.SetQueueSize(mac.queue_frames)
    exponents = (mac.min_backoff_exponent, mac.max_backoff_exponent)
    radios.SetAccess(mac.max_retries, *exponents, mac.max_backoffs)
    radios.AssignStreams(0)
    if network.changes:
        _follow_changes(prepared, site, origin_ms)
    if prepared.noise_dbm is not None:
        _add_noise(prepared, radios, origin_ms)
    return Stage(scenario, network.names, radios, origin_ms)


def _follow_changes(prepared: PreparedScenario, site: Any, origin_ms: float) -> None:
    """Measured links take their new values at the start of the next round."""
    scenario = prepared.scenario
    waiting = list(reversed(prepared.network.changes))

    def catch_up(round_number: int) -> None:
        while waiting and 1000 * waiting[-1].time_s <= round_number * scenario.slot_ms:
            site.SetLoss(*waiting.pop()[1:])

    for node in range(len(prepared.network.names)):
        site.SetLoss(node, node, _AT_A_NODE_LOSS_DB)
    catch_up(0)
    if waiting:
        loader.repeat(catch_up, origin_ms, scenario.slot_ms, range(scenario.rounds))


def _add_noise(prepared: PreparedScenario, radios: Any, origin_ms: float) -> None:
    table, trace = prepared.scenario.noise, np.ascontiguousarray(prepared.noise_dbm)
    assert table is not None
    native = loader.native("noise_trace.h")
    noise = loader.owned(native.NoiseTrace(radios, trace.ctypes.data, len(trace), table.sample_ms))
    for node in prepared.noisy_nodes:
        offset = int(stream(prepared.scenario.seed, "noise", node).integers(len(trace)))
        noise.Attach(node, offset, origin_ms)

"""Connects attack strategies to emitters on the channel, and logs what they radiate."""

import math
from array import array
from typing import Any

import numpy as np

from jammers import Burst

from ...errors import PluginError
from ...learning.routes.dag import Floats
from ...network import phy
from ...network.channels import CHANNELS
from ...scenario.attacks import PlacedAttack
from ...scenario.keys.jammers import listens
from ...streams import stream
from ..native import events
from ..native.loader import native
from ..radio.radios import Radios
from ..score.records import BURST_COLUMNS
from .arriving import ArrivingFrame, Knowledge


class Jamming:
    """All jammers of a simulation."""

    def __init__(self, radios: Radios) -> None:
        self.kinds: list[str] = []
        self._radios = radios
        self._log = array("d")
        self._running: list[_RunningJammer] = []

    def add(self, attack: PlacedAttack, rounds: list[range]) -> None:
        """Adds a jammer, which plans in these rounds."""
        radios = self._radios
        jammer = _RunningJammer(len(self.kinds), attack, radios, self._log)
        self._running.append(jammer)
        self.kinds.append(attack.table.kind)
        for stretch in rounds:
            events.repeat(jammer.begin_round, radios.origin_ms, radios.scenario.slot_ms, stretch)

    def bursts(self) -> Floats:
        """The log so far."""
        return np.array(self._log).reshape(-1, len(BURST_COLUMNS))

    def forget(self) -> None:
        """Empties the log."""
        del self._log[:]
        for jammer in self._running:
            jammer.last_row.clear()


class _RunningJammer:
    def __init__(self, number: int, attack: PlacedAttack, radios: Radios, log: array) -> None:
        table, scenario = attack.table, radios.scenario
        self._number = number
        self._radios = radios
        self._log = log
        self.last_row: dict[int, int] = {}
        self._knowledge = Knowledge()
        self._power_dbm = table.power_dbm
        self._start_ms = 1000 * table.start_s
        self._stop_ms = 1000 * (table.stop_s or math.inf)
        self._strategy = attack.build(scenario.slot_ms, stream(scenario.seed, "jammer", number))
        self._own = [
            native().NewEmitter(
                radios.pointer, *emitter.position, -1 if emitter.node is None else emitter.node
            )
            for emitter in attack.emitters
        ]
        if attack.channels:
            gains_db = attack.channel_gains_db(scenario.radio)
            tuned = np.isin(CHANNELS, attack.channels).astype(np.uint8)
            for emitter in self._own:
                native().SetEmitterChannels(emitter, gains_db, tuned)
        self._on_nodes = any(emitter.node is not None for emitter in attack.emitters)
        if listens(type(self._strategy)):
            hook = events.hook(self._heard, "Overheard")
            for index, emitter in enumerate(self._own):
                native().Listen(emitter, hook, index, getattr(table, "hears_all", False))

    def begin_round(self, round_number: int) -> None:
        positions = self._strategy.positions(round_number)
        if positions is not None:
            if self._on_nodes:
                raise PluginError("a jammer that moves needs position or positions, not a node")
            for emitter, point in zip(self._own, positions, strict=True):
                native().MoveEmitter(emitter, *(*point, 0.0)[:3])
        now_ms = round_number * self._strategy.slot_ms
        for burst in self._strategy.plan(round_number) or ():
            self._radiate(burst, now_ms, keeps_its_end=True)

    def _heard(self, event: Any) -> None:
        now_ms = self._radios.now_ms()
        if now_ms >= 0:
            frame = ArrivingFrame.of(event, now_ms, self._radios.names, self._knowledge)
            if burst := self._strategy.hear(frame):
                self._radiate(burst, now_ms)

    def _radiate(self, burst: Burst, now_ms: float, keeps_its_end: bool = False) -> None:
        """A burst waits for the fields that the jammer has looked at.

        An answer to a frame is put off whole. Noise that is planned for a round `keeps_its_end`,
        so that it does not run into the next round's.
        """
        emitter, after_ms, duration_ms, gain_db, frame = burst
        if not (
            0 <= emitter < len(self._own)
            and 0 <= after_ms < 1e10
            and 0 <= duration_ms < 1e10
            and -1000 < gain_db < 200
            and (frame is None or 11 <= len(frame) <= 127)
        ):
            raise PluginError(
                f"{type(self._strategy).__name__} planned {burst}, but it has {len(self._own)} "
                "emitters, times and gains are finite, and a frame has 11 to 127 bytes"
            )
        wait_ms = self._knowledge.complete_ms - (now_ms + after_ms)
        if wait_ms > 0:
            after_ms += wait_ms
            if keeps_its_end:
                duration_ms -= wait_ms
        power_dbm = self._power_dbm + gain_db
        start_ms = now_ms + after_ms
        if frame:
            stop_ms = start_ms + phy.airtime_ms(len(frame))
            if not self._start_ms <= start_ms < self._stop_ms:
                return
            native().RadiateFrame(self._own[emitter], after_ms, frame, len(frame), power_dbm)
        else:
            stop_ms = min(start_ms + duration_ms, self._stop_ms)
            start_ms = max(start_ms, self._start_ms)
            if stop_ms <= start_ms:
                return
            native().RadiateNoise(
                self._own[emitter], start_ms - now_ms, stop_ms - start_ms, power_dbm
            )

        log, last = self._log, self.last_row.get(emitter)
        if last is not None and abs(log[last + 3] - start_ms) < 1e-6 and log[last + 4] == power_dbm:
            log[last + 3] = stop_ms
        else:
            self.last_row[emitter] = len(log)
            log.extend((self._number, emitter, start_ms, stop_ms, power_dbm))

"""Finds the jammers that can do nothing in a run: too far away, off channel, deaf, or never on."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import jammers

from ...learning.routes.dag import Floats
from ...network import phy
from ...network.network import Network
from ...network.paths import Paths, path_gain_db
from ...streams import stream
from ..attacks import PlacedAttack
from ..keys.jammers import STRATEGIES, listens
from ..keys.schema import Scenario
from .channels import in_band_dbm, off_channel_warning

HARMLESS_SNR_DB = -15
"""A jammer that is this weak at every node raises the noise by less than 0.15 dB."""

_FADE_UP_DB = 10
_LUCKY_DEVIATIONS = 2  # of shadowing, which a moving node meets somewhere on its way
_MOST_PLANS = 50_000  # emitters × rounds that are looked through for a first burst
_POINTS_A_LEG = 200


def idle_jammers(
    scenario: Scenario, network: Network, attacks: list[PlacedAttack]
) -> Iterator[str]:
    """A warning for each."""
    chip = scenario.radio.part
    for number, attack in enumerate(attacks):
        key, table = f"jammers.{number}", attack.table
        if is_never_on(scenario, attack, number):
            run_s = scenario.rounds * scenario.slot_ms / 1000
            yield never_on_warning(number) + f", which lasts {run_s:g} s; check its times"
        strategy: type = attack.own or STRATEGIES.get(table.kind, jammers.Jammer)  # type: ignore[assignment]
        if warning := off_channel_warning(key, scenario, attack, listens(strategy)):
            yield warning
            continue
        if moves_unforeseeably(attack):
            continue
        gains = gains_db(scenario, network, attack)
        together = np.max if table.kind == "moving" else np.sum
        power_dbm = in_band_dbm(scenario, attack)
        snr_db = power_dbm + _db(together(10 ** (gains / 10), axis=0).max()) - chip.noise_dbm
        heard_dbm = scenario.radio.tx_power_dbm + gains.max()
        if scenario.radio.fading_m:
            heard_dbm += _FADE_UP_DB
        least_dbm = max(chip.sensitivity_dbm, getattr(table, "threshold_dbm", -math.inf))
        if snr_db < HARMLESS_SNR_DB:
            yield reaches_nobody_warning(key, snr_db)
        elif listens(strategy) and not getattr(table, "hears_all", False) and heard_dbm < least_dbm:
            yield f"{key} listens, but hears no node; move it closer, or set hears_all = true"
        if getattr(table, "hears_all", False) and not listens(strategy):
            yield f"{key}.hears_all has no effect, since {strategy.__name__} has no method hear"


def never_on(jammers: list[dict[str, Any]]) -> list[int]:
    """The numbers of those that radiated nothing, from a summary's list of jammers."""
    return [number for number, jammer in enumerate(jammers) if not jammer["energy_mj"]]


def never_on_warning(number: int) -> str:
    """The start of the warning, whether it is found before the run or after it."""
    return f"jammers.{number} is never on in the run"


def reaches_nobody_warning(key: str, snr_db: float) -> str:
    """For a jammer that has this power over the noise at the node where it is loudest."""
    return (
        f"{key} reaches no node: at best it is {-snr_db:.0f} dB under the noise. "
        "Move it closer, or raise its power_dbm"
    )


def moves_unforeseeably(attack: PlacedAttack) -> bool:
    """Whether it is a user's class that moves, so that only a run can tell where it goes."""
    return (
        getattr(attack.own, "positions", jammers.Jammer.positions) is not jammers.Jammer.positions
    )


def is_never_on(scenario: Scenario, attack: PlacedAttack, number: int) -> bool:
    """False also where only a run can tell."""
    table, slot_ms = attack.table, scenario.slot_ms
    start_ms = 1000 * table.start_s
    stop_ms = min(1000 * (table.stop_s or math.inf), scenario.rounds * slot_ms)
    if start_ms >= stop_ms or attack.listens:
        return start_ms >= stop_ms
    strategy = attack.build(slot_ms, stream(scenario.seed, "jammer", number))
    rounds = math.ceil(stop_ms / slot_ms)
    for round_number in range(min(rounds, _MOST_PLANS // len(attack.emitters))):
        for burst in strategy.plan(round_number):
            on_ms = round_number * slot_ms + burst.after_ms
            if on_ms < stop_ms and on_ms + burst.duration_ms > start_ms:
                return False
    return rounds * len(attack.emitters) <= _MOST_PLANS


def gains_db(scenario: Scenario, network: Network, attack: PlacedAttack) -> Floats:
    """A row for each place of an emitter, and a column for each node."""
    nodes = [emitter.node for emitter in attack.emitters if emitter.node is not None]
    if network.changes or network.positions is None:
        rows = {node: np.full(len(network.names), -math.inf) for node in nodes}
        for (sender, receiver), loss_db in network.first_losses_db.items():
            if sender in rows:
                rows[sender][receiver] = -loss_db
        for node, row in rows.items():
            row[node] = -phy.AT_A_NODE_LOSS_DB
        return np.array([rows[node] for node in nodes])
    places = network.positions[nodes] if nodes else [e.position for e in attack.emitters]
    if waypoints := [[*point, 0][:3] for point in getattr(attack.table, "waypoints", ())]:
        places = np.linspace(waypoints[:-1], waypoints[1:], _POINTS_A_LEG).reshape(-1, 3)
    metres = np.array([np.linalg.norm(network.positions - place, axis=1) for place in places])
    for node, track in network.tracks.items():  # as near as the box round its way comes
        nearest = np.clip(places, track[:, 1:].min(axis=0), track[:, 1:].max(axis=0))
        metres[:, node] = np.linalg.norm(nearest - places, axis=1)
    count = len(network.names)
    paths = Paths(np.concatenate([network.positions, places]), scenario.tuned_radio)
    shadows_db = np.zeros_like(metres)
    for place in range(len(places)):
        shadows_db[place] = paths.shadowing_db(count + place, slice(count))
    shadows_db[:, list(network.tracks)] = _LUCKY_DEVIATIONS * scenario.radio.shadowing_db
    return path_gain_db(scenario.radio, metres) + shadows_db


def _db(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-300))

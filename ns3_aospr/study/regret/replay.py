"""Replays a scenario, wholly or in samples, and says what each packet and each hop cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...learning.dag import Floats
from ...scenario.prepared import PreparedScenario
from ...sim.score.records import DATA, costs_ms
from ...sim.simulation import Progress, Simulation

Nodes = tuple[int, ...]

_STRETCHES = 8


@dataclass
class Replay:
    """What became of the packets whose deadline passed before the replay ended."""

    complete: bool
    flows: np.ndarray
    """Each packet's flow."""
    costs_ms: Floats
    """Each packet's cost."""
    hops: dict[str, np.ndarray]
    """Each hop's flow, sender, receiver, whether the packet was lost on it, and its delay_ms."""


def replay(
    prepared: PreparedScenario,
    progress: Progress,
    stretches: Sequence[range] | None = None,
    to_beat_ms: float = math.inf,
    least_ms: float = 0,
) -> Replay:
    """Gives up once the total must reach `to_beat_ms`, if each packet costs at least `least_ms`."""
    scenario = prepared.scenario
    count = scenario.rounds * len(prepared.route_sets)

    def beaten(packets: np.ndarray) -> bool:
        so_far_ms = costs_ms(packets, scenario.deadline_ms).sum()
        return bool(so_far_ms + least_ms * (count - len(packets)) >= to_beat_ms)

    simulation = Simulation(prepared, stretches)
    simulation.add_flows()
    complete = simulation.run(progress, beaten if to_beat_ms < math.inf else None)
    packets = simulation.settled_packets()
    hops = _hops(packets, simulation.log.hops())
    return Replay(complete, packets["flow"], costs_ms(packets, scenario.deadline_ms), hops)


def sample_of_rounds(prepared: PreparedScenario, share: float, least: int) -> list[range]:
    """Stretches of rounds, spread over the run, that are long enough for a jammer to adapt."""
    rounds = prepared.scenario.rounds
    memory = max((getattr(attack.table, "memory", 0) for attack in prepared.attacks), default=0)
    length = min(rounds, max(math.ceil(max(rounds * share, least) / _STRETCHES), 2 * memory))
    count = min(_STRETCHES, rounds // length)
    # Each stretch has a random place within its part of the run, or a periodic jammer could hide.
    room = rounds // count - length
    shifts = np.random.default_rng(prepared.scenario.seed).integers(room + 1, size=count)
    starts = (np.arange(count) * (rounds // count) + shifts).tolist()
    return [range(start, start + length) for start in starts]


def _hops(packets: np.ndarray, hops: np.ndarray) -> dict[str, np.ndarray]:
    """A hop's delay is what the packet pays: a retry after a lost ACK does not hold it up."""
    hops = hops[(hops["kind"] == DATA) & (hops["packet"] < len(packets))]
    hops = hops[hops["packet"].argsort(kind="stable")]
    last = np.diff(hops["packet"], append=-1) != 0
    own = packets[hops["packet"]]
    ended_ns = np.where(last, own["arrived_ns"], np.roll(hops["enqueued_ns"], -1))
    return {
        "flow": own["flow"],
        "sender": hops["sender"],
        "receiver": hops["receiver"],
        "lost": ended_ns < 0,
        "delay_ms": np.maximum(ended_ns - hops["enqueued_ns"], 0) / 1e6,
    }

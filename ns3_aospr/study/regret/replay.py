"""Replays a scenario, wholly or in samples, and says what its flows and their links cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...learning.routes.dag import Floats
from ...limits import MAX_NODES
from ...scenario.prepared import PreparedScenario
from ...sim.score.records import DATA, RawRecords, costs_ms
from ...sim.score.totals.counts import Counts
from ...sim.score.totals.curves import last_rounds
from ...sim.simulation import Progress, Simulation

Nodes = tuple[int, ...]

_LOOKS = 100  # at whether to give up
_STRETCHES = 8  # of a sample, so that it meets each part of the run


class Replay:
    """The totals of the packets whose deadline passed before the replay ended."""

    def __init__(self, prepared: PreparedScenario, records: str) -> None:
        flows = len(prepared.route_sets)
        self.complete = True
        self._last_rounds = last_rounds(prepared.scenario.rounds, records)
        self.costs_ms = np.zeros(len(self._last_rounds) * flows)
        """For each bin of rounds, each flow's cost."""
        self.packets, self._sums_ms, self._squares = np.zeros((3, flows))
        self.unsent_ms = np.zeros(flows)
        """The cost of each flow's packets that never tried a hop, as when their source is down."""
        self.hops = Counts(sums=2)
        """Tries, losses and total delay in ms, keyed by flow × MAX_NODES² + `link_keys`."""

    @property
    def total_ms(self) -> float:
        """The cost of all packets."""
        return float(self._sums_ms.sum())

    @property
    def means_ms(self) -> Floats:
        """Each flow's mean cost."""
        return self._sums_ms / np.maximum(self.packets, 1)

    @property
    def errors_ms(self) -> Floats:
        """The standard error of each of those."""
        packets = np.maximum(self.packets, 1)
        return np.sqrt(np.maximum(self._squares / packets - self.means_ms**2, 0) / packets)

    def add(self, records: RawRecords) -> None:
        """Takes in more packets."""
        packets, flows = records.packets, len(self.packets)
        cost_ms = costs_ms(packets, records.deadline_ms)
        places = self._last_rounds.searchsorted(packets["round"]) * flows + packets["flow"]
        np.add.at(self.costs_ms, places, cost_ms)
        for power, total in enumerate((self.packets, self._sums_ms, self._squares)):
            total += np.bincount(packets["flow"], cost_ms**power, flows)

        # A hop's delay is what the packet pays: a retry after a lost ACK does not hold it up.
        hops = records.hops[records.hops["kind"] == DATA]
        unsent = np.bincount(hops["packet"], minlength=len(packets)) == 0
        self.unsent_ms += np.bincount(packets["flow"][unsent], cost_ms[unsent], flows)
        hops = hops[hops["packet"].argsort(kind="stable")]
        last = np.diff(hops["packet"], append=-1) != 0
        own = packets[hops["packet"]]
        ended_ns = np.where(last, own["arrived_ns"], np.roll(hops["enqueued_ns"], -1))
        keys = own["flow"].astype(np.int64) * MAX_NODES**2 + link_keys(
            hops["sender"], hops["receiver"]
        )
        self.hops.add(keys, ended_ns < 0, np.maximum(ended_ns - hops["enqueued_ns"], 0) / 1e6)


def link_keys(senders: np.ndarray, receivers: np.ndarray) -> np.ndarray:
    """A number under MAX_NODES² for each link."""
    return senders.astype(np.int64) * MAX_NODES + receivers


def replay(
    prepared: PreparedScenario,
    progress: Progress,
    stretches: Sequence[range] | None = None,
    to_beat_ms: float = math.inf,
    least_ms: float = 0,
) -> Replay:
    """Gives up once the total must reach `to_beat_ms`, if each packet costs at least `least_ms`."""
    scenario, deadline_ms = prepared.scenario, prepared.scenario.deadline_ms
    count = sum(map(len, stretches or [range(scenario.rounds)])) * len(prepared.route_sets)
    simulation = Simulation(prepared, stretches)
    done = Replay(prepared, "summary" if stretches else prepared.records)

    def beaten() -> bool:
        settled = simulation.log.packets(simulation.radios.now_ms() - deadline_ms)
        to_come = count - done.packets.sum() - len(settled)
        so_far_ms = done.total_ms + costs_ms(settled, deadline_ms).sum()
        return bool(so_far_ms + least_ms * to_come >= to_beat_ms)

    simulation.add_flows()
    for step, steps in simulation.steps(progress):
        if old := simulation.take_old():
            done.add(old)
        if to_beat_ms < math.inf and step % math.ceil(steps / _LOOKS) == 0 and beaten():
            done.complete = False
            break
    done.add(simulation.records(simulation.radios.now_ms() - deadline_ms))
    return done


class SampleSize(NamedTuple):
    """How much of a run a sample takes."""

    share: float
    least_rounds: int
    stretches: int = _STRETCHES

    def of(self, prepared: PreparedScenario, rounds: int) -> list[range]:
        """The sample for a search whose whole replays have this many rounds."""
        size = max(rounds * self.share, self.least_rounds)
        return sample_of_rounds(prepared, size, self.stretches)


def sample_of_rounds(prepared: PreparedScenario, size: float, stretches: int) -> list[range]:
    """Some `size` rounds, spread over the run in stretches long enough for a jammer to adapt."""
    rounds = prepared.scenario.rounds
    memory = max((getattr(attack.table, "memory", 0) for attack in prepared.attacks), default=0)
    length = min(rounds, max(math.ceil(size / stretches), 2 * memory))
    count = min(stretches, rounds // length)
    # Each stretch has a random place within its part of the run, or a periodic jammer could hide.
    room = rounds // count - length
    shifts = np.random.default_rng(prepared.scenario.seed).integers(room + 1, size=count)
    starts = (np.arange(count) * (rounds // count) + shifts).tolist()
    return [range(start, start + length) for start in starts]

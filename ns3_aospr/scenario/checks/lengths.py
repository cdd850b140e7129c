"""Finds the files that end before the run does: movements, link traces and noise traces."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...learning.routes.dag import Floats
from ...network.network import Network
from ..keys.schema import Scenario

_SLACK = 0.01  # the share of a run that may pass after a file's end: too little to move a score


class Length(NamedTuple):
    """How much of a run a file covers."""

    key: str
    seconds: float
    what: str
    afterwards: str
    """What the run does when the file is over."""


def lengths_of(scenario: Scenario, network: Network, noise_dbm: Floats | None) -> Iterator[Length]:
    """Of the scenario's files that change with time."""
    if network.tracks and network.ends_s < math.inf:
        yield Length("topology.file", network.ends_s, "the movements end", "the nodes stand still")
    elif network.changes and network.ends_s < math.inf:
        what = "the trace ends"
        if (
            getattr(scenario.topology, "start_h", 0)
            or getattr(scenario.topology, "speedup", 1) != 1
        ):
            what = "at this start_h and speedup, the trace ends"
        yield Length("topology.file", network.ends_s, what, "the links keep their last values")
    if scenario.noise and scenario.noise.nodes != [] and noise_dbm is not None:
        seconds = len(noise_dbm) * scenario.noise.sample_ms / 1000
        if noise_dbm.min() < noise_dbm.max():  # a steady level is the same at any length
            yield Length("noise.file", seconds, "the trace ends", "the same noise comes again")


def rounds_within(seconds: float, slot_ms: float) -> int:
    """The rounds that start within this time."""
    return max(1, math.ceil(round(1000 * seconds / slot_ms, 6)))


def short_files(scenario: Scenario, network: Network, noise_dbm: Floats | None) -> Iterator[str]:
    """A warning for each, with both lengths."""
    if scenario.topology.kind == "ns2" and not network.tracks:
        yield "topology.file: no node moves before the run ends; check its times"
    run_s = scenario.rounds * scenario.slot_ms / 1000
    for key, seconds, what, afterwards in lengths_of(scenario, network, noise_dbm):
        fitting = rounds_within(seconds, scenario.slot_ms)
        if fitting < (1 - _SLACK) * scenario.rounds:
            yield (
                f"{key}: {what} after {in_seconds(seconds)}, but the run lasts "
                f"{in_seconds(run_s)}, so {afterwards} for the other "
                f"{in_seconds(run_s - seconds)}. rounds = {fitting} fits the file"
            )


def in_seconds(seconds: float) -> str:
    """A length as a reader wants it: whole seconds, unless it is very short."""
    return f"{seconds:,.0f} s" if seconds >= 10 else f"{seconds:.2g} s"

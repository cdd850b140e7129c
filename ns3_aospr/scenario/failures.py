"""How a scenario's [[failures]] become intervals of single nodes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from ..network.network import Network
from .keys.schema import Failure, Scenario


class NodeFailure(NamedTuple):
    """One node's time down, or its time of discarding."""

    kind: str
    node: int
    start_s: float
    stop_s: float
    """Infinite if it never ends."""
    probability: float = 1
    forges: bool = False


def place_failures(scenario: Scenario, network: Network) -> list[NodeFailure]:
    """Each node's in order of time. Crashes that overlap or touch are joined."""
    listed = sorted(
        (_interval(table, node), index)
        for index, table in enumerate(scenario.failures or ())
        for node in _nodes(table, f"failures.{index}", network)
    )
    placed: list[NodeFailure] = []
    for failure, index in listed:
        last = placed[-1] if placed and placed[-1][:2] == failure[:2] else None
        if last and failure.kind == "crash" and failure.start_s <= last.stop_s:
            placed[-1] = last._replace(stop_s=max(last.stop_s, failure.stop_s))
        elif last and failure.start_s < last.stop_s:
            raise InputError(
                f"failures.{index}: another failure has node {network.names[failure.node]} "
                f"dropping at {failure.start_s:g} s too; give it one probability at a time"
            )
        else:
            placed.append(failure)
    return placed


def idle_failures(
    scenario: Scenario, network: Network, flows: list[tuple[int, int]]
) -> Iterator[str]:
    """A warning for each failure that can do nothing."""
    run_s = scenario.rounds * scenario.slot_ms / 1000
    for index, table in enumerate(scenario.failures or ()):
        key = f"failures.{index}"
        if table.start_s >= run_s:
            yield f"{key} starts after the run, which lasts {run_s:g} s; check its times"
        elif table.probability == 0:
            yield f"{key} has no effect, since its probability is 0"
        elif table.kind == "drop":
            for node in _nodes(table, key, network):
                if all(node in ends for ends in flows):
                    yield (
                        f"{key} has no effect on node {network.names[node]}, which relays "
                        "nothing: it is an end of every flow"
                    )


def _nodes(table: Failure, key: str, network: Network) -> list[int]:
    key += ".nodes" if table.nodes else ".node"
    return sorted({network.number(node, key) for node in table.nodes or [str(table.node)]})


def _interval(table: Failure, node: int) -> NodeFailure:
    probability = 1 if table.probability is None else table.probability
    stop_s = table.stop_s or math.inf
    return NodeFailure(table.kind, node, table.start_s, stop_s, probability, table.forges)

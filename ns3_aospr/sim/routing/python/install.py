"""Installs a scenario's Python protocol."""

from collections.abc import Callable
from functools import partial

from ....scenario.prepared import PreparedScenario
from ...score.packet_log import PacketLog
from .host import ProtocolHost


def install_protocol(prepared: PreparedScenario, log: PacketLog) -> Callable[[int, int], None]:
    """Returns send(flow, round)."""
    network = prepared.network
    has_places = network.positions is not None and not network.changes
    host = ProtocolHost(prepared.own_learner, log, network.graph, has_places)
    host.medium.destinations.update(destination for _, destination in log.flows)
    return partial(host.send, payload=bytes(prepared.scenario.payload_bytes))

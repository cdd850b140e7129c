"""Installs a scenario's built-in protocol, with its attributes and its neighbours."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ....scenario.prepared import PreparedScenario
from ...native import events, loader
from ...native.loader import native
from ...score.packet_log import PacketLog
from .attributes import set_attributes
from .protocol import protocol_named
from .warm_up import warmup_s

_UNSCORED = -1  # in place of a packet's number
_START_MS = 500  # for the stack to start, before any traffic


def install_builtin(prepared: PreparedScenario, log: PacketLog) -> Callable[[int, int], None]:
    """Installs the protocol, with warm-up traffic. Returns send(flow, round)."""
    scenario, radios = prepared.scenario, log.radios
    protocol = protocol_named(scenario.router.name)
    demand = protocol.demand(prepared)

    # The flows start early, unscored, so that on-demand protocols have found their routes.
    flows, size, slot_ms = len(demand.flows), scenario.payload_bytes, demand.warm_slot_ms
    early = math.floor(min(1000 * demand.warm_traffic_s, radios.origin_ms - _START_MS) / slot_ms)
    first_ms = radios.origin_ms - early * slot_ms

    loader.load(protocol.library)
    set_attributes(protocol, demand)
    builtin = getattr(native(), protocol.factory)(radios.pointer, log.pointer)
    for name, value in (protocol.settings(demand) | {"traffic_ms": first_ms}).items():
        native().SetSetting(builtin, name, float(value))
    if demand.reach_m is not None:
        native().SetSetting(builtin, "reach_m", demand.reach_m)
        native().SetSetting(builtin, "path_loss_exponent", demand.scenario.radio.path_loss_exponent)
    if demand.filtered:
        links = np.array(demand.links.edges, np.int32)
        native().AllowLinks(builtin, links.ravel(), len(links))
    native().InstallBuiltin(builtin, np.array(demand.flows, np.int32).ravel(), flows)
    send = partial(native().SendInFlow, builtin)
    events.repeat(
        lambda turn: send(turn % flows, _UNSCORED, size),
        first_ms,
        slot_ms / flows,
        range(early * flows),
    )
    return lambda flow, number: send(flow, log.begin(flow, number), size)


def warmup_ms(prepared: PreparedScenario) -> float:
    """The unscored time before the first packet."""
    protocol = protocol_named(prepared.scenario.router.name)
    return 1000 * warmup_s(protocol, protocol.demand(prepared))

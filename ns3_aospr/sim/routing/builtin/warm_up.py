"""The unscored time before the first packet, in which a protocol finds its routes."""

import math
from collections.abc import Iterator

from ....scenario.keys.routers import Router
from ....scenario.prepared import PreparedScenario
from .demand import Demand
from .protocol import Protocol, protocol_named

_DEFAULT_S = Router.model_fields["warmup_s"].default


def warmup_s(protocol: Protocol, demand: Demand) -> float:
    """The default grows to what the protocol needs. A chosen time stands, if it can."""
    given = demand.scenario.router.warmup_s
    if given != _DEFAULT_S and protocol.starts_cold:
        return given
    return max(given, math.ceil(protocol.least_warmup_s(demand)))


def busy_warmup_ms(prepared: PreparedScenario) -> float:
    """How much of the warm-up's end is real work: finding routes, or carrying early traffic."""
    protocol = protocol_named(prepared.scenario.router.name)
    demand = protocol.demand(prepared)
    busy_s = max(protocol.least_warmup_s(demand), demand.warm_traffic_s)
    return 1000 * min(busy_s, warmup_s(protocol, demand))


def check_warmup(protocol: Protocol, demand: Demand) -> Iterator[str]:
    """Warns of a chosen time that is too short."""
    router, needed = demand.scenario.router, math.ceil(protocol.least_warmup_s(demand))
    if router.warmup_s != _DEFAULT_S and router.warmup_s < needed:
        outcome = "the first packets may find no route" if protocol.starts_cold else "it gets that"
        yield (
            f"router.warmup_s: is {router.warmup_s:g}, but {router.name} needs about {needed} s "
            f"on this network, so {outcome}"
        )

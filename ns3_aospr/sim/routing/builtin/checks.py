"""Whether a built-in protocol can run a scenario, and fairly. It loads no ns-3."""

from ....scenario.keys.routers import kind_of
from ....scenario.prepared import PreparedScenario
from .attributes import users_attributes
from .protocol import protocol_named
from .warm_up import check_warmup


def check_builtin(prepared: PreparedScenario) -> list[str]:
    """The warnings; none for a source router. Raises InputError for what cannot work."""
    router = prepared.scenario.router
    if not kind_of(router).builtin:
        return []
    protocol = protocol_named(router.name)
    demand = protocol.demand(prepared)
    users_attributes(protocol, demand)
    return [*protocol.check(demand), *check_warmup(protocol, demand)]

"""Whether the scenario names a router that exists, with keys that it can have."""

from ...errors import InputError, suggest
from ...network import phy
from ..keys.routers import ROUTERS, forwarding_of, kind_of
from ..keys.schema import Scenario
from ..plugins import Plugins, names_code


def check_router(scenario: Scenario, plugins: Plugins) -> None:
    """Refuses an unknown router, and keys that contradict it."""
    router = scenario.router
    if router.name not in ROUTERS and router.name not in plugins.learners:
        if names_code(router.name):
            raise InputError(
                f"router.name: a scenario never runs code; to run yours, add --router {router.name}"
            )
        hint = suggest(router.name, ROUTERS)
        raise InputError(f"router.name: unknown router {router.name!r}; {hint}")
    builtins = [name for name, kind in ROUTERS.items() if kind.builtin]
    for name in router.attributes:
        if name not in builtins:
            hint = suggest(name, builtins)
            raise InputError(f"router.attributes.{name}: not a built-in router; {hint}")
    if (kind_of(router).shares or router.name == "aospr-corridor") and router.batch != 1:
        raise InputError(f"router.batch: {router.name} chooses in every round, so it must be 1")
    own, forwarding = kind_of(router).forwarding, forwarding_of(router)
    if own == "corridor" and forwarding.name != own:
        raise InputError(f"router.forwarding: {router.name} works only with corridor forwarding")
    room = phy.MAX_FRAME_BYTES - phy.MAC_BYTES - forwarding.fixed_header_bytes
    if forwarding.name == "corridor" and scenario.payload_bytes > room:
        raise InputError(
            f"payload_bytes is {scenario.payload_bytes}, "
            f"but corridor forwarding carries at most {room}"
        )

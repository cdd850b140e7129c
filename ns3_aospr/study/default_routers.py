"""The routers that a comparison runs when the user names none."""

from ..errors import InputError, warn
from ..scenario.checks.router import check_router
from ..scenario.files.loading import load_scenario
from ..scenario.keys.schema import Scenario
from ..scenario.plugins import Plugins

_CORRIDOR_ROUTERS = ("aospr-corridor", "gradient")
DEFAULT_ROUTERS = (
    *_CORRIDOR_ROUTERS,
    *("aospr-anypath", "aospr-fast", "aospr", "flooding", "aodv", "rpl"),
)


def default_routers(scenario: Scenario) -> list[str]:
    """The corridor's routers refuse some keys that the others take, and are then left out."""
    routers = list(DEFAULT_ROUTERS)
    for name in _CORRIDOR_ROUTERS:
        try:
            check_router(load_scenario(scenario, {"router.name": name}), Plugins())
        except InputError as error:
            warn([f"{name} is left out of the comparison; {error}"])
            routers.remove(name)
    return routers

"""What the file of a built-in protocol declares."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from ....scenario.prepared import PreparedScenario
from ...native.loader import CORE, Library
from .demand import Demand, demand_of

IPV4 = ("internet", "virtual-net-device")
IPV6 = ("internet", "sixlowpan")
ANY_LINK, GOOD_LINKS = 0.01, 0.8  # qualities, among the links that our learners have


@dataclass(frozen=True)
class Protocol:
    """A protocol's C++, its set-up and its limits."""

    library: Library
    factory: str
    """The function of interface.h that makes it."""
    type_name: str
    """The ns-3 type that takes the scenario's attributes."""
    attributes: Callable[[Demand], dict[str, str]] = lambda demand: {}
    """Our departures from ns-3's defaults."""
    neighbour_quality: float = ANY_LINK
    """Counting hops draws a protocol to long, poor links, so it ignores those under this."""
    settings: Callable[[Demand], dict[str, float]] = lambda demand: {}
    """The numbers that our own C++ asks for by name."""
    least_warmup_s: Callable[[Demand], float] = lambda demand: demand.warm_traffic_s
    """The time in which it has found its routes."""
    starts_cold: bool = True
    """Whether it can go on forming after a warm-up that was too short."""
    check: Callable[[Demand], Iterable[str]] = lambda demand: ()
    """Gives warnings, and raises InputError for what ns-3 cannot do."""
    stack_attributes: tuple[str, ...] = ()
    """The attributes of other types that act on it. No others are accepted."""
    refused_attributes: Mapping[str, str] = field(default_factory=dict)
    """Attributes of its own type that would do nothing, each with the reason."""

    def demand(self, prepared: PreparedScenario) -> Demand:
        """What this scenario asks of it."""
        return demand_of(prepared, self.neighbour_quality)


def library_beside(file: str, *modules: str) -> Library:
    """The library of the C++ file that has this Python file's name."""
    return Library(Path(file).stem, Path(file).with_suffix(".cc"), (*CORE.modules, *modules))


def protocol_named(router: str) -> Protocol:
    """A built-in router's declaration. `aodv` and `aodv-stock` are both in aodv.py."""
    return import_module(f".{router.partition('-')[0]}", __package__).PROTOCOLS[router]

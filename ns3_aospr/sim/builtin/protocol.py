"""What the file of a built-in protocol declares."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ...scenario.prepared import PreparedScenario
from ..native.loader import CORE, Library

IPV4 = ("internet", "virtual-net-device")
IPV6 = ("internet", "sixlowpan")
ANY_LINK, GOOD_LINKS = 0.01, 0.8  # qualities, among the links that our learners have


@dataclass(frozen=True)
class Protocol:
    """A protocol's C++, and its set-up."""

    library: Library
    factory: str
    """The function of interface.h that makes it."""
    type_name: str
    """The ns-3 type that takes the scenario's attributes."""
    attributes: Callable[[PreparedScenario], dict[str, str]] = lambda prepared: {}
    """Our departures from ns-3's defaults."""
    neighbour_quality: float = ANY_LINK
    """Counting hops draws a protocol to long, poor links, so it ignores those under this."""
    least_warmup_s: Callable[[PreparedScenario], float] = lambda prepared: 0


def library_beside(file: str, *modules: str) -> Library:
    """The library of the C++ file that has this Python file's name."""
    return Library(Path(file).stem, Path(file).with_suffix(".cc"), (*CORE.modules, *modules))


def protocol_named(router: str) -> Protocol:
    """A built-in router's declaration. `aodv` and `aodv-stock` are both in aodv.py."""
    return import_module(f".{router.partition('-')[0]}", __package__).PROTOCOLS[router]

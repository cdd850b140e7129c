"""A scenario's `router.attributes`: each one takes effect, or is refused.

The nodes and radios stand before a protocol is installed, and much of the IP stack is bypassed.
So only the protocol's own type is open, and those attributes of the stack that its file lists.
"""

from typing import Any

from ....errors import InputError, suggest
from ....scenario.files.loading import format_value
from ...native.loader import native
from .attribute_values import kinds_of_attributes, objection_to
from .demand import Demand
from .protocol import Protocol

_SAME_FOR_ALL = "every router gets the same"
_ADVICE = {  # by a part of the attribute's path; the first that fits
    "UseAcks": f"{_SAME_FOR_ALL} MAC; for a single attempt, set mac.max_retries = 0",
    "MaxLossDb": f"{_SAME_FOR_ALL} channel; to ignore poor links, set router.neighbour_quality",
    "Phy": f"{_SAME_FOR_ALL} radios; use radio.tx_power_dbm and radio.cca_threshold_dbm",
    "LrWpan": f"{_SAME_FOR_ALL} MAC; use the keys of [mac]",
    "Nakagami": f"{_SAME_FOR_ALL} channel; use radio.fading_m",
    "Propagation": f"{_SAME_FOR_ALL} channel; use the keys of [radio]",
    "Spectrum": f"{_SAME_FOR_ALL} channel; use the keys of [radio]",
    "Mobility": f"{_SAME_FOR_ALL} places; use the keys of [topology]",
    "Queue::": "frames wait only in the MAC; use mac.queue_frames",
    **dict.fromkeys(
        ("::Arp", "::Ndisc", "::Icmpv6"),
        "a neighbour once heard is known for good; choose them with router.neighbour_quality",
    ),
}


def users_attributes(protocol: Protocol, demand: Demand) -> dict[str, Any]:
    """The scenario's attributes by their full paths. Raises InputError, and loads no ns-3."""
    router = demand.scenario.router
    accepted = {}
    for attribute, value in router.attributes.get(router.name, {}).items():
        path = _path(protocol, attribute)
        if reason := _objection(protocol, router.name, path):
            raise InputError(f"router.attributes.{router.name}.{attribute}: {reason}")
        if path in accepted:
            raise InputError(f"router.attributes.{router.name}.{attribute}: {path} is set twice")
        accepted[path] = value
    return accepted


def set_attributes(protocol: Protocol, demand: Demand) -> None:
    """Makes ours, and over them the scenario's, the defaults of the objects still to be made."""
    ours = {_path(protocol, name): value for name, value in protocol.attributes(demand).items()}
    for path, value in (ours | users_attributes(protocol, demand)).items():
        type_name, _, name = path.rpartition("::")
        key = f"router.attributes.{demand.scenario.router.name}."
        key += path.removeprefix(f"{protocol.type_name}::")
        kinds = kinds_of_attributes(type_name)
        if name not in kinds:
            raise InputError(f"{key}: {type_name} has no such attribute; {suggest(name, kinds)}")
        text = format_value(value)
        if objection := objection_to(text, kinds[name]):
            raise InputError(f"{key}: ns-3 does not take {value!r}; {objection}")
        if not native().SetDefault(path, text):
            raise InputError(f"{key}: ns-3 does not take {value!r} for {path}")


def _path(protocol: Protocol, attribute: str) -> str:
    return attribute if "::" in attribute else f"{protocol.type_name}::{attribute}"


def _objection(protocol: Protocol, router: str, path: str) -> str | None:
    type_name, _, name = path.rpartition("::")
    if type_name == protocol.type_name:
        return protocol.refused_attributes.get(name)
    if path in protocol.stack_attributes:
        return None
    open_ones = ", ".join([f"the attributes of {protocol.type_name}", *protocol.stack_attributes])
    advice = (text for part, text in _ADVICE.items() if part in path)
    return f"it would have no effect: {next(advice, f'{router} takes only {open_ones}')}"

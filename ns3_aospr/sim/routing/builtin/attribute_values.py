"""Checks the text of an attribute's value. ns-3 aborts on one that it cannot parse."""

import re

from ....errors import suggest
from ...native.loader import native

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?"
_FORMS = {
    "ns3::UintegerValue": (r"\+?\d+", "a whole number"),
    "ns3::IntegerValue": (r"[-+]?\d{1,18}", "a whole number"),
    "ns3::DoubleValue": (_NUMBER, "a number"),
    "ns3::BooleanValue": ("true|false|[tf01]", "true or false"),
    "ns3::TimeValue": (f"{_NUMBER}([munpf]?s|min|h|d|y)?", 'a time such as "1.5s" or "200ms"'),
}
_RANDOM_VARIABLE = r"(ns3::\w+RandomVariable)(?:\[([^\[\]]*)\])?"
_EXAMPLE = '"ns3::UniformRandomVariable[Min=0|Max=10]"'
_SET_BY_CALLS = ("ns3::DeterministicRandomVariable", "ns3::EmpiricalRandomVariable")


def kinds_of_attributes(type_name: str) -> dict[str, str]:
    """For each attribute of an ns-3 type, the type of its value, or its choices between bars."""
    lines = str(native().AttributesOf(type_name)).splitlines()
    return dict(line.split(" ", 1) for line in lines)


def objection_to(text: str, kind: str) -> str | None:
    """What to do instead, if the text is no value of this kind."""
    if kind == "ns3::PointerValue":  # every such attribute that is open takes a random variable
        return _objection_to_random_variable(text)
    if "|" in kind:
        form, wanted = kind, f"one of {kind}"
    else:
        form, wanted = _FORMS.get(kind, (".*", "one line"))
    return None if re.fullmatch(form, text, re.ASCII) else f"give {wanted}"


def _objection_to_random_variable(text: str) -> str | None:
    written = re.fullmatch(_RANDOM_VARIABLE, text, re.ASCII)
    if not written:
        return f"give a random variable, such as {_EXAMPLE}"
    type_name, settings = written[1], written[2]
    kinds = kinds_of_attributes(type_name)
    if not kinds:
        return f"ns-3 has no {type_name}; give one such as {_EXAMPLE}"
    if type_name in _SET_BY_CALLS:
        return f"{type_name} cannot be given its values in text; give one such as {_EXAMPLE}"
    for setting in settings.split("|") if settings else ():
        name, _, value = setting.partition("=")
        if name not in kinds:
            return f"{type_name} has no attribute {name!r}; {suggest(name, kinds)}"
        if objection := objection_to(value, kinds[name]):
            return f"for its {name}, {objection}"
        if not native().TakesValue(type_name, name, value):
            return f"its {name} is out of range"
    return None

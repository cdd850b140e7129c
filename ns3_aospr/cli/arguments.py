"""Gives a command the options of the API's function, and parses their values."""

import inspect
import re
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..options import Flag
from ..scenario.files.loading import parse_value
from ..study.request import JammerChoice

Command = Callable[..., None]


def options_of(
    *functions: Callable[..., Any], but: Collection[str] = ()
) -> Callable[[Command], Command]:
    """A decorator: the command gets these functions' arguments, parsed, as keyword arguments."""
    parameters = {
        name: _for_typer(parameter, flag)
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        for flag in getattr(parameter.annotation, "__metadata__", ())
        if name not in but
    }

    def decorate(command: Command) -> Command:
        def parsing(**given: Any) -> None:
            for name, parse in _PARSERS.items():
                if given.get(name) is not None:
                    given[name] = parse(given[name])
            command(**given)

        parsing.__name__, parsing.__doc__ = command.__name__, command.__doc__
        parsing.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
        parsing.__annotations__ = {name: each.annotation for name, each in parameters.items()}
        return parsing

    return decorate


def _for_typer(parameter: inspect.Parameter, flag: Flag) -> inspect.Parameter:
    shown: Any = {"metavar": flag.metavar, "help": flag.help}
    how = typer.Option(flag.name, **shown) if flag.name else typer.Argument(**shown)
    return parameter.replace(annotation=Annotated[flag.typed_as, how], kind=parameter.KEYWORD_ONLY)


def _overrides(settings: list[str]) -> dict[str, Any]:
    """From the --set options."""
    return {key: parse_value(text) for key, text in _pairs(settings, "--set")}


def _varied(settings: list[str]) -> dict[str, list[Any]]:
    """From the --vary options."""
    values: dict[str, list[Any]] = {}
    for key, text in _pairs(settings, "--vary"):
        values.setdefault(key, []).extend(map(parse_value, _listed(text)))
    return values


def _listed(text: str) -> list[str]:
    """Splits at the commas that are outside brackets."""
    items, depth = [""], 0
    for character in text:
        if character in "[{":
            depth += 1
        elif character in "]}":
            depth -= 1
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]


def _jammer_choice(given: list[str]) -> JammerChoice | None:
    """From the --jammer options."""
    numbered = [re.fullmatch(r"(\d+)=(.+)", text) for text in given]
    if all(numbered):
        return {int(match[1]): match[2] for match in numbered if match} or None
    if len(given) == 1:
        return given[0]
    raise InputError("--jammer: with several classes, number each, as in --jammer 0=module:Class")


def _pairs(settings: list[str], flag: str) -> list[tuple[str, str]]:
    pairs = []
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} {setting}: write KEY=VALUE, as in {flag} rounds=500")
        pairs.append((key.strip(), text))
    return pairs


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "overrides": _overrides,
    "vary": _varied,
    "routers": _listed,
    "kinds": _listed,
    "jammer": _jammer_choice,
}

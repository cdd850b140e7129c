"""Says where a key belongs, when it is written in a table that does not have it."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, get_args

from ...errors import suggest
from ...table import Table
from ..keys.schema import Scenario

_TOP = "above the first table"
_LISTS = ("flows", "jammers", "failures")
_SLIP = 0.8  # how alike two words are, by difflib, if one is the other mistyped


def tables_in(annotation: Any) -> Iterator[type[Table]]:
    """The table classes that a field's type admits."""
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def kind_name(table: type[Table]) -> str:
    """The `kind` that picks this class of topology or jammer."""
    return str(get_args(table.model_fields["kind"].annotation)[0])


def advice_on(dotted: str, table: type[Table]) -> str:
    """The end of the message on a key that `table` lacks."""
    holder, key = dotted.partition(".")[0], dotted.rpartition(".")[2]
    homes = _homes(holder if table is not Scenario else "")
    near = difflib.get_close_matches(key.lower(), table.model_fields, 1, _SLIP)
    if key in homes:
        return f"it belongs {_either(homes[key])}" + "".join(
            f". Or did you mean {n!r}?" for n in near
        )
    if not near and (far := difflib.get_close_matches(key.lower(), homes, 1, _SLIP)):
        return f"did you mean {far[0]!r}, which belongs {_either(homes[far[0]])}?"
    return suggest(key, table.model_fields)


def _homes(holder: str) -> dict[str, list[str]]:
    """For each key of a scenario, its places, as seen from the table named `holder`."""
    homes: dict[str, list[str]] = defaultdict(list)
    for name, field in Scenario.model_fields.items():
        tables = list(tables_in(field.annotation))
        heading = f"[[{name}]]" if name in _LISTS else f"[{name}]"
        homes[name].insert(0, f"in a table of its own, {heading}" if tables else _TOP)
        for key in dict.fromkeys(key for table in tables for key in table.model_fields):
            if name == holder and len(tables) > 1:
                kinds = [f'"{kind_name(table)}"' for table in tables if key in table.model_fields]
                homes[key].insert(0, f"to kind = {' or '.join(kinds)}")
            else:
                homes[key].append(f"under {heading}")
    return homes


def _either(places: list[str]) -> str:
    return ", or ".join(places)

"""Turns pydantic's complaints into messages that name the key, the value and the fix."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from ...errors import InputError, suggest
from ...readers.text.cells import NUMBER
from ...table import Table
from ..keys.schema import Scenario
from .finite import not_finite
from .misplaced import advice_on, kind_name, tables_in

_MOST_PROBLEMS = 5


def kinds_of(key: str) -> dict[str, type[Table]]:
    """The kinds of "topology" or of "jammers", by name."""
    tables = tables_in(Scenario.model_fields[key].annotation)
    return {kind_name(table): table for table in tables}


def validate(data: dict[str, Any], place: Callable[[str], str] = lambda key: "") -> Scenario:
    """Checks a scenario's keys and values. `place` says where a dotted key was written."""
    for key, number in not_finite(data):
        raise InputError(f"{place(key)}{key}: is {number}, but should be a finite number")
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        problems: dict[str, list[str]] = {}
        for problem in error.errors():
            key, table = _follow(problem["loc"], data)
            problems.setdefault(key, []).append(_describe(problem, key, table))
        lines = []
        for key, complaints in list(problems.items())[:_MOST_PROBLEMS]:
            # One complaint comes for each type that a value might have had.
            rest = [c.partition("but should ")[2] for c in complaints[1:]]
            text = ", or ".join([complaints[0], *filter(None, rest)])
            lines.append(f"{place(key)}{key}{': ' if key else ''}{text}")
        raise InputError("\n".join(lines)) from None


def _follow(location: tuple[int | str, ...], data: Any) -> tuple[str, type[Table]]:
    """The dotted key of an error, without pydantic's own steps, and the table that holds it."""
    steps: list[str] = []
    holder: type[Table] = Scenario
    table: type[Table] = Scenario
    for step in location:
        if steps and steps[0] in ("topology", "jammers") and table is Table:
            if isinstance(step, str):
                table = kinds_of(steps[0]).get(step, Table)
                continue
        elif isinstance(data, dict):
            holder = table
            field = table.model_fields.get(str(step))
            inner = list(tables_in(field.annotation)) if field else []
            table = inner[0] if len(inner) == 1 else Table if inner else table
        elif not (isinstance(data, list) and isinstance(step, int)):
            continue
        steps.append(str(step))
        data = data.get(step) if isinstance(data, dict) else data[step]
    return ".".join(steps), holder


def _describe(problem: Any, key: str, table: type[Table]) -> str:
    kind, value = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"unknown key; {advice_on(key, table)}"
    if kind == "missing":
        return "is missing"
    if kind.startswith("union_tag"):
        kinds = kinds_of(key.partition(".")[0])
        if kind == "union_tag_not_found":
            return f"needs a kind; {suggest('', kinds)}"
        return f"unknown kind {value['kind']!r}; {suggest(value['kind'], kinds)}"
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    if key == "format_version" and kind == "less_than_equal":
        return f"is {value}: the file comes from a newer ns3-aospr, so upgrade"
    if kind == "list_type" and isinstance(value, dict):
        return f"is a list of tables: write [[{key}]]"
    if kind in ("int_type", "float_type") and isinstance(value, str) and NUMBER.fullmatch(value):
        return f"is {value!r:.60}, but should be a valid number, with no quotes or comma"
    if kind in ("model_type", "model_attributes_type"):
        return f"is {value!r:.60}, but should be a table"
    return f"is {value!r:.60}, but should {problem['msg'].partition('should ')[2] or 'be valid'}"

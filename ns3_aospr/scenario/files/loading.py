"""Finds a scenario, applies the overrides, and writes one back as TOML."""

import copy
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import tomli_w

from ...errors import InputError, suggest
from ...limits import MAX_SCENARIO_BYTES
from ...readers.graphs.graph import graph_as_table
from ...readers.text.decoding import ENCODING_ADVICE, UNDECODED, read_text
from ...readers.text.documents import unfenced
from ..keys.jammers import PLACE_KEYS
from ..keys.schema import Scenario
from .explain import kinds_of, validate

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario

_PACKAGE = Path(__file__).resolve().parents[2]
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent / "scenarios"


def shipped_scenarios() -> dict[str, Path]:
    """The scenarios that come with the package, by name."""
    return {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario from a file, a shipped name or a dict. `overrides` has dotted keys.

    A data file's path is relative to the scenario that names it, and to the working folder when
    it comes from a dict or an override. In a dict, "topology" may be a networkx graph.
    """
    path, text = None, ""
    if isinstance(source, Scenario):
        data = as_dict(source)
    elif isinstance(source, Mapping):
        data = _plain(source)
    else:
        path = _find(Path(source))
        text = read_text(path, MAX_SCENARIO_BYTES)
        data = {"name": path.stem, **_parse(path, text)}
        _anchor_files(data, path.parent)
    overrides = _plain(overrides or {})
    _drop_superseded(data, overrides)
    _drop_superseded_failures(data, overrides)
    for key, value in overrides.items():
        if key.startswith("flows.0.") and not data.get("flows"):
            data["flows"] = [{}]  # the default flow
        _assign(data, key, value)
    _anchor_files(data, Path())
    if isinstance(data.get("topology"), dict):
        data["topology"].setdefault("kind", "grid")

    def place(key: str) -> str:
        if path is None or any(f"{given}.".startswith(f"{key}.") for given in overrides):
            return ""
        line = _line_of(key, text)
        return f"{path}, line {line}: " if line else f"{path}: "

    return validate(data, place)


def as_dict(scenario: Scenario) -> dict[str, Any]:
    """The scenario as plain data."""
    return scenario.model_dump(exclude_none=True)


def as_toml(scenario: Scenario) -> str:
    """The scenario as a file that loads to the same."""
    return tomli_w.dumps(as_dict(scenario))


def parse_value(text: str) -> Any:
    """A value from the command line: TOML if it reads as such, otherwise the text itself."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return {"True": True, "False": False}.get(text, text.strip())


def format_value(value: Any) -> str:
    """The inverse of `parse_value`."""
    if isinstance(value, list):
        items = (f'"{item}"' if isinstance(item, str) else format_value(item) for item in value)
        return f"[{','.join(items)}]"
    if isinstance(value, dict):
        items = (f"{key}={format_value([item])[1:-1]}" for key, item in value.items())
        return f"{{{','.join(items)}}}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, nx.Graph):
        return graph_as_table(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else copy.copy(value)


def _find(path: Path) -> Path:
    shipped = shipped_scenarios()
    for candidate in (path, Path(f"{path}.toml"), path / "scenario.toml"):
        if os.path.isfile(candidate):  # noqa: PTH113 - Path.is_file raises on a very long name
            return candidate
        if str(path) in shipped:
            return shipped[str(path)]
    raise InputError(f"{path}: no such file or shipped scenario; {suggest(path.stem, shipped)}")


def _parse(path: Path, text: str) -> dict[str, Any]:
    text = re.sub(r"(?m)^[^\"'\n]*", lambda start: start[0].replace("\xa0", " "), text)
    if text.lstrip().startswith("```"):
        text = unfenced(text)
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = '; use straight quotes (")' if re.search(r"=\s*[“”‘’„]", text) else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    if not data:
        raise InputError(f"{path}: the file is empty; `aospr init` writes one to start from")
    if UNDECODED in repr(data):
        lines = enumerate(text.split("\n"), 1)
        line = next((n for n, line in lines if UNDECODED in line.partition("#")[0]), 1)
        raise InputError(f"{path}, line {line}: the text {ENCODING_ADVICE}")
    return data


def _anchor_files(data: dict[str, Any], folder: Path) -> None:
    jammers = data["jammers"] if isinstance(data.get("jammers"), list) else []
    for table in (data.get("topology"), data.get("noise"), *jammers):
        if isinstance(table, dict) and isinstance(table.get("file"), str):
            name = os.path.expanduser(table["file"].replace("\\", "/"))  # noqa: PTH111
            table["file"] = os.path.normpath((folder / name).absolute())


def _drop_superseded(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """A new kind ends the keys that only the old kind has, and a jammer's new place its old one."""
    jammers = data["jammers"] if isinstance(data.get("jammers"), list) else []
    tables = {"topology": data.get("topology")} | {f"jammers.{i}": t for i, t in enumerate(jammers)}
    for name, table in tables.items():
        if not isinstance(table, dict):
            continue
        kinds = kinds_of(name.partition(".")[0])
        old, new = str(table.get("kind", "grid")), str(overrides.get(f"{name}.kind"))
        ended: set[str] = set()
        if old in kinds and new in kinds:
            ended = kinds[old].model_fields.keys() - kinds[new].model_fields.keys()
        if name != "topology" and any(f"{name}.{key}" in overrides for key in PLACE_KEYS):
            ended.update(PLACE_KEYS)
        for key in ended:
            table.pop(key, None)


def _drop_superseded_failures(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """A failure's new nodes end its old ones, and a crash has no keys of a drop."""
    failures = data.get("failures")
    for index, table in enumerate(failures if isinstance(failures, list) else []):
        name, ended = f"failures.{index}", []
        if f"{name}.node" in overrides or f"{name}.nodes" in overrides:
            ended += ["node", "nodes"]
        if overrides.get(f"{name}.kind") == "crash":
            ended += ["probability", "forges"]
        for key in ended if isinstance(table, dict) else ():
            table.pop(key, None)


def _assign(data: dict[str, Any], key: str, value: Any) -> None:
    steps = key.split(".")
    holder: Any = data
    for depth, step in enumerate(steps):
        name = ".".join(steps[:depth])
        index: Any = step
        if isinstance(holder, list):
            if not step.isdecimal() or int(step) >= len(holder):
                entries = f"entries 0 to {len(holder) - 1}" if holder else "no entries"
                raise InputError(f"{key}: {name} is a list with {entries}")
            index = int(step)
        elif not isinstance(holder, dict):
            raise InputError(f"{key}: {name} is a value, not a table")
        elif depth < len(steps) - 1:
            holder.setdefault(step, [] if steps[depth + 1].isdecimal() else {})
        if depth == len(steps) - 1:
            holder[index] = value
        holder = holder[index]


def _line_of(key: str, text: str) -> int | None:
    """The line on which a dotted key, or else its table, is written."""
    table, found = "", None
    seen: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.-]+)\s*\]", line):
            table = header[2]
            if header[1] == "[[":
                seen[table] = seen.get(table, -1) + 1
                table += f".{seen[table]}"
            here = table
        elif assignment := re.match(r"\s*([\w.-]+)\s*=", line):
            here = f"{table}.{assignment[1]}".lstrip(".")
        else:
            continue
        if f"{key}.".startswith(f"{here}."):
            found = number
    return found

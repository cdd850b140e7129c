"""The enums and records of the `interface.h` files, for Python, so that each is written once.

They are read from the headers' text and not through cppyy, since stored results need them too,
and those open without ns-3. Names of members are turned from camelCase into snake_case.
"""

import ctypes
import re
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

INTERFACES = sorted(Path(__file__).resolve().parents[1].glob("**/interface.h"))

_C_TYPES: dict[str, Any] = {
    "bool": ctypes.c_bool,
    "uint8_t": ctypes.c_uint8,
    "int16_t": ctypes.c_int16,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
    "const char*": ctypes.POINTER(ctypes.c_char),
}


@cache
def enumeration(name: str) -> Any:
    """`enum class NAME : TYPE`, whose members count from 0, as an IntEnum."""
    _, members = _declared(f"enum class {name}")
    return IntEnum(name, members.replace(",", " ").split(), start=0)


def labels(name: str) -> tuple[str, ...]:
    """The members of an enum as tables show them: in their order, and in lower case."""
    return tuple(member.name.lower() for member in enumeration(name))


@cache
def structure(name: str) -> Any:
    """`struct NAME`, whose members are numbers, enums or `const char*`, as a ctypes.Structure."""
    _, members = _declared(f"struct {name}")
    fields = [
        (re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", member), _c_type(kind))
        for kind, member in re.findall(r"(\w[\w* ]*?) (\w+)(?: = [^;]+)?;", members)
    ]
    return type(name, (ctypes.Structure,), {"_fields_": fields})


def record(name: str) -> np.dtype:
    """The same, as the type of a table's rows."""
    return np.dtype(structure(name))


def _c_type(name: str) -> Any:
    if name in _C_TYPES:
        return _C_TYPES[name]
    underlying, _ = _declared(f"enum class {name}")
    return _C_TYPES[underlying]


def _declared(head: str) -> tuple[str, str]:
    """What follows the colon of a declaration, if it has one, and what stands in its braces."""
    found = re.search(rf"{head}(?: : (\w+))?\s*{{(.*?)}};", _text(), re.DOTALL)
    assert found, f"no interface.h declares {head}"
    return found[1], found[2]


@cache
def _text() -> str:
    return re.sub("//.*", "", "".join(path.read_text("utf-8") for path in INTERFACES))

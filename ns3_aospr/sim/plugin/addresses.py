"""Gives a user's devices one PAN and distinct short addresses, and changes as little as it can."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError

_FIRST_MULTICAST = 0x8000  # from here on a short address names no single node
_NO_PAN = 0xFFFF


class MacAddress(NamedTuple):
    """A device's place in its PAN."""

    pan: int
    short: int


def in_one_pan(given: Sequence[MacAddress]) -> list[MacAddress]:
    """All join the first one's PAN. The first to have a usable address keeps it."""
    taken = {address.short for address in given}
    free = (short for short in itertools.count(1) if short not in taken)
    shorts: dict[int, None] = {}
    for address in given:
        usable = address.short < _FIRST_MULTICAST and address.short not in shorts
        shorts[address.short if usable else next(free)] = None
    return [MacAddress(given[0].pan, short) for short in shorts]


def check_changes(
    given: Sequence[MacAddress], wanted: Sequence[MacAddress], in_use: Sequence[bool]
) -> list[str]:
    """A warning if addresses that the script chose must change. `in_use` is by another helper."""
    changed = []
    for index, (old, new) in enumerate(zip(given, wanted, strict=True)):
        if old != new and in_use[index]:
            raise InputError(
                f"device {index} serves another helper, so it must keep its PAN and its short "
                "address; give all devices one PAN and distinct addresses before either install"
            )
        loses_pan = old.pan not in (new.pan, _NO_PAN)
        loses_short = old.short != new.short and old.short < _FIRST_MULTICAST
        if loses_pan or loses_short:
            changed.append(index)
    if not changed:
        return []
    return [
        f"install: {len(changed)} of the devices, from device {changed[0]} on, get a new PAN or "
        "short address, so your script's own frames may miss them; give all one PAN and distinct "
        "addresses first"
    ]

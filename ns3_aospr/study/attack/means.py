"""What the attacker may do: given by the user, or else read off the scenario's first jammer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

from ...errors import InputError, suggest
from ...scenario.attacks import PlacedAttack
from ...scenario.keys.jammers import TABLES, JammerTable
from .field import Field, Place
from .kinds import KINDS

MAX_EMITTERS = 256
_POWER_DBM = (-100, 60)  # the range of a jammer's power_dbm
_ONLY_IF_NAMED = "reactive"  # any number of its emitters may fire at once


@dataclass(frozen=True)
class Means:
    """The limits that every attack of a search keeps to."""

    emitters: int
    budget: int
    """How many may be on at once."""
    power_dbm: float
    keep_out_m: float
    """From every flow's ends. On measured links 0, or else 1, which spares the ends themselves."""
    kinds: tuple[str, ...]
    hears_all: bool = False

    def cover(self, other: "Means") -> bool:
        """Whether an attacker with these means can do all that one with the other can."""
        return (
            other.emitters <= self.emitters
            and (other.budget <= self.budget or other.kinds == (_ONLY_IF_NAMED,))
            and other.power_dbm <= self.power_dbm
            and other.keep_out_m >= self.keep_out_m
            and {*other.kinds} <= {*self.kinds}
            and other.hears_all <= self.hears_all
        )


def places_of(attack: PlacedAttack) -> list[Place]:
    """Those of its emitters, or the corners of its patrol."""
    if waypoints := getattr(attack.table, "waypoints", None):
        return [(*point, 0.0)[:3] for point in waypoints]
    return [each.position if each.node is None else each.node for each in attack.emitters]


def means_of(attack: PlacedAttack, field: Field) -> Means:
    """The least means that this jammer keeps to."""
    table, places = attack.table, places_of(attack)
    if table.kind == "moving":
        clearance_m = min(field.clearance_m(*leg) for leg in pairwise(places))
    else:
        clearance_m = min(map(field.clearance_m, places))
    return Means(
        emitters=len(attack.emitters),
        budget=getattr(table, "budget", len(attack.emitters)),
        power_dbm=table.power_dbm,
        keep_out_m=min(clearance_m, 1) if field.on_nodes else math.floor(100 * clearance_m) / 100,
        kinds=(table.kind,),
        hears_all=getattr(table, "hears_all", False),
    )


def choose_means(
    first: Means | None,
    field: Field,
    emitters: int | None,
    budget: int | None,
    power_dbm: float | None,
    keep_out_m: float | None,
    kinds: Sequence[str] | None,
) -> Means:
    """What is not given is as the `first` jammer has it. Raises InputError."""
    if first is None:
        usual_dbm = JammerTable.model_fields["power_dbm"].default
        first = Means(budget or 1, budget or 1, usual_dbm, math.ceil(field.link_m), ())
    if budget is not None:
        check_range("--budget", budget, 1, MAX_EMITTERS, Integral)
    emitters = first.emitters if emitters is None else emitters
    check_range("--emitters", emitters, 1, MAX_EMITTERS, Integral)
    if budget is None:
        budget = emitters if first.budget == first.emitters else min(first.budget, emitters)
    if budget > emitters:
        raise InputError(f"--budget is {budget}, but there are only {emitters} --emitters")
    power_dbm = first.power_dbm if power_dbm is None else power_dbm
    check_range("--power-dbm", power_dbm, *_POWER_DBM)
    if keep_out_m is None:
        keep_out_m = first.keep_out_m
    check_range("--keep-out-m", keep_out_m, 0, 1e9)
    if field.on_nodes and keep_out_m not in (0, 1):
        raise InputError(
            f"--keep-out-m is {keep_out_m:g}, but measured links have no distances; give 1 to "
            "keep the emitters off the flows' ends, or 0 to allow every node"
        )
    return Means(
        int(emitters),
        int(budget),
        float(power_dbm),
        float(keep_out_m),
        _kinds(kinds, field),
        first.hears_all,
    )


def check_range(flag: str, value: Any, least: float, most: float, sort: type = Real) -> None:
    """Refuses an option that is no number of this sort, or is out of its range."""
    number: Any = value
    if not isinstance(value, sort) or not least <= number <= most:
        whole = "a whole number " if sort is Integral else ""
        raise InputError(f"{flag} is {value!r}, but must be {whole}from {least:,} to {most:,.0f}")


def _kinds(named: Sequence[str] | None, field: Field) -> tuple[str, ...]:
    if named is None:
        left_out = (_ONLY_IF_NAMED, "moving") if field.on_nodes else (_ONLY_IF_NAMED,)
        return tuple(kind for kind in KINDS if kind not in left_out)
    if not named:
        raise InputError("--kinds: name at least one")
    for kind in named:
        if kind not in KINDS and kind in (*TABLES, "custom"):
            raise InputError(f"--kinds: {kind} cannot be searched; choose from {', '.join(KINDS)}")
        if kind not in KINDS:
            raise InputError(f"--kinds: unknown kind {kind!r}; {suggest(kind, KINDS)}")
        if kind == "moving" and field.on_nodes:
            raise InputError("--kinds: measured links have no geometry, so no jammer can be moving")
    return tuple(kind for kind in KINDS if kind in named)

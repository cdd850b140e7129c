"""How a scenario's [[jammers]] become emitters and strategies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import jammers
from jammers.wifi import RecordedWifi, Wifi

from ..errors import InputError
from ..learning.routes.dag import Floats, RouteDag
from ..network.channels import power_shares
from ..network.network import Network
from ..network.radio import Radio
from ..readers.noise import read_noise
from .keys.jammers import STRATEGIES, JammerClass, JammerTable, ListeningTable, WifiTable


@dataclass(frozen=True)
class Emitter:
    """At a point; or at a node, from where it reaches others as that node does."""

    position: tuple[float, ...] = (0, 0, 0)
    node: int | None = None


@dataclass(frozen=True)
class PlacedAttack:
    """A jammer of the scenario, with its emitters found."""

    table: JammerTable
    emitters: list[Emitter]
    own: JammerClass | None = None
    channels: tuple[int, ...] = ()
    """None at all, for a jammer that is always on the channel of a user's own devices."""
    trace_dbm: Floats | None = None
    """What the file of a `wifi` jammer holds."""

    @property
    def listens(self) -> bool:
        """Whether what it does can depend on the traffic."""
        return isinstance(self.table, ListeningTable)

    def channel_gains_db(self, radio: Radio) -> Floats:
        """What is left of its power for a receiver on each channel of the band; -inf if nothing."""
        rejection_db = (radio.part.adjacent_rejection_db, radio.part.alternate_rejection_db)
        with np.errstate(divide="ignore"):
            return 10 * np.log10(power_shares(self.channels, rejection_db))

    def build(self, slot_ms: float, rng: np.random.Generator) -> jammers.Jammer:
        """A new strategy, with nothing in its memory."""
        setting = jammers.Setting(len(self.emitters), slot_ms, rng)
        options = self.table.model_dump(exclude=set(ListeningTable.model_fields))
        if self.own:
            return self.own(setting, **options["options"])
        if isinstance(self.table, WifiTable):
            if self.trace_dbm is None:
                return Wifi(setting, self.table.load)
            return RecordedWifi(setting, self.trace_dbm, self.table.sample_ms)
        return STRATEGIES[self.table.kind](setting, **options)


def place_attack(
    table: JammerTable,
    key: str,
    network: Network,
    route_sets: Callable[[], Sequence[RouteDag]],
    own: JammerClass | None = None,
    default_channels: tuple[int, ...] = (),
) -> PlacedAttack:
    """Finds the emitters of the jammer that the scenario has under `key`, and checks it."""
    if table.kind == "custom" and own is None:
        raise InputError(f"{key}: a custom jammer needs its class: add --jammer module:Class")
    keys = table.model_dump()
    points = (
        [table.position] if table.position else table.positions or keys.get("waypoints", [])[:1]
    )
    if points and network.changes:
        raise InputError(f"{key}: measured links have no geometry, so place it with node = ID")
    if points:
        emitters = [Emitter((*point, 0.0)[:3]) for point in points]
    elif table.links:
        emitters = [Emitter(node=node) for node in _receivers(table.links, key, route_sets())]
    else:
        named = table.nodes or [str(table.node)]
        emitters = [Emitter(node=network.number(node, key)) for node in named]

    if (budget := keys.get("budget", 0)) > len(emitters):
        raise InputError(f"{key}.budget: is {budget}, but there are {len(emitters)} emitters")
    for row, (start_s, stop_s, *only) in enumerate(keys.get("schedule", ())):
        if not 0 <= start_s < stop_s or (only and only[0] not in range(len(emitters))):
            raise InputError(
                f"{key}.schedule.{row}: should be [start_s, stop_s] with 0 ≤ start_s < stop_s, "
                f"and perhaps an emitter from 0 to {len(emitters) - 1}"
            )
    trace_dbm = None if keys.get("file") is None else read_noise(Path(keys["file"]))
    return PlacedAttack(table, emitters, own, table.own_channels or default_channels, trace_dbm)


def _receivers(links: int | str, key: str, route_sets: Sequence[RouteDag]) -> list[int]:
    """A radio attacks a link at its receiver. The links on the best routes go first."""
    ranked = sorted(
        (receiver == routes.destination, round(cost, 9), receiver)
        for routes in route_sets
        for (_, receiver), cost in zip(
            routes.links, routes.cost_through(1 / routes.quality).tolist(), strict=True
        )
    )
    receivers = list(dict.fromkeys(receiver for *_, receiver in ranked))
    if not receivers or (isinstance(links, int) and links > len(receivers)):
        raise InputError(f"{key}.links: is {links}, but the routes reach {len(receivers)} nodes")
    return receivers[:links] if isinstance(links, int) else receivers

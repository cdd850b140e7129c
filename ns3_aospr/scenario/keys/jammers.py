"""The jammers by kind, and the [[jammers]] tables that follow from their classes.

A strategy is declared by its class: the first line of its docstring describes it, and the
arguments of its constructor, with their annotations and defaults, are its keys.
"""

import functools
import inspect
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, create_model, model_validator

import jammers
from jammers.keys import Budget, Memory, Share

from ...learning.paper.aospr import Aospr
from ...learning.routes.dag import Floats, RouteDag
from ...limits import MAX_NODES
from ...network.channels import Channels, listed, under_wifi
from ...table import Count, Dbm, Node, Point, Table

JammerClass = Callable[..., jammers.Jammer]


class _AosprJammer(jammers.Learning):
    """θ-memory: draws its targets with AOSPR-EXP3++."""

    def __init__(
        self,
        setting: jammers.Setting,
        memory: Memory = 4,
        budget: Budget = 1,
        learning_rate_scale: Annotated[float, Field(ge=1, le=1e6)] = 10,
    ) -> None:
        super().__init__(setting, memory, budget, self._probabilities)
        arms = RouteDag([(0, 1)] * setting.emitters, 0, 1)  # each emitter is a route of one link
        rng = np.random.default_rng(0)  # never drawn from
        self._learner = Aospr(arms, rng, learning_rate_scale=learning_rate_scale)

    def _probabilities(self, losses: Floats, rounds: int) -> Floats:
        self._learner.losses, self._learner.round = losses, rounds
        return self._learner.mixture().link_probabilities()


STRATEGIES: dict[str, type[jammers.Jammer]] = {
    "constant": jammers.Constant,
    "periodic": jammers.Periodic,
    "random": jammers.Random,
    "schedule": jammers.Scheduled,
    "contaminating": jammers.Contaminating,
    "varying": jammers.Varying,
    "garbage": jammers.Garbage,
    "moving": jammers.Moving,
    "reactive": jammers.Reactive,
    "adaptive": jammers.Adaptive,
    "learning": _AosprJammer,
    "predicting": jammers.Predicting,
}

PLACE_KEYS = ("position", "positions", "node", "nodes", "links", "waypoints")


class JammerTable(Table):
    """What all jammers have: a place, a power, and a time."""

    kind: str
    position: Point | None = None
    positions: Annotated[list[Point], Field(min_length=1, max_length=MAX_NODES)] | None = None
    node: Node | None = None
    nodes: Annotated[list[Node], Field(min_length=1, max_length=MAX_NODES)] | None = None
    links: Count | Literal["all"] | None = None
    power_dbm: Dbm = -22
    channels: Channels | None = None
    start_s: Annotated[float, Field(ge=0)] = 0
    stop_s: Annotated[float, Field(gt=0)] | None = None

    @property
    def own_channels(self) -> tuple[int, ...]:
        """Those that its keys name, if any."""
        return listed(self.channels) if self.channels else ()

    @model_validator(mode="after")
    def _placed(self) -> Self:
        given = [key for key in PLACE_KEYS if getattr(self, key, None) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give one of {', '.join(PLACE_KEYS[:-1])}{found}")
        if self.stop_s is not None and self.stop_s <= self.start_s:
            raise ValueError(f"stop_s ({self.stop_s:g}) is not after start_s ({self.start_s:g})")
        return self


class ListeningTable(JammerTable):
    """A jammer with a receiver."""

    hears_all: bool = False

    @model_validator(mode="after")
    def _some_length(self) -> Self:
        least, most = getattr(self, "min_bytes", 0), getattr(self, "max_bytes", 0)
        if least > most:
            raise ValueError(f"min_bytes ({least}) is above max_bytes ({most})")
        return self


class CustomTable(ListeningTable):
    """Places for a class of your own, given with --jammer."""

    kind: Literal["custom"]
    options: dict[str, Any] = {}


class WifiTable(JammerTable):
    """A Wi-Fi access point."""

    kind: Literal["wifi"]
    power_dbm: Dbm = 15
    wifi_channel: Annotated[int, Field(ge=1, le=13)] = 1
    load: Share = 0.3
    file: str | None = None
    sample_ms: Annotated[float, Field(ge=0.1, le=1e4)] = 1

    @property
    def own_channels(self) -> tuple[int, ...]:
        return under_wifi(self.wifi_channel)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.channels is not None:
            raise ValueError("Wi-Fi's channels follow from wifi_channel, so remove channels")
        if self.file is not None and self.load != WifiTable.model_fields["load"].default:
            raise ValueError("give either load or file")
        if self.file is None and self.sample_ms != WifiTable.model_fields["sample_ms"].default:
            raise ValueError("sample_ms is only for a file")
        return self


def listens(strategy: Any) -> bool:
    """Whether a class of jammer can act on the traffic."""
    return strategy.hear is not jammers.Jammer.hear


def _table_for(kind: str, strategy: type[jammers.Jammer]) -> type[JammerTable]:
    _setting, *arguments = inspect.signature(strategy).parameters.values()
    keys: dict[str, Any] = {
        key.name: (key.annotation, ... if key.default is key.empty else key.default)
        for key in arguments
    }
    keys["kind"] = (Literal[kind], ...)
    return create_model(
        f"{strategy.__name__}Table",
        __base__=ListeningTable if listens(strategy) else JammerTable,
        __doc__=str(strategy.__doc__).splitlines()[0],
        __module__=__name__,
        **keys,
    )


TABLES = {kind: _table_for(kind, strategy) for kind, strategy in STRATEGIES.items()}
TABLES["wifi"] = WifiTable  # no strategy's arguments, since its keys choose a class and a file
globals().update({table.__name__: table for table in TABLES.values()})  # where pickle looks

if TYPE_CHECKING:
    AnyJammerTable = JammerTable
else:
    AnyJammerTable = Annotated[
        functools.reduce(operator.or_, TABLES.values()) | CustomTable, Field(discriminator="kind")
    ]

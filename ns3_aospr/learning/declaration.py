"""How a router is declared: its name, its description, its keys, and how it is built.

A file of learners ends with a tuple `ROUTERS` of these declarations, and `scenario/keys/routers.py`
names the file. The scenario's checks and `aospr list` follow from that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval

from .learner import Learner
from .means import HopModel
from .routes.dag import RouteDag

__all__ = ["BudgetKey", "FlowFacts", "NoKeys", "RouterKind", "Share"]

Share = Annotated[float, Interval(ge=0, le=1)]


class NoKeys:
    """The base of a router's keys. Each annotated attribute is a key of [router]."""


class BudgetKey(NoKeys):
    """The key of routers that can probe."""

    budget: Annotated[int, Interval(ge=1, le=64)] | None = None


@dataclass(frozen=True)
class FlowFacts:
    """All that a flow's learner may be told before its first packet."""

    routes: RouteDag
    rng: np.random.Generator
    rounds: int
    hop: HopModel
    budget: int
    """The number of routes to measure in a round, the packet's included."""
    resends: bool
    """Whether a packet whose hop fails has another chance: a resend, or anypath's detour."""
    report_window: float = math.inf
    """The time until the network's next packet, in deadlines; infinite unless each report that the
    learner asks for takes airtime."""


@dataclass(frozen=True)
class RouterKind:
    """A router, as the rest of the product knows it."""

    name: str
    description: str
    build: Callable[[FlowFacts, Any], Learner] | None = None
    """Makes one flow's learner from its facts and its keys. A built-in router has none."""
    keys: type[NoKeys] = NoKeys
    learns: bool = True
    """Whether it asks for reports."""
    budget: int = 1
    resend: int = 0
    forwarding: str = "strict"
    retries_when_busy: bool = False
    """Whether its MAC spends its retries on a busy channel too, as Contiki-NG's does."""
    coordinated: bool | None = None
    """Set only if the flows share their measurements: whether they also agree on their probes."""
    protocol: Any = None
    """Set only if it runs in Python on every node: its subclass of `Protocol`."""

    @property
    def builtin(self) -> bool:
        """Whether it is a routing protocol inside ns-3."""
        return self.build is None and self.protocol is None

    @property
    def at_source(self) -> bool:
        """Whether the source chooses each packet's route."""
        return self.build is not None

    @property
    def shares(self) -> bool:
        """Whether the flows share their measurements."""
        return self.coordinated is not None

"""A way of forwarding, from the source's side: what C++ is given, and how reports are read.

Each way is a folder here, with the name that `scenario/keys/forwardings.py` declares. Its
`forwarder.cc` carries the frames, and its `__init__.py` has a subclass of `Forwarding` as
FORWARDING.
"""

from abc import ABC, abstractmethod
from array import array
from importlib import import_module
from typing import Any, NamedTuple

import networkx as nx

from ....learning.learner import Choice, Trip
from ....learning.routes.dag import RouteDag
from ....scenario.keys.routers import forwarding_of, kind_of
from ...native.declarations import enumeration
from ...radio.radios import Radios
from .messages import Feedback, Message

Verdict = enumeration("Verdict")


class Header(NamedTuple):
    """What a frame says of its way. `Message` in forwarder.h explains each part."""

    nodes: array
    width: int = 0
    covered: int = 0


class Outcome(NamedTuple):
    """What a report says."""

    delays_ms: list[float]
    """For each hop of the route: infinity if it failed, NaN if it is unknown."""
    verdict: int
    trip: Trip | None = None


class Forwarding(ABC):
    """Nodes are handed to C++ as arrays of their numbers, the source first."""

    def __init__(self, radios: Radios, graph: nx.Graph) -> None:
        router = radios.scenario.router
        self.feedback = Feedback[router.feedback.upper()]
        if not kind_of(router).learns:
            self.feedback = Feedback.NONE

    def attach(self, forwarder: Any) -> None:  # noqa: B027 - only some need to know
        """Is given its C++ side, before the first flow."""

    def add_flow(self, routes: RouteDag) -> None:  # noqa: B027 - only some need to know
        """Flows are numbered in the order of these calls."""

    def feedback_for(self, flow: int) -> int:
        """What to ask for with the flow's next message, if its learner wants a report."""
        return self.feedback

    def follows_route(self, choice: Choice) -> bool:
        """Whether the choice's route has any say in where the packet goes."""
        return True

    @abstractmethod
    def header(self, message: Message) -> Header:
        """Is called once for each message, as it is sent."""

    @abstractmethod
    def plain_header(self, nodes: list[int]) -> array:
        """The nodes to name in a frame that is no flow's, and has no report."""

    @abstractmethod
    def read(self, message: Message, verdict: int, report: bytes) -> Outcome:
        """The outcome of a message that asked for feedback."""


def new_forwarding(radios: Radios, graph: nx.Graph) -> Forwarding:
    """The one that the scenario's router uses."""
    name = forwarding_of(radios.scenario.router).name
    return import_module(f".{name}", __package__).FORWARDING(radios, graph)

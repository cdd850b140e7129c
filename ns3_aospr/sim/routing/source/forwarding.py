"""A way of forwarding, from the source's side: what C++ is given, and how reports are read.

Each way is a folder here, with the name that `scenario/keys/forwardings.py` declares. Its
`forwarder.cc` carries the frames, and its `__init__.py` has a subclass of `Forwarding` as
FORWARDING.
"""

from abc import ABC, abstractmethod
from array import array
from importlib import import_module
from typing import NamedTuple

import networkx as nx

from ....learning.routes.dag import Route, RouteDag
from ....scenario.keys.routers import forwarding_of, kind_of
from ...native.declarations import enumeration
from ...radio.radios import Radios

Feedback = enumeration("Feedback")
Verdict = enumeration("Verdict")


class Outcome(NamedTuple):
    """What a report says."""

    delays_ms: list[float]
    """For each hop of the route: infinity if it failed, NaN if it is unknown."""
    verdict: int


class Forwarding(ABC):
    """Nodes are handed to C++ as arrays of their numbers, the source first."""

    def __init__(self, radios: Radios, graph: nx.Graph) -> None:
        router = radios.scenario.router
        self.feedback = Feedback[router.feedback.upper()]
        if not kind_of(router).learns:
            self.feedback = Feedback.NONE

    def add_flow(self, routes: RouteDag) -> None:  # noqa: B027 - only some need to know
        """Flows are numbered in the order of these calls."""

    def feedback_for(self, flow: int) -> int:
        """What to ask for with the flow's next message, if its learner wants a report."""
        return self.feedback

    @abstractmethod
    def header(self, flow: int, route: Route, nodes: array) -> array:
        """The nodes to name in a frame on this route. `nodes` are the route's own."""

    @abstractmethod
    def plain_header(self, nodes: list[int]) -> array:
        """The nodes to name in a frame that is no flow's, and has no report."""

    @abstractmethod
    def read(self, flow: int, route: Route, feedback: int, verdict: int, report: bytes) -> Outcome:
        """The outcome of a message that was sent with this feedback."""


def new_forwarding(radios: Radios, graph: nx.Graph) -> Forwarding:
    """The one that the scenario's router uses."""
    name = forwarding_of(radios.scenario.router).name
    return import_module(f".{name}", __package__).FORWARDING(radios, graph)

"""What the agent keeps of each flow, and of each message that it has sent."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from ....learning.learner import Choice, Learner, Report
from ....learning.routes.dag import Route
from ...native.declarations import enumeration
from .routes import CheckedRoutes

Feedback = enumeration("Feedback")
SEQUENCE_NUMBERS = 2**16


@dataclass
class Flow:
    """A learner, and the feedback that is being held back from it."""

    number: int
    learner: Learner
    round: int = -1
    due: dict[int, list[tuple[Choice, Report]]] = field(default_factory=lambda: defaultdict(list))
    asked_in_band: bool = False
    """Whether its latest packet asked for a report that will travel back in frames."""

    @cached_property
    def routes(self) -> CheckedRoutes:
        """The nodes of the routes that the learner chooses."""
        return CheckedRoutes(self.learner)

    @cached_property
    def links_into(self) -> dict[int, list[int]]:
        """For each node, the numbers of the links that end at it."""
        links = defaultdict(list)
        for link, (_, receiver) in enumerate(self.learner.routes.links):
            links[receiver].append(link)
        return links


@dataclass(slots=True)
class Message:
    """A packet or probe whose report is awaited."""

    flow: Flow
    choice: Choice
    route: Route
    packet: int
    round: int
    payload: bytes
    copy: int | None
    """How often the packet has been resent before; None for a probe."""
    sent_ms: float
    sequence: int
    feedback: int = Feedback.NONE
    first_choice: Choice | None = None
    """That of the packet's first copy, once it has been resent."""

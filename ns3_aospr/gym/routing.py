"""ns3_aospr/Routing-v0."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..learning.learner import Report
from ..learning.routes.dag import Route, RouteDag
from ..scenario.files.loading import ScenarioSource
from ..streams import stream
from ..study.request import DEFAULT_TIMEOUT_S, Request
from .base import ScenarioEnv, check_index, with_rounds
from .episodes import RoutingEpisodes
from .flows import OtherFlow
from .source_view import SourceSpaces, SourceView


class RoutingEnv(ScenarioEnv):
    """The agent is the source of flow number `flow`, and knows only what a `Learner` knows.

    Observation: five rows with an entry for each of `links`, flattened. They are the link's
    quality, its last reported loss, the running mean of its losses, how lately it was reported on,
    and how lately it was chosen.

    Action: with `actions="weights"`, a weight from −1 to 1 for each of `links`. The packet takes
    the route with the least sum of (1 + weight) / quality. With "discrete", a route's number.

    Reward: minus the cost, in deadlines, that the reports of this step tell of. `info["cost_ms"]`
    is the true cost.

    End: the last round truncates.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "oblivious",
        rounds: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        *,
        actions: str = "weights",
        flow: int = 0,
        records: str = "full",
        timeout_s: float = DEFAULT_TIMEOUT_S,
        render_mode: str | None = None,
    ) -> None:
        overrides = with_rounds(overrides, rounds)
        request = Request(scenario, overrides, "none", timeout_s=timeout_s, records=records)
        request.plugins.learners["gym:agent"] = OtherFlow
        prepared = request.prepare_alone("gym:agent")
        if "router.name" in overrides:
            prepared = prepared.with_warnings(
                ["router.name has no effect: the agent is the router"]
            )
        if prepared.scenario.router.batch != 1 or prepared.scenario.router.options:
            raise InputError(
                "router.batch and router.options are for a Learner class, not an agent"
            )
        check_index("flow", flow, len(prepared.route_sets))
        warn(prepared.warnings)
        self._flow = flow
        self.spaces = SourceSpaces(prepared, flow, actions)
        self.observation_space = self.spaces.observation_space()
        self.action_space = self.spaces.actions.space()
        self.reports: list[tuple[int | None, Report]] = []
        """Those of the last step, each with its packet's round, or None for a resent packet."""
        super().__init__(
            request, "gym:agent", prepared, RoutingEpisodes(prepared, flow), render_mode
        )
        self._view = SourceView(self.spaces, self.routes)

    @property
    def links(self) -> list[tuple[int, int]]:
        """The (sender, receiver) of each entry of an observation's row, and of each weight."""
        return self.spaces.links

    @property
    def routes(self) -> RouteDag:
        """The route set that a `Learner` would be given in this episode."""
        return self._episode.route_sets[self._flow]

    def learner_rng(self) -> np.random.Generator:
        """A new copy of the random stream that a `Learner` would be given in this episode."""
        return stream(self._episode.scenario.seed, "learner", self._flow)

    def action_of(self, route: Route) -> Any:
        """An action that sends the packet along this one of `routes`."""
        return self._view.action_of(route)

    def _begin(self, news: Any) -> np.ndarray:
        return self._observe(news, 0)[0]

    def _act(self, action: Any) -> Route:
        return self._view.choose(action)

    def _observe(self, news: Any, cost_ms: float) -> tuple[np.ndarray, float]:
        reports, afresh = news
        if afresh:
            self._view = SourceView(self.spaces, self.routes)
        self.reports = [(of_round, Report(*report)) for of_round, *report in reports]
        reward = 0.0
        for _, report in self.reports:
            reward -= self._view.update(report)
        return self._view.observation(), reward

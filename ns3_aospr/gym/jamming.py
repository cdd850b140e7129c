"""ns3_aospr/Jamming-v0."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jammers import Heard, Jammer

from ..errors import InputError, warn
from ..scenario.files.loading import ScenarioSource, load_scenario
from ..study.request import DEFAULT_TIMEOUT_S, Request, RouterChoice
from .base import ScenarioEnv, check_index, with_rounds
from .episodes import JammingEpisodes
from .jammer_view import JammerSpaces, JammerView


class Agent(Jammer):
    """Holds the agent's place while the scenario is checked."""

    def hear(self, frame: Heard) -> None:
        """It listens."""


class JammingEnv(ScenarioEnv):
    """The agent has the emitters, power and times of jammer number `jammer`, against `router`.

    Observation: for each of the last five rounds, the latest first, two rows with an entry for
    each emitter, flattened. They are the traffic that it heard, and whether it was on.

    Action: with `actions="weights"`, a weight from −1 to 1 for each emitter. Those above 0 are on
    for the round; of more than `budget`, the highest. With "discrete", the number of such a set.

    Reward: the true cost of this step's packets, in deadlines for each flow. A real jammer could
    not know it, so it serves training alone. `info["cost_ms"]` is the same in all, in ms.

    End: the last round truncates.
    """

    def __init__(
        self,
        scenario: ScenarioSource = "siege",
        rounds: int | None = None,
        overrides: Mapping[str, Any] | None = None,
        *,
        router: RouterChoice | None = None,
        actions: str = "weights",
        jammer: int | None = None,
        budget: int | None = None,
        records: str = "full",
        timeout_s: float = DEFAULT_TIMEOUT_S,
        render_mode: str | None = None,
    ) -> None:
        overrides = with_rounds(overrides, rounds)
        tables = load_scenario(scenario, overrides).jammers
        if not tables:
            raise InputError(
                "the scenario has no jammer whose emitters the agent could take over; add one, as "
                'in overrides={"jammers": [{"kind": "custom", "nodes": [5, 6]}]}'
            )
        if jammer is None:
            jammer = next((i for i, table in enumerate(tables) if table.kind == "custom"), 0)
        check_index("jammer", jammer, len(tables))
        if getattr(tables[jammer], "options", None):
            raise InputError(f"jammers.{jammer}.options: they are for a Jammer class, not an agent")
        request = Request(scenario, overrides, "none", False, {jammer: Agent}, timeout_s, records)
        label = request.label(router)
        prepared = request.prepare_alone(label)
        emitters = len(prepared.attacks[jammer].emitters)
        budget = getattr(tables[jammer], "budget", emitters) if budget is None else budget
        if not isinstance(budget, int | np.integer) or not 1 <= budget <= emitters:
            raise InputError(f"budget={budget!r}: it should be from 1 to the {emitters} emitters")
        warn(prepared.warnings)
        self._worst_ms = prepared.scenario.deadline_ms * len(prepared.route_sets)
        self.spaces = JammerSpaces(emitters, budget, actions)
        self.observation_space = self.spaces.observation_space()
        self.action_space = self.spaces.actions.space()
        super().__init__(request, label, prepared, JammingEpisodes(prepared, jammer), render_mode)

    def _begin(self, news: Any) -> np.ndarray:
        self._view = JammerView(self.spaces)
        return self._view.observe(news)

    def _act(self, action: Any) -> Sequence[int]:
        return self._view.choose(action)

    def _observe(self, news: Any, cost_ms: float) -> tuple[np.ndarray, float]:
        return self._view.observe(news), cost_ms / self._worst_ms

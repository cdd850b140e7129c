"""Which of a scenario's flows is the agent's, and what the others do."""

import numpy as np

from ..errors import InputError
from ..learning.learner import Choice, Learner
from ..learning.routes.dag import RouteDag
from ..scenario.flows import list_flows
from ..scenario.keys.schema import Scenario
from ..scenario.prepared import PreparedScenario


class OtherFlow(Learner):
    """Keeps to its route of least ETX."""

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        self._choice = Choice(routes.cheapest(1 / routes.quality), asks_for_report=False)

    def choose(self) -> Choice:
        return self._choice


class TrainedFlow:
    """An environment's flow. Another scenario may list it anywhere, so it is known by its ends."""

    def __init__(self, prepared: PreparedScenario, number: int) -> None:
        all_ends = [(routes.source, routes.destination) for routes in prepared.route_sets]
        self._network = prepared.network
        self.ends = all_ends[number]
        self.number = number if all_ends.count(self.ends) > 1 else None
        """Only where its ends do not tell it from another flow of the environment."""

    def is_flow(self, scenario: Scenario, routes: RouteDag, number: int) -> bool:
        """Whether it is this flow of the scenario. Refuses a scenario that lacks it."""
        if not scenario.flows:  # those of a user's own script are not known beforehand
            return True
        all_ends = self._ends_in(scenario)
        if self.ends not in all_ends:
            source, destination = (self._network.names[end] for end in self.ends)
            raise InputError(
                f"the policy was made for other routes: those of a flow from {source} to "
                f"{destination}, which this scenario lacks"
            )
        if self.number is not None and self.ends in all_ends[self.number : self.number + 1]:
            return number == self.number
        return (routes.source, routes.destination) == self.ends

    def _ends_in(self, scenario: Scenario) -> list[tuple[int, int]]:
        number = self._network.number
        try:
            return [
                (number(str(flow.source), key), number(str(flow.destination), key))
                for key, flow in list_flows(scenario, self._network)[0]
            ]
        except InputError:  # it names nodes of another network
            return []

"""A source's observations and actions, the same in the environment and in a wrapped policy."""

import math
from itertools import pairwise, permutations
from typing import Any

import numpy as np
from gymnasium import spaces

from ..errors import InputError
from ..learning.learner import Report
from ..learning.means import LinkMeans
from ..learning.routes.dag import Route, RouteDag
from ..scenario.prepared import PreparedScenario
from .actions import Actions
from .flows import TrainedFlow

_QUALITY, _LAST_LOSS, _MEAN_LOSS, _REPORTED, _CHOSEN = _ROWS = range(5)
_MEAN_RATE = 0.1
_FADING = np.array([[0.9], [0.5]], np.float32)  # of the last two rows, in a round


class SourceSpaces:
    """The links that observations and actions have an entry for, which no seed changes."""

    def __init__(self, prepared: PreparedScenario, flow: int, kind: str) -> None:
        routes = prepared.route_sets[flow]
        self.routes = routes
        """Those of the scenario's own seed."""
        self.flow = TrainedFlow(prepared, flow)
        self.links = routes.links
        if prepared.scenario.mobility:  # each seed moves the nodes otherwise
            if kind == "discrete":
                raise InputError('actions="discrete": [mobility] gives each seed other routes')
            self.links = list(permutations(range(len(prepared.network.names)), 2))
        self.entries = {link: entry for entry, link in enumerate(self.links)}
        self.actions = Actions(kind, len(self.links), map(routes.nodes_of, routes), routes.count)

    def observation_space(self) -> spaces.Box:
        """Five rows with an entry for each link, flattened."""
        return spaces.Box(0, 1, (len(_ROWS) * len(self.links),), np.float32)


class SourceView:
    """What one source has chosen and been told."""

    def __init__(self, source_spaces: SourceSpaces, routes: RouteDag) -> None:
        self._actions, entries = source_spaces.actions, source_spaces.entries
        self._numbers = {link: number for number, link in enumerate(routes.links)}
        known = self._numbers.keys() <= entries.keys() and (
            not self._actions.options or len(routes.links) == len(entries)
        )
        if not known or (routes.source, routes.destination) != source_spaces.flow.ends:
            raise InputError(
                "the policy was made for other routes than this flow's; it needs the network, the "
                "flow and the router.max_hops of its environment"
            )
        self._routes, self._links = routes, source_spaces.links
        self._entries = [entries[link] for link in routes.links]
        self._own = np.array(self._entries)
        self._means = LinkMeans(len(routes.links))
        self._rows = np.zeros((len(_ROWS), len(entries)), np.float32)
        self._rows[_QUALITY, self._own] = routes.quality
        self._alias_rows()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_fading", "_cells")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._rows = self._rows.copy()  # an unpickled array may be read-only
        self._alias_rows()

    def _alias_rows(self) -> None:
        self._fading = self._rows[_REPORTED:]
        self._cells = [row.data for row in self._rows]  # quick for one entry at a time

    def members(self) -> dict[str, Any]:
        """What a wrapper may ask of `env.unwrapped`."""
        return {"links": self._links, "routes": self._routes, "action_of": self.action_of}

    def observation(self) -> np.ndarray:
        """A new array."""
        return self._rows.flatten()

    def choose(self, action: Any) -> Route:
        """The route that an action stands for. It begins a round."""
        if self._actions.options:
            nodes = self._actions.option(action)
            route = tuple([self._numbers[link] for link in pairwise(nodes)])
        else:
            costs = self._actions.weights(action)[self._own]
            costs += 1
            costs /= self._routes.quality
            route = self._routes.cheapest(costs)
        self._fading *= _FADING
        chosen: Any = self._cells[_CHOSEN]
        for link in route:
            chosen[self._entries[link]] = 1.0
        return route

    def action_of(self, route: Route) -> Any:
        """An action that stands for this route."""
        if self._actions.options:
            return self._actions.options.index(self._routes.nodes_of(route))
        weights = np.ones(self._rows.shape[1], np.float32)
        weights[self._own[list(route)]] = -1
        return weights

    def update(self, report: Report) -> float:
        """Takes in a report, and returns its packet's cost in deadlines, as far as it tells."""
        cells: Any = self._cells
        _, last, mean, reported, _ = cells
        cost = 0.0
        for link, told, loss in zip(
            report.links, report.losses, self._means.complete(report), strict=True
        ):
            if report.silent or not math.isnan(told):
                entry = self._entries[link]
                last[entry], reported[entry] = loss, 1.0
                mean[entry] += _MEAN_RATE * (loss - mean[entry])
                cost += loss
        return 1.0 if report.silent else min(cost, 1.0)

"""Extra routes to measure, and what they do to a link's chance of being observed."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Interval

from ..declaration import BudgetKey, FlowFacts
from ..routes.dag import Floats, Route, RouteDag

__all__ = ["PaperProbes", "ProbingKeys", "UniformProbes", "least_measured", "probing_for"]


class UniformProbes:
    """Algorithm 2: `budget` − 1 more routes, drawn uniformly from those not yet chosen."""

    def __init__(self, routes: RouteDag, budget: int = 1) -> None:
        self._routes = routes
        self.budget = int(min(budget, routes.count))
        self._uniform, _ = routes.weigh(np.zeros(len(routes.links)))
        # A link that the data route lacks is missed if all probes fall among the other routes
        # that lack it: a hypergeometric tail, from the number of routes through the link.
        others = routes.count - 1
        lacking = others - routes.link_shares(self._uniform) * routes.count
        self._missed = np.ones(len(routes.links))
        for drawn in range(self.budget - 1):
            self._missed *= np.clip((lacking - drawn) / (others - drawn), 0, 1)

    @property
    def link_count(self) -> float:
        """The number of links, as the source believes it (n)."""
        return len(self._routes.links)

    def draw(self, route: Route, rng: np.random.Generator) -> list[Route]:
        """The probes that go with a data route."""
        chosen = [route]
        while len(chosen) < self.budget:
            probe = self._routes.draw(self._uniform, rng)
            if probe not in chosen:
                chosen.append(probe)
        return chosen[1:]

    def observed(self, on_route: Floats) -> Floats:
        """From the chance of being on the data route (ρ̃) to that of being observed (ϱ̃)."""
        if self.budget == 1:
            return on_route
        return on_route + (1 - on_route) * (1 - self._missed)


class PaperProbes(UniformProbes):
    """The same probes, weighted by the paper's ρ̃ + (1 − ρ̃)(m − 1)/(n − 1), which is biased.

    m is one more than the mean number of links on a round's probes. With `cold_start` the source
    knows neither m nor n, and counts them as it goes. The errors are added to what it believes.
    """

    def __init__(
        self,
        routes: RouteDag,
        budget: int,
        cold_start: bool = False,
        probe_rate_error: float = 0,
        link_count_error: float = 0,
    ) -> None:
        super().__init__(routes, budget)
        self._cold_start = cold_start
        self._probe_rate_error = probe_rate_error
        self._link_count_error = link_count_error
        self._met: set[int] = set()
        self._rounds = 0
        self._probed_links = 0

    @property
    def link_count(self) -> float:
        counted = len(self._met) if self._cold_start else len(self._routes.links)
        return max(2, counted + self._link_count_error)

    @property
    def probe_rate(self) -> float:
        """The number of links measured at once, as the source believes it (m)."""
        probed = float((1 - self._missed).sum())
        if self._cold_start:
            probed = self._probed_links / max(1, self._rounds)
        return min(max(1, 1 + probed + self._probe_rate_error), self.link_count)

    def draw(self, route: Route, rng: np.random.Generator) -> list[Route]:
        probes = super().draw(route, rng)
        self._met.update(route, *probes)
        self._rounds += 1
        self._probed_links += len(set().union(*probes))
        return probes

    def observed(self, on_route: Floats) -> Floats:
        return on_route + (1 - on_route) * (self.probe_rate - 1) / (self.link_count - 1)


class ProbingKeys(BudgetKey):
    """The keys of learners that weight an observation by its probability."""

    probe_weights: Literal["exact", "paper"] = "exact"
    cold_start: bool = False
    probe_rate_error: Annotated[float, Interval(ge=-1e6, le=1e6)] = 0
    link_count_error: Annotated[float, Interval(ge=-1e6, le=1e6)] = 0


def probing_for(flow: FlowFacts, keys: ProbingKeys) -> UniformProbes:
    """The probes, and the weighting of them, that the keys ask for."""
    beliefs = (keys.cold_start, keys.probe_rate_error, keys.link_count_error)
    if keys.probe_weights == "paper" or any(beliefs):
        return PaperProbes(flow.routes, flow.budget, *beliefs)
    return UniformProbes(flow.routes, flow.budget)


def least_measured(routes: RouteDag, tried: Floats, costs: Floats) -> Route:
    """The cheapest route through the link tried least. Counts the route's links in `tried`."""
    route = routes.cheapest(costs, through=int(tried.argmin()))
    tried[list(route)] += 1
    return route

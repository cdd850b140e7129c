"""The set of a flow's routes, and sums over it that enumerate nothing."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arcs import Floats, Route, group, unroll
from .compiled import CompiledSweeps, library
from .sweeps import NumpySweeps

__all__ = ["Floats", "Route", "RouteDag"]

_MOST_PENALTY = 20.0  # λ, a transmission: beyond it only the shortest routes have any weight
_BISECTIONS = 24  # find λ to about 10⁻⁶
_ROUNDING = 1e-9  # in transmissions: routes of one length need no penalty


class RouteDag:
    """All routes of at most `max_hops` links from `source` to `destination` in an acyclic graph.

    Links that lie on no such route are dropped. Where the hop limit binds, a node is split into
    one state for each number of hops left, and a link into one arc a state. A sum over all routes
    costs O(arcs): O(n) for n links when the limit does not bind, O(kn) at worst for k hops.

    >>> routes = RouteDag([(0, 1), (1, 2), (0, 2)], source=0, destination=2)
    >>> [routes.nodes_of(route) for route in routes]
    [(0, 1, 2), (0, 2)]
    """

    def __init__(
        self,
        links: Sequence[tuple[int, int]],
        source: int,
        destination: int,
        max_hops: int | None = None,
        quality: Sequence[float] | None = None,
    ) -> None:
        arcs, kept = unroll(links, source, destination, max_hops or len(links))
        self.source = source
        self.destination = destination
        self.links = [links[link] for link in kept]
        """The (sender, receiver) of each link."""
        self.quality = np.array([1.0 if quality is None else quality[link] for link in kept], float)
        """The chance that one frame and its ACK cross each link, with no jammer."""

        kernels = library()
        self.compiled = CompiledSweeps(kernels, arcs) if kernels else None
        """For the shipped learners: their arithmetic in C++, unless there is no compiler."""
        self._sweeps = self.compiled or NumpySweeps(arcs)
        self._tails: list[int] = arcs.tails.tolist()
        self._heads: list[int] = arcs.heads.tolist()
        self._links: list[int] = arcs.links.tolist()
        self._link_of_arc = arcs.links
        self._sink = arcs.sink
        self._first_arc = arcs.tails.searchsorted(np.arange(arcs.sink + 1)).tolist()
        self._arcs_by_head, self._first_into = group(arcs.heads, arcs.sink + 1)
        self.max_hops = arcs.max_hops
        """The number of links on the longest route (k)."""
        self.min_hops = len(self.cheapest(np.ones(len(kept))))
        self.log_count = self.weigh(np.zeros(len(kept)))[1]
        """The logarithm of the number of routes (ln N)."""

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = (self.links, self.source, self.destination, self.max_hops, self.quality)
        return RouteDag, arguments

    def __iter__(self) -> Iterator[Route]:
        """Every route. There may be exponentially many: see `count`."""
        stack: list[tuple[int, Route]] = [(0, ())]
        while stack:
            state, route = stack.pop()
            if state == self._sink:
                yield route
                continue
            for arc in reversed(self._arcs_from(state)):
                stack.append((self._heads[arc], (*route, self._links[arc])))

    @property
    def count(self) -> float:
        """The number of routes (N)."""
        return float(np.round(np.exp(self.log_count)))

    def nodes_of(self, route: Route) -> tuple[int, ...]:
        """The nodes along a route."""
        return (self.source, *[self.links[link][1] for link in route])

    def weigh(self, log_weights: ArrayLike) -> tuple[Floats, float]:
        """Gives each route the product of its links' weights.

        Returns the share of the total weight that passes each arc, for `link_shares` and `draw`,
        and the logarithm of that total.
        """
        return self._sweeps.weigh(self.per_link(log_weights))

    def link_shares(self, arc_shares: Floats) -> Floats:
        """The chance that a route drawn by weight contains each link."""
        return np.bincount(self._link_of_arc, arc_shares)  # type: ignore[return-value]

    def draw(self, arc_shares: Floats, rng: np.random.Generator) -> Route:
        """Draws a route by weight, hop by hop."""
        route, state, first_arc = [], 0, self._first_arc
        for point in rng.random(self.max_hops).tolist():
            arc = first_arc[state]
            shares = arc_shares[arc : first_arc[state + 1]].tolist()
            point *= sum(shares)
            for share in shares[:-1]:
                point -= share
                if point < 0:
                    break
                arc += 1
            route.append(self._links[arc])
            state = self._heads[arc]
            if state == self._sink:
                break
        return tuple(route)

    def sample(self, log_weights: ArrayLike, rng: np.random.Generator) -> Route:
        """Draws one route by weight: `weigh` and `draw` in one, at less cost."""
        if self.compiled:
            return self.compiled.sample(self.per_link(log_weights), rng)
        return self.draw(self.weigh(log_weights)[0], rng)

    def cost_through(self, costs: ArrayLike) -> Floats:
        """For each link, the cost of the cheapest route that contains it."""
        return self._sweeps.link_costs(self.per_link(costs))

    def cheapest(self, costs: ArrayLike, through: int | None = None) -> Route:
        """The route of least total cost, among those that contain link `through` if given."""
        totals = self._sweeps.arc_costs(self.per_link(costs))
        arcs, state = [], 0
        if through is not None:
            arcs = [int(np.where(self._link_of_arc == through, totals, np.inf).argmin())]
            state = self._heads[arcs[0]]
            while self._tails[arcs[0]] != 0:
                arcs.insert(0, min(self._arcs_into(self._tails[arcs[0]]), key=totals.__getitem__))
        while state != self._sink:
            first = self._first_arc[state]
            arcs.append(first + int(totals[first : self._first_arc[state + 1]].argmin()))
            state = self._heads[arcs[-1]]
        return tuple([self._links[arc] for arc in arcs])

    @cached_property
    def log_prior(self) -> Floats:
        """Each link's log weight before anything is learned: −λ × its expected transmissions.

        Long routes far outnumber short ones. λ is the least that brings the mean length of a
        drawn route down to midway between the shortest and the mean of all.
        """
        etx = 1 / self.quality

        def mean_length(penalty: float) -> float:
            return float(self.link_shares(self.weigh(-penalty * etx)[0]) @ etx)

        target = (etx[list(self.cheapest(etx))].sum() + mean_length(0)) / 2 + _ROUNDING
        low, high = 0.0, _MOST_PENALTY if mean_length(0) > target else 0.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if mean_length(middle) > target else (low, middle)
        return -high * etx

    def _arcs_from(self, state: int) -> range:
        return range(self._first_arc[state], self._first_arc[state + 1])

    def _arcs_into(self, state: int) -> list[int]:
        return self._arcs_by_head[self._first_into[state] : self._first_into[state + 1]].tolist()

    def per_link(self, values: ArrayLike) -> Floats:
        """The values as an array of floats. Raises ValueError unless there is one a link."""
        array = np.asarray(values, float)
        if array.shape != self.quality.shape:
            raise ValueError(
                f"expected a number for each of {len(self.links)} links, not shape {array.shape}"
            )
        return array

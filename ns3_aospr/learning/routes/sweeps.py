"""Sums and minima over all routes, in numpy. `compiled.py` does the same faster."""

from itertools import accumulate, chain

import numpy as np

from .arcs import Arcs, Floats, group

__all__ = ["NumpySweeps"]


class NumpySweeps:
    """Groups the backward and the forward sums by depth, so that a level is one numpy call."""

    def __init__(self, arcs: Arcs) -> None:
        self._link_of_arc = arcs.links
        self._arcs_by_link, self._first_of_link = group(arcs.links, arcs.link_count)
        states = arcs.sink + 1
        # Value s sums from state s to the sink; value states + s, from the source to state s.
        terms: list[list[tuple[int, int]]] = [[] for _ in range(2 * states)]
        for tail, head, link in np.column_stack([arcs.tails, arcs.heads, arcs.links]).tolist():
            terms[tail].append((head, link))
            terms[states + head].append((states + tail, link))
        depth = [0] * (2 * states)
        levels: dict[int, list[int]] = {}
        for value in chain(reversed(range(states)), range(states, 2 * states)):
            depth[value] = 1 + max((depth[other] for other, _ in terms[value]), default=-1)
            levels.setdefault(depth[value], []).append(value)
        order = [value for level in range(len(levels)) for value in levels[level]]
        slot = np.argsort(order)

        self._term_links = np.array([link for value in order for _, link in terms[value]])
        self._term_weights = np.zeros(len(self._term_links))
        self._values = np.zeros(2 * states)
        self._levels = []
        first_term = 0
        for values in (levels[level] for level in range(1, len(levels))):
            others = slot[[other for value in values for other, _ in terms[value]]]
            starts = np.array([0, *accumulate(len(terms[value]) for value in values[:-1])])
            weights = self._term_weights[first_term : first_term + len(others)]
            results = self._values[slot[values[0]] : slot[values[-1]] + 1]
            self._levels.append((others, weights, starts, results))
            first_term += len(others)
        self._before = slot[arcs.tails + states]
        self._after = slot[arcs.heads]
        self._whole = int(slot[0])

    def weigh(self, log_weights: Floats) -> tuple[Floats, float]:
        """Each arc's share of the weight of all routes, and the logarithm of that weight."""
        through, total = self._sweep(np.logaddexp, log_weights)
        through -= total
        return np.exp(through, out=through), total

    def arc_costs(self, costs: Floats) -> Floats:
        """The cost of the cheapest route through each arc."""
        return self._sweep(np.minimum, costs)[0]

    def link_costs(self, costs: Floats) -> Floats:
        """The cost of the cheapest route through each link."""
        through = self.arc_costs(costs)[self._arcs_by_link]
        return np.minimum.reduceat(through, self._first_of_link[:-1])

    def _sweep(self, combine: np.ufunc, weights: Floats) -> tuple[Floats, float]:
        """Combines the summed weights of the routes through each arc, and of all routes."""
        values = self._values
        weights.take(self._term_links, None, self._term_weights, "clip")
        for others, level_weights, starts, results in self._levels:
            terms = values[others]
            terms += level_weights
            combine.reduceat(terms, starts, 0, None, results)
        through = values[self._before]
        through += values[self._after]
        through += weights[self._link_of_arc]
        return through, values.item(self._whole)

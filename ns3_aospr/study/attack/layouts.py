"""Sets of sites that the graph suggests for the emitters, and the moves worth trying from one."""

from collections.abc import Callable
from itertools import chain, zip_longest

import numpy as np

from ...learning.routes.dag import Floats
from .circuit import Circuit

Layout = tuple[int, ...]
"""The numbers of the emitters' sites, in order. Two may share a site, and so double its power."""

_CUTS = 7  # looked at, from the sources to the destinations
_SHORTLIST = 6  # the sites for an emitter whose harm is worked out in full
_MOST_IMPROVED = 8  # emitters of a layout, which bounds the time for an attacker with many
_PASSES = 2
_LEAST_PROMISE = 0.25  # of the harm of the best that can be on at once; less is not worth a trial


class Layouts:
    """`jams_mw` has a row for each site: the power that an emitter there brings to each node.

    At most `budget` emitters are on at once, so no more than that many share a site.
    """

    def __init__(self, circuit: Circuit, jams_mw: Floats, budget: int) -> None:
        self._circuit, self._jams_mw, self._budget = circuit, jams_mw, budget
        self._harms: dict[Layout, float] = {}

    def suggest(self, emitters: int) -> list[Layout]:
        """Different layouts, the most promising first.

        The circuit's favourites take turns with plainer ones, since a router may use far fewer
        routes than a current does: along the best routes, at the busiest relays, and across cuts.
        """
        circuit = self._circuit
        along_routes = self._one_by_one(emitters, circuit.best_route_loads)
        unjammed = circuit.loads(self._jam_mw(()))
        busiest = self._one_by_one(emitters, lambda _: unjammed)
        across = [self._across(emitters, cut * unjammed) for cut in circuit.cuts(_CUTS)]
        starts = [self._one_by_one(emitters, circuit.loads), along_routes, *across]
        improved = sorted(map(self._improved, dict.fromkeys(starts)), key=self._harm, reverse=True)
        plain = [along_routes, *sorted([busiest, *across], key=self._harm, reverse=True)]
        best_at_once = self._improved(self._one_by_one(self._budget, circuit.loads))
        least = self._harm(()) + _LEAST_PROMISE * (self._harm(best_at_once) - self._harm(()))
        first, *others = _in_turns(list(dict.fromkeys(improved)), plain)
        return [first, *(layout for layout in others if self._harm(layout) >= least)]

    def moves(self, layout: Layout, emitter: int, count: int) -> list[int]:
        """Up to `count` sites for this emitter: its own, then the most harmful and the nearest."""
        own = layout[emitter]
        harmful = self._best_sites(layout[:emitter] + layout[emitter + 1 :], count)
        reach = self._jams_mw / (self._jams_mw + self._circuit.telling_mw)
        unlike = np.abs(reach - reach[own]).sum(axis=1).round(9)
        return _in_turns([own, *harmful], np.argsort(unlike, kind="stable").tolist())[:count]

    def _across(self, emitters: int, loads: Floats) -> Layout:
        return self._one_by_one(emitters, lambda _: loads)

    def _one_by_one(self, emitters: int, loads_under: Callable[[Floats], Floats]) -> Layout:
        """Each goes where it covers most of the load that those before it have left."""
        layout: Layout = ()
        for _ in range(emitters):
            layout += (int(self._covered(layout, loads_under(self._jam_mw(layout))).argmax()),)
        return tuple(sorted(layout))

    def _improved(self, layout: Layout) -> Layout:
        """Each emitter in turn takes the site at which it adds most to the others' harm."""
        sites = list(layout)
        for emitter in [*range(min(len(sites), _MOST_IMPROVED))] * _PASSES:
            others = (*sites[:emitter], *sites[emitter + 1 :])
            best = self._best_sites(others, _SHORTLIST)[0]
            if self._harm((*others, best)) > self._harm(tuple(sites)):
                sites[emitter] = best
        return tuple(sorted(sites))

    def _best_sites(self, others: Layout, count: int) -> list[int]:
        covered = self._covered(others, self._circuit.loads(self._jam_mw(others)))
        best_first = np.argsort(-covered, kind="stable").tolist()
        with_room = [site for site in best_first if covered[site] >= 0] or best_first
        return sorted(with_room[:count], key=lambda site: -self._harm((*others, site)))

    def _covered(self, others: Layout, loads: Floats) -> Floats:
        """Roughly how much more load an emitter takes out at each site; -1 where that is full."""
        jam_mw, telling_mw = self._jam_mw(others), self._circuit.telling_mw
        left = loads * telling_mw / (telling_mw + jam_mw)
        covered = (self._jams_mw / (self._jams_mw + jam_mw + telling_mw)) @ left
        covered[[site for site in others if others.count(site) >= self._budget]] = -1
        return covered.round(9)

    def _harm(self, layout: Layout) -> float:
        layout = tuple(sorted(layout))
        if layout not in self._harms:
            self._harms[layout] = self._circuit.harm(self._jam_mw(layout))
        return self._harms[layout]

    def _jam_mw(self, layout: Layout) -> Floats:
        return self._jams_mw[list(layout)].sum(axis=0)


def _in_turns(first: list, second: list) -> list:
    """One of each in turn, with no repeats."""
    mixed = chain.from_iterable(zip_longest(first, second))
    return [item for item in dict.fromkeys(mixed) if item is not None]

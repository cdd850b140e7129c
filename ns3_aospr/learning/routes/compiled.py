"""Calls the C++ in `kernels/`. Each function there has a numpy twin, for want of a compiler.

Nothing here checks a length: the callers do. Arrays go in as bytes, which ctypes passes fastest.
"""

import ctypes
import weakref
from collections.abc import Callable
from ctypes import c_char_p, c_double, c_int, c_void_p
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...build_cache import Recipe, built
from .arcs import Arcs, Floats, Ints, Route

__all__ = ["RECIPE", "CompiledSweeps", "library"]

RECIPE = Recipe("learning", Path(__file__).parent / "kernels" / "exports.cc")

_NEGLIGIBLE_CHANCE = 2.0**-60  # far below the 2⁻⁵³ between two random numbers
_COVER_HOP_BYTES = 8  # a link and a route, of 32 bits each

_DAG, _IN, _OUT, _INTS_OUT = c_void_p, c_char_p, ctypes.POINTER(c_double), ctypes.POINTER(c_int)
_SIGNATURES: dict[str, tuple] = {  # the result, then the arguments
    "NewDag": (_DAG, c_int, c_int, c_int, _IN, _IN, _IN),
    "DeleteDag": (None, _DAG),
    "Weigh": (c_double, _DAG, _IN, _OUT),
    "Sample": (c_int, _DAG, _IN, _IN, c_int, _INTS_OUT),
    "LinkChances": (None, _DAG, _IN, _OUT),
    "ChanceOfMoreHops": (c_double, _DAG, _IN, c_int),
    "ArcCosts": (None, _DAG, _IN, _OUT),
    "LinkCosts": (None, _DAG, _IN, _OUT),
    "FindCover": (c_int, _DAG, _IN, _IN, _IN, _IN, c_double, _INTS_OUT, _INTS_OUT, _INTS_OUT),
    "Mix": (None, _DAG, _IN, c_double, _IN, c_int, _IN, _OUT),
    "Exploration": (None, _DAG, _IN, c_double, c_double, _OUT),
    "Predict": (None, _DAG, _IN, _OUT, c_int, c_double, _OUT),
}
_out: Callable[[Any], c_double] = c_double.from_buffer
_ints_out: Callable[[Any], c_int] = c_int.from_buffer


@cache
def library() -> ctypes.PyDLL | None:
    """The kernels, built on first use; None if they cannot be built or loaded."""
    if not (path := built(RECIPE)):
        return None
    try:
        kernels = ctypes.PyDLL(str(path))  # keeps the GIL, which guards a DAG's scratch space
    except OSError:  # such as a cache folder that is mounted noexec
        return None
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(kernels, name)
        function.restype, function.argtypes = result, arguments
    return kernels


class CompiledSweeps:
    """The methods of `NumpySweeps`, and the learners' arithmetic over the links of one DAG."""

    def __init__(self, kernels: ctypes.PyDLL, arcs: Arcs) -> None:
        self._kernels, self._unrolled = kernels, arcs
        self._arcs, self._links, self._hops = len(arcs.links), arcs.link_count, arcs.max_hops
        columns = map(_ints, (arcs.tails, arcs.heads, arcs.links))
        self._dag = c_void_p(kernels.NewDag(self._arcs, self._links, arcs.sink, *columns))
        weakref.finalize(self, kernels.DeleteDag, self._dag).atexit = False
        self._route = (c_int * arcs.max_hops)()
        self.arcs_a_link = self._arcs / self._links

    @cached_property
    def without_hop_limit(self) -> "CompiledSweeps":
        """Sweeps over the links alone. They serve only for weights that `keeps_to_limit` allows."""
        return CompiledSweeps(self._kernels, self._unrolled.without_hop_limit())

    def keeps_to_limit(self, log_weights: Floats) -> bool:
        """Whether the paths of more than `max_hops` links have no weight to speak of."""
        chance = self._kernels.ChanceOfMoreHops(self._dag, log_weights.tobytes(), self._hops)
        return bool(chance < _NEGLIGIBLE_CHANCE)

    def link_chances(self, log_weights: Floats) -> Floats:
        """See `PeakedRoutes.link_chances`."""
        chances = np.empty(self._links)
        self._kernels.LinkChances(self._dag, log_weights.tobytes(), _out(chances))
        return chances

    def weigh(self, log_weights: Floats) -> tuple[Floats, float]:
        """See `NumpySweeps.weigh`."""
        shares = np.empty(self._arcs)
        return shares, self._kernels.Weigh(self._dag, log_weights.tobytes(), _out(shares))

    def sample(self, log_weights: Floats, rng: np.random.Generator) -> Route:
        """See `RouteDag.sample`."""
        points = rng.random(self._hops).tobytes()
        hops = self._kernels.Sample(
            self._dag, log_weights.tobytes(), points, self._hops, self._route
        )
        return tuple(self._route[:hops])

    def arc_costs(self, costs: Floats) -> Floats:
        """See `NumpySweeps.arc_costs`."""
        through = np.empty(self._arcs)
        self._kernels.ArcCosts(self._dag, costs.tobytes(), _out(through))
        return through

    def link_costs(self, costs: Floats) -> Floats:
        """See `NumpySweeps.link_costs`."""
        through = np.empty(self._links)
        self._kernels.LinkCosts(self._dag, costs.tobytes(), _out(through))
        return through

    def cover(
        self, order: Ints, receivers: Ints, new: Floats, covered: Floats, crowding: float
    ) -> tuple[list[Route], Ints]:
        """See `mixture._cover`."""
        sizes = (self._links, self._links * self._hops, self._links)
        owner, links, ends = (np.empty(size, np.int32) for size in sizes)
        given = (_ints(order), _ints(receivers), new.tobytes(), covered.tobytes(), crowding)
        count = self._kernels.FindCover(self._dag, *given, *map(_ints_out, (owner, links, ends)))
        hops = links[: ends[count - 1]].tolist()
        routes = [tuple(hops[start:end]) for start, end in pairwise([0, *ends[:count].tolist()])]
        return routes, owner.astype(np.intp)

    def mix(self, log_weights: Floats, by_weight: float, cover: bytes, masses: Floats) -> Floats:
        """See `Mixture.link_probabilities`."""
        chances, hops = np.empty(self._links), len(cover) // _COVER_HOP_BYTES
        self._kernels.Mix(
            self._dag,
            log_weights.tobytes(),
            by_weight,
            cover,
            hops,
            masses.tobytes(),
            _out(chances),
        )
        return chances

    def exploration(self, losses: Floats, t: int, most: float) -> Floats:
        """See `Aospr.exploration`: the practical rule, on path gaps."""
        epsilon = np.empty(self._links)
        self._kernels.Exploration(self._dag, losses.tobytes(), t, most, _out(epsilon))
        return epsilon

    def predict(self, constants: bytes, records: Floats, t: int) -> Floats:
        """See `AosprFast.costs`."""
        costs, count = np.empty(self._links), records.shape[1]
        # The records are too many to copy in every round.
        self._kernels.Predict(self._dag, constants, _out(records), count, t, _out(costs))
        return costs


def _ints(values: Ints) -> bytes:
    return values.astype(np.int32).tobytes()

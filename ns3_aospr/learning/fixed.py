"""Routers that learn nothing, as references for those that do.

`etx` is the metric of De Couto, Aguayo, Bicket and Morris, "A high-throughput path metric for
multi-hop wireless routing", MobiCom 2003.
"""

from functools import partial

import numpy as np

from .declaration import NoKeys, RouterKind
from .learner import Choice, Learner
from .routes.dag import RouteDag

__all__ = ["Fixed", "RandomRoute"]


class Fixed(Learner):
    """Always the first route of the set; give it a set of one."""

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        self._choice = Choice(next(iter(routes)))

    def choose(self) -> Choice:
        return self._choice


class RandomRoute(Learner):
    """Any route of the set, each as likely as the next."""

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        self._uniform, _ = routes.weigh(np.zeros(len(routes.links)))

    def choose(self) -> Choice:
        return Choice(self.routes.draw(self._uniform, self.rng))


class _RouteKey(NoKeys):
    route: list[int | str] | None = None


# The scenario finds each one's route, and gives it a set that holds that route alone.
_fixed = partial(RouterKind, build=lambda flow, _: Fixed(flow.routes, flow.rng), learns=False)
ROUTERS = (
    _fixed("shortest", "fixed: fewest hops"),
    _fixed("etx", "fixed: fewest expected transmissions"),
    _fixed("fixed", "fixed: the route that the scenario gives", keys=_RouteKey),
    RouterKind(
        "random",
        "any route, uniformly",
        lambda flow, _: RandomRoute(flow.routes, flow.rng),
        learns=False,
    ),
)

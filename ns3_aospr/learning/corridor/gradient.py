"""gradient: every packet is flooded down a gradient, with no learning and no reports.

It follows GRAd (Poor, "Gradient routing in ad hoc networks", 2000) and GRAB (Ye, Zhong, Lu and
Zhang, Wireless Networks 11, 2005). The relays' part is corridor forwarding at its widest.
"""

import numpy as np

from ..declaration import RouterKind
from ..learner import Choice, Learner
from ..routes.dag import RouteDag

__all__ = ["Gradient"]


class Gradient(Learner):
    """A flood names no route. If `router.width` narrows it, it follows the one of least ETX."""

    def __init__(self, routes: RouteDag, rng: np.random.Generator) -> None:
        super().__init__(routes, rng)
        self._choice = Choice(routes.cheapest(1 / routes.quality), width="flood")

    def choose(self) -> Choice:
        return self._choice


ROUTERS = (
    RouterKind(
        "gradient",
        "a flood down a gradient, with no learning",
        lambda flow, _: Gradient(flow.routes, flow.rng),
        learns=False,
        forwarding="corridor",
    ),
)

"""Several flows that pool their link measurements: AOSPR-CP-EXP3++ and AOSPR-UP-EXP3++.

They are the multi-source forms of Zhou, Cheng and Wu's algorithm, which `aospr.py` cites.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..declaration import RouterKind
from ..learner import Choice, Learner
from ..routes.dag import RouteDag
from .aospr import Aospr, AosprKeys, build_aospr
from .probing import least_measured

__all__ = ["Team", "overlap"]


def overlap(route_sets: Sequence[RouteDag]) -> list[float]:
    """For each flow, the mean number of flows that can measure one of its links (κ).

    It is 1 for a flow that shares no link, and the number of flows when all share all.
    """
    users = Counter(link for routes in route_sets for link in routes.links)
    return [float(np.mean([users[link] for link in routes.links])) for routes in route_sets]


class Team:
    """Chooses for all flows at once, since a link's chance of being observed depends on all.

    Each flow sends its packet and `budget` − 1 probes. Uncoordinated, it draws them from its own
    distribution. Coordinated, the flows in turn probe what the team has probed least: a fixed
    rota, which needs no message. Hand any flow's report to every member whose links it touches,
    with that member's choice of the same round.
    """

    def __init__(self, members: Sequence[Aospr], budget: int, coordinated: bool) -> None:
        self.members = list(members)
        self._probes = budget - 1
        self._coordinated = coordinated
        numbers: dict[tuple[int, int], int] = {}
        self._numbers = [
            np.array([numbers.setdefault(link, len(numbers)) for link in member.routes.links])
            for member in members
        ]
        self._probed = np.zeros(len(numbers))
        for member, kappa in zip(members, overlap([m.routes for m in members]), strict=True):
            member.probe_rate = budget * kappa

    def replace(self, number: int, member: Learner) -> Learner:
        """Puts a new learner of the same routes in a member's place, and returns it."""
        assert isinstance(member, Aospr)
        member.probe_rate = self.members[number].probe_rate
        self.members[number] = member
        return member

    def choose(self) -> list[Choice]:
        """This round's choice of each member."""
        missed = np.ones(len(self._probed))
        choices = []
        for member, numbers in zip(self.members, self._numbers, strict=True):
            member.round += 1
            mixture = member.mixture()
            route = mixture.draw(member.rng)
            unchosen = np.maximum(1 - mixture.link_probabilities(), 0)
            probes = []
            missed[numbers] *= unchosen
            for _ in range(self._probes):
                if self._coordinated:
                    probed = self._probed[numbers]
                    probes.append(least_measured(member.routes, probed, 1 + probed - probed.min()))
                    self._probed[numbers] = probed
                    missed[numbers[list(probes[-1])]] = 0
                else:
                    probes.append(mixture.draw(member.rng))
                    missed[numbers] *= unchosen
            choices.append(Choice(route, probes=probes))
        for choice, numbers in zip(choices, self._numbers, strict=True):
            choice.probabilities = 1 - missed[numbers]
        return choices


_member = partial(RouterKind, build=build_aospr, keys=AosprKeys, budget=2)
ROUTERS = (
    _member("aospr-cp", "flows share measurements; probes coordinated", coordinated=True),
    _member("aospr-up", "flows share measurements; probes uncoordinated", coordinated=False),
)

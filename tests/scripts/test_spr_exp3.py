"""The learner that `spr-exp3` is measured against."""

import numpy as np
import pytest

from ns3_aospr.learning.learner import Choice, Report
from ns3_aospr.learning.paper.spr_exp3 import SprExp3
from ns3_aospr.learning.routes.dag import RouteDag
from scripts.experiments.spr_exp3 import UNDONE, ListedSprExp3

LINKS = [(0, 1), (1, 2), (2, 3), (0, 2), (1, 3), (0, 3)]


def distance_from_spr_exp3(rounds, **options):
    """The largest difference in a route's chance, after both have seen the same rounds."""
    routes, rng = RouteDag(LINKS, 0, 3), np.random.default_rng(1)
    ours = SprExp3(routes, rng, rounds=rounds)
    listed = ListedSprExp3(routes, rng, rounds=rounds, **options)
    for _ in range(rounds):
        choice = listed.choose()
        report = Report(choice.route, rng.random(len(choice.route)).tolist())
        listed.update(choice, report)
        ours.update(Choice(choice.route, ours.choose().probabilities), report)
    chances = [ours.mixture().probability(route) for route in routes]
    return np.abs(listed.probabilities() - chances).max()


@pytest.mark.parametrize("rounds", [10, 200])
def test_spr_exp3_is_the_papers_algorithm_but_for_three_departures(rounds):
    assert distance_from_spr_exp3(rounds) < 1e-9


@pytest.mark.parametrize("name", UNDONE)
def test_each_departure_makes_a_difference(name):
    assert distance_from_spr_exp3(10, **UNDONE[name]) > 1e-3

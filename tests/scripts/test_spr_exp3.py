"""`spr-exp3` against its paper's algorithm on a list of all routes."""

from collections import Counter

import numpy as np
import pytest

from ns3_aospr.learning.dag import RouteDag
from ns3_aospr.learning.learner import Choice, Report
from ns3_aospr.learning.spr_exp3 import SprExp3
from scripts.experiments.spr_exp3 import UNDONE, ListedSprExp3

COMPLETE = [(u, v) for v in range(6) for u in range(v)]
ROUTE_SETS = {
    "one length": RouteDag([(0, 1), (1, 5), (0, 2), (2, 5)], 0, 5),
    "five lengths": RouteDag(COMPLETE, 0, 5),
    "hop limit": RouteDag(COMPLETE, 0, 5, max_hops=3),
    "cover of long routes": RouteDag(
        [(0, 2), (2, 5), (0, 1), (1, 2), (2, 3), (3, 5)], 0, 5, quality=[0.5, 0.5, 1, 1, 1, 1]
    ),
}


def trained(routes, rounds, **options):
    """Both learners, after the same rounds."""
    rng = np.random.default_rng(1)
    ours = SprExp3(routes, rng, rounds=rounds)
    listed = ListedSprExp3(routes, rng, rounds=rounds, **options)
    for _ in range(rounds):
        choice = ours.choose()
        report = Report(choice.route, rng.random(len(choice.route)).tolist())
        ours.update(choice, report)
        listed.update(Choice(choice.route, listed.choose().probabilities), report)
    return ours.mixture(), listed.probabilities()


@pytest.mark.parametrize("rounds", [10, 200])
@pytest.mark.parametrize("routes", ROUTE_SETS.values(), ids=ROUTE_SETS)
def test_spr_exp3_is_the_papers_algorithm_but_for_two_departures(routes, rounds):
    mixture, expected = trained(routes, rounds)
    assert [mixture.probability(route) for route in routes] == pytest.approx(expected)
    assert mixture.padded_probabilities().min() > 0.01
    rng = np.random.default_rng(2)
    drawn = Counter(mixture.draw(rng) for _ in range(2000))
    assert [drawn[route] / 2000 for route in routes] == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize("name", UNDONE)
def test_each_departure_makes_a_difference(name):
    routes = ROUTE_SETS["five lengths"]
    mixture, expected = trained(routes, 10, **UNDONE[name])
    assert [mixture.probability(route) for route in routes] != pytest.approx(expected, abs=1e-3)

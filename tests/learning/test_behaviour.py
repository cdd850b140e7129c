"""Learners on made-up losses."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from ns3_aospr import Choice, Learner, Report, RouteDag
from ns3_aospr.learning.means import LinkMeans
from ns3_aospr.learning.ours.fast import AosprFast
from ns3_aospr.learning.paper.aospr import Aospr
from ns3_aospr.learning.paper.batching import Batched, proof_batch_size
from ns3_aospr.learning.paper.probing import PaperProbes
from ns3_aospr.learning.paper.spr_exp3 import SprExp3
from ns3_aospr.learning.paper.stochastic import CombUcb1, Ospr, Thompson
from ns3_aospr.learning.routes.orientation import orient

DIAMOND = RouteDag([(0, 1), (1, 3), (0, 2), (2, 3)], 0, 3)
LEARNERS = {
    "aospr": Aospr,
    "fast": AosprFast,
    "spr-exp3": lambda routes, rng: SprExp3(routes, rng, rounds=3000),
    "ospr": lambda routes, rng: Ospr(routes, rng, 2),
    "combucb1": CombUcb1,
    "thompson": Thompson,
    "batched": lambda routes, rng: Batched(Aospr(routes, rng), 3),
}


def rng(seed=1):
    return np.random.default_rng(seed)


def play(learner, failure, rounds):
    """Links fail with these chances, and a failure hides the links after it."""
    chance, routes = rng(2), []
    for _ in range(rounds):
        choice = learner.choose()
        routes.append(choice.route)
        for route in (choice.route, *choice.probes):
            losses = [math.nan] * len(route)
            for hop, link in enumerate(route):
                losses[hop] = 1.0 if chance.random() < failure[link] else 0.02
                if losses[hop] == 1:
                    break
            learner.update(choice, Report(route, losses))
    return routes


@pytest.mark.parametrize("make", LEARNERS.values(), ids=LEARNERS)
def test_every_learner_leaves_a_bad_route_and_can_reroute(make):
    learner = make(DIAMOND, rng())
    assert play(learner, [0.6, 0, 0, 0], 3000)[-500:].count((2, 3)) > 425
    assert {learner.reroute([2]).route for _ in range(20)} == {(0, 1)}


def test_links_behind_a_jammer_do_not_look_free():
    learner = Aospr(DIAMOND, rng(), exploration="none", learning_rate_scale=1)
    learner.learning_rate = lambda: 0  # keeps both routes in use
    play(learner, [0.7, 0.4, 0, 0], 20_000)
    assert learner.losses[1] / 20_000 == pytest.approx(0.4 + 0.6 * 0.02, abs=0.03)


def test_silence_is_charged_to_the_unknown_hops_and_most_to_the_worst():
    means = LinkMeans(3)
    means.complete(Report((0, 1, 2), [0.02, 0.02, 0.2]))
    first, better, worse = means.complete(Report((0, 1, 2), [0.03, math.nan, math.nan], True))
    assert first == 0.03 and better + worse == pytest.approx(1.22) and worse > 3 * better


def test_aosprs_regret_grows_more_slowly_than_the_square_root_on_steady_links():
    bad = np.cumsum([r == (0, 1) for r in play(Aospr(DIAMOND, rng()), [0.5, 0, 0, 0], 16_000)])
    assert bad[-1] < 4 * bad[999]


def test_aospr_fast_leaves_at_once_retries_rarely_and_returns():
    routes = RouteDag([(0, 3), (0, 1), (1, 2), (2, 3)], 0, 3)
    learner = AosprFast(routes, rng(), resends=True)
    assert play(learner, [0, 0, 0, 0], 200).count((0,)) == 200
    assert 2 <= play(learner, [1, 0, 0, 0], 100).count((0,)) <= 12
    assert play(learner, [0, 0, 0, 0], 600)[-100:].count((0,)) == 100


def test_aospr_fast_is_unpredictable_between_equal_routes():
    learner = AosprFast(DIAMOND, rng())
    assert min(Counter(learner.choose().route for _ in range(400)).values()) > 150


def test_a_batch_holds_its_route_and_reports_the_mean_once():
    class Inner(Learner):
        def choose(self):
            return Choice([(0, 1), (2, 3)][len(updates) % 2])

        def update(self, choice, report):
            updates.append(report.losses)

    updates, routes = [], []
    learner = Batched(Inner(DIAMOND, rng()), 4)
    for loss in range(8):
        routes.append((choice := learner.choose()).route)
        learner.update(choice, Report(choice.route, [loss / 8, 0]))
    assert routes == [(0, 1)] * 4 + [(2, 3)] * 4
    assert updates == [[1.5 / 8, 0], [5.5 / 8, 0]]
    assert proof_batch_size(hops=6, links=33, rounds=10_000) == 3


def test_a_cold_start_learns_m_and_n_and_errors_shift_them():
    routes = orient(grid(4), 0, 15, longest=40)
    warm, cold = PaperProbes(routes, 3), PaperProbes(routes, 3, cold_start=True)
    learner = Aospr(routes, rng(), cold)
    learner.choose()
    assert cold.link_count < warm.link_count
    play(learner, np.zeros(len(routes.links)), 1000)
    assert cold.link_count == warm.link_count == len(routes.links)
    assert cold.probe_rate == pytest.approx(warm.probe_rate, rel=0.05)
    wrong = PaperProbes(routes, 3, probe_rate_error=2, link_count_error=-3)
    assert (wrong.probe_rate, wrong.link_count) == (warm.probe_rate + 2, warm.link_count - 3)


def grid(side, reach=1.1):
    places = {i: divmod(i, side) for i in range(side * side)}
    graph = nx.random_geometric_graph(len(places), reach, pos=places)
    nx.set_edge_attributes(graph, 1.0, "quality")
    return graph


def test_the_orientation_keeps_a_long_detour_that_starts_the_wrong_way():
    ring = nx.cycle_graph(14)
    nx.set_edge_attributes(ring, 1.0, "quality")
    routes = orient(ring, 0, 2, longest=40)
    assert sorted(map(len, routes)) == [2, 12]
    assert orient(ring, 0, 2, longest=11).count == 1


def test_long_routes_do_not_swamp_the_start_on_a_dense_graph():
    routes = orient(grid(6, reach=2.3), 0, 35, longest=40)
    uniform = routes.weigh(np.zeros(len(routes.links)))[0].sum()
    assert routes.weigh(routes.log_prior)[0].sum() == pytest.approx((routes.min_hops + uniform) / 2)
    assert uniform > routes.min_hops + 3


def test_a_cycle_or_a_missing_route_is_named():
    with pytest.raises(ValueError, match="cycle"):
        RouteDag([(0, 1), (1, 0)], 0, 1)
    with pytest.raises(ValueError, match="no route of at most 1 hops"):
        RouteDag([(0, 1), (1, 2)], 0, 2, max_hops=1)

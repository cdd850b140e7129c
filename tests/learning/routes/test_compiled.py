"""The compiled kernels against their numpy twins, and what RouteDag promises of both."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest

from ns3_aospr import Report, RouteDag
from ns3_aospr.learning.ours.fast import AosprFast, Tuning
from ns3_aospr.learning.paper.aospr import Aospr
from ns3_aospr.learning.paper.mixture import Cover
from ns3_aospr.learning.routes import compiled, dag
from ns3_aospr.learning.routes.orientation import _fewest_hops, orient
from ns3_aospr.learning.routes.peaked import PeakedRoutes


def rng(seed=1):
    return np.random.default_rng(seed)


def without_compiler(routes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dag, "library", lambda: None)
        return pickle.loads(pickle.dumps(routes))


def twins(seed, side=6, reach=2):
    """A grid. Even seeds give it few distinct qualities, and so many ties."""
    chance, graph = rng(seed), nx.empty_graph(side * side)
    for u, v in itertools.combinations(graph, 2):
        squared = (u // side - v // side) ** 2 + (u % side - v % side) ** 2
        if squared <= reach:
            graph.add_edge(u, v, quality=chance.uniform(0.4, 1) if seed % 2 else 1 - squared / 30)
    routes = orient(graph, seed, side * side - 1, 40)
    routes = pickle.loads(pickle.dumps(routes))
    plain = without_compiler(routes)
    assert routes.compiled and not plain.compiled
    return routes, plain


@pytest.mark.parametrize("scale", [0, 1, 300, 1e5])
@pytest.mark.parametrize("seed", range(3))
def test_sweeps_agree(seed, scale):
    routes, plain = twins(seed)
    values = scale * rng(seed).normal(size=len(routes.links))
    (shares, total), (plain_shares, plain_total) = routes.weigh(values), plain.weigh(values)
    assert shares == pytest.approx(plain_shares, rel=1e-13 * (1 + scale), abs=1e-290)
    assert total == pytest.approx(plain_total, rel=1e-14)
    assert np.array_equal(routes.cost_through(values), plain.cost_through(values))
    assert np.array_equal(routes.log_prior, plain.log_prior) and routes.count == plain.count
    for link in range(len(values)):
        assert routes.cheapest(values, link) == plain.cheapest(values, link)
        assert routes.sample(values, rng(link)) == plain.draw(plain_shares, rng(link))


@pytest.mark.parametrize(("side", "reach"), [(3, 8), (6, 1), (6, 2), (9, 9), (14, 4)])
@pytest.mark.parametrize("seed", range(4))
def test_covers_are_the_same_down_to_their_ties(seed, side, reach):
    found, expected = map(Cover, twins(seed, side, reach))
    assert found.routes == expected.routes and np.array_equal(found.owner, expected.owner)


@pytest.mark.parametrize(
    "build",
    [
        Aospr,
        AosprFast,
        lambda *given: AosprFast(*given, resends=True, tuning=Tuning().without(["randomness"])),
    ],
)
def test_learners_choose_alike(build):
    learners, chance = [build(routes, rng()) for routes in twins(1, side=4)], rng(2)
    for _ in range(600):
        choices = [learner.choose() for learner in learners]
        route = choices[0].route
        assert choices[1].route == route
        if build is Aospr:
            assert choices[0].probabilities == pytest.approx(choices[1].probabilities, rel=1e-6)
        report = Report(route, chance.choice([0.02, 0.03, 1, np.nan], len(route)).tolist())
        for learner, choice in zip(learners, choices, strict=True):
            learner.update(choice, report)
        assert learners[0].reroute(route[:1]) == learners[1].reroute(route[:1])
    if build is not Aospr:
        assert np.array_equal(learners[0].costs(), learners[1].costs())


@pytest.mark.parametrize(
    ("per_hop", "limit_matters"), [(-30, False), (-3, True), (0, True), (30, True)]
)
def test_peaked_routes_are_the_same_whether_or_not_the_hop_limit_matters(per_hop, limit_matters):
    links = [(u, v) for u in range(60) for v in range(u + 1, min(u + 7, 61))]
    routes = RouteDag(rng().permutation(links).tolist(), 0, 60, max_hops=24)
    plain, log_weights = without_compiler(routes), per_hop + rng().normal(size=len(routes.links))
    for turn in range(20):
        log_weights[turn] += 3
        shares = plain.weigh(log_weights)[0]
        for peaked in (PeakedRoutes(routes), PeakedRoutes(plain)):
            assert peaked.sample(log_weights, rng(turn)) == plain.draw(shares, rng(turn))
            assert peaked.link_chances(log_weights) == pytest.approx(plain.link_shares(shares))
        assert (PeakedRoutes(routes)._unlimited_for(log_weights) is None) == limit_matters


def test_exploration_agrees_where_the_gaps_bind():
    learners = [Aospr(routes, rng()) for routes in twins(1)]
    for learner in learners:
        learner.round, learner.losses = 10**5, 10**5 * rng().random(len(learner.losses)) ** 4
    found, expected = (learner.exploration() for learner in learners)
    assert len(set(expected)) > 20 and found == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.fixture(params=["compiled", "numpy"])
def diamond(request):
    routes = RouteDag([(0, 1), (1, 3), (0, 2), (2, 3)], 0, 3)
    return routes if request.param == "compiled" else without_compiler(routes)


def test_any_array_of_numbers_will_do(diamond):
    costs = np.array([3, 1, 1, 2])
    strided = np.repeat(costs, 2).astype(float)[::2]
    for given in (costs, costs.tolist(), costs.astype(np.float32), costs.astype(">f8"), strided):
        assert diamond.cheapest(given) == (2, 3)
        assert diamond.cost_through(given).tolist() == [4, 4, 3, 3]
        assert diamond.weigh(given)[1] == pytest.approx(np.logaddexp(3, 4))


@pytest.mark.parametrize("given", [[], [1.0] * 3, [1.0] * 5, 1.0, np.ones((4, 2)), list("abcd")])
def test_anything_else_is_refused(diamond, given):
    methods = (diamond.weigh, diamond.cheapest, diamond.cost_through)
    for method in (*methods, lambda values: diamond.sample(values, rng())):
        with pytest.raises(ValueError):
            method(given)


def test_a_link_of_no_weight_is_never_drawn(diamond):
    log_weights = [0, -np.inf, -5000, 0]
    shares, total = diamond.weigh(log_weights)
    assert diamond.link_shares(shares) == pytest.approx([0, 0, 1, 1])
    assert total == pytest.approx(-5000) and diamond.sample(log_weights, rng()) == (2, 3)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_senseless_weights_still_give_a_route(diamond):
    for values in itertools.product([0, np.nan, np.inf, -np.inf, 1e308], repeat=4):
        assert {diamond.sample(values, rng()), diamond.cheapest(values)} <= set(diamond)


def test_results_outlive_later_calls(diamond):
    results = [diamond.weigh(np.zeros(4))[0], diamond.cost_through(np.zeros(4))]
    diamond.weigh(np.arange(4)), diamond.cost_through(np.arange(4))
    assert results[0] == pytest.approx([0.5] * 4) and not results[1].any()


def test_a_library_that_will_not_load_leaves_numpy(monkeypatch, tmp_path):
    monkeypatch.setattr(compiled, "built", lambda _: tmp_path / "missing.so")
    assert compiled.library.__wrapped__() is None


@pytest.mark.parametrize("seed", range(20))
def test_detours_are_those_of_networkx(seed):
    chance = rng(seed)
    pairs = itertools.combinations(range(40), 2)
    graph = nx.DiGraph(
        [(u, v) for u, v in pairs if v - u == 1 or chance.random() < 2 / (v - u + 4)]
    )
    avoided = set(chance.integers(1, 39, 8).tolist())
    view = nx.restricted_view(graph, avoided, [])
    expected = nx.shortest_path(view, 0, 39) if nx.has_path(view, 0, 39) else []
    assert _fewest_hops(graph.succ, graph.pred, 0, 39, avoided) == expected

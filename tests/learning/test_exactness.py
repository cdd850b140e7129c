"""The recursions against Algorithms 1 and 2 done by listing every route."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from ns3_aospr import Choice, Report, RouteDag
from ns3_aospr.learning.paper.aospr import Aospr
from ns3_aospr.learning.paper.mixture import cover_of
from ns3_aospr.learning.paper.probing import PaperProbes, UniformProbes
from ns3_aospr.learning.paper.sharing import Team, overlap

RULES = ("practical", "known-gap", "empirical-gap", "none")


def random_dag(seed, nodes=7):
    rng = np.random.default_rng(seed)
    pairs = itertools.combinations(range(nodes), 2)
    links = [(u, v) for u, v in pairs if v - u <= 2 or rng.random() < 0.4]
    return RouteDag(links, 0, nodes - 1, int(rng.integers(3, 7)), rng.uniform(0.5, 1, len(links)))


def listed(routes):
    paths = nx.all_simple_edge_paths(nx.DiGraph(routes.links), routes.source, routes.destination)
    return [tuple(map(routes.links.index, p)) for p in paths if len(p) <= routes.max_hops]


def algorithm_one(routes, losses, t, rule="practical", gap="path", known=None, scale=1):
    """Each route's probability, straight from the paper and NOTES' corrections."""
    every, n = listed(routes), len(routes.links)
    beta = 0.5 * math.sqrt(math.log(n) / (t * n))
    total = {route: sum(losses[link] for link in route) for route in every}
    epsilon = []
    for link in range(n):
        excess = losses[link] - min(losses)
        if gap == "path":
            excess = min(total[r] for r in every if link in r) - min(total.values())
        evidence = t * (known[link] if rule == "known-gap" else min(1, excess / t)) ** 2
        xi = 0 if rule == "none" else math.inf
        if rule == "empirical-gap" and evidence > 0:
            xi = 18 * math.log(t) ** 2 / evidence
        elif rule in ("practical", "known-gap") and evidence > math.e:
            xi = math.log(evidence) / evidence * (18 if rule == "known-gap" else 1 / 32)
        epsilon.append(min(1 / (2 * n), beta, xi))
    logs = np.array([-scale * beta * total[r] + routes.log_prior[list(r)].sum() for r in every])
    weights = np.exp(logs - logs.max())
    probability = dict(zip(every, (1 - sum(epsilon)) * weights / weights.sum(), strict=True))
    cover = cover_of(routes)
    for link in range(n):
        assert link in cover.routes[cover.owner[link]]
        probability[cover.routes[cover.owner[link]]] += epsilon[link]
    return probability


def learner_at(routes, seed, t=400, probing=None, **options):
    learner = Aospr(routes, np.random.default_rng(seed), probing, **options)
    learner.losses = learner.rng.random(len(routes.links)) * min(t, 20 * math.sqrt(t))
    learner.round = t
    return learner


def marginals(probability, links):
    return [sum(p for route, p in probability.items() if link in route) for link in range(links)]


@pytest.mark.parametrize("gap", ["path", "link"])
@pytest.mark.parametrize("rule", RULES)
def test_probabilities_equal_those_of_the_enumerated_algorithm(rule, gap):
    for seed, t in itertools.product(range(8), (1, 400, 10**5, 10**12)):
        routes = random_dag(seed)
        known = np.random.default_rng(seed).random(len(routes.links))
        options = {"exploration": rule, "gap": gap, "known_gaps": known, "learning_rate_scale": 2}
        learner = learner_at(routes, seed, t, **options)
        if t > 10**6:  # Theorem 4's rule binds only this late, and only on gaps this large
            learner.losses[0] = t
        expected = algorithm_one(routes, learner.losses, t, rule, gap, known, scale=2)
        mixture = learner.mixture()
        assert sorted(routes) == sorted(expected) and routes.count == len(expected)
        found = [mixture.probability(route) for route in expected]
        assert found == pytest.approx(list(expected.values()), abs=1e-9, rel=0)
        assert mixture.link_probabilities() == pytest.approx(
            marginals(expected, len(routes.links)), abs=1e-9, rel=0
        )


@pytest.mark.parametrize("seed", range(3))
def test_sampling_matches_the_probabilities(seed):
    routes = random_dag(seed)
    learner = learner_at(routes, seed, t=30)
    expected, mixture = algorithm_one(routes, learner.losses, 30), learner.mixture()
    drawn = Counter(mixture.draw(learner.rng) for _ in range(30_000))
    assert (
        chisquare([drawn[r] for r in expected], [30_000 * p for p in expected.values()])[1] > 1e-3
    )


def increments(learner, choice, observed, true):
    before = learner.losses.copy()
    for route in observed:
        learner.update(choice, Report(route, true[list(route)].tolist()))
    added, learner.losses = learner.losses - before, before
    return added


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_the_estimate_is_unbiased_with_any_number_of_probes(budget):
    routes = random_dag(budget, nodes=6)
    learner = learner_at(routes, 1, probing=UniformProbes(routes, budget))
    true = np.random.default_rng(2).random(len(routes.links))
    observed = learner.choose().probabilities
    mixture, every, mean = learner.mixture(), listed(routes), 0
    for route in every:
        draws = list(itertools.combinations(set(every) - {route}, budget - 1))
        for probes in draws:
            added = increments(learner, Choice(route, observed), [route, *probes], true)
            mean += mixture.probability(route) / len(draws) * added
    assert mean == pytest.approx(true, abs=1e-9, rel=0)


def test_probes_are_drawn_as_the_weights_assume_and_the_papers_form_is_biased():
    routes = random_dag(4)
    learner = learner_at(routes, 1, probing=UniformProbes(routes, 3))
    seen = np.zeros(len(routes.links))
    for _ in range(8000):
        learner.round = 400
        choice = learner.choose()
        seen[list(set(choice.route).union(*choice.probes))] += 1 / 8000
    assert seen == pytest.approx(choice.probabilities, abs=0.02)
    papers = PaperProbes(routes, 3).observed(learner.mixture().link_probabilities())
    assert np.abs(papers - seen).max() > 0.1


@pytest.mark.parametrize("coordinated", [False, True])
def test_shared_estimates_are_unbiased(coordinated):
    links = [(0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
    true = dict(zip(links, np.random.default_rng(3).random(len(links)), strict=True))
    members = [learner_at(RouteDag(links, source, 4), source) for source in (0, 1)]
    choices = Team(members, 2, coordinated).choose()
    draws = []  # for each independent draw, the chance of each set of links
    for member, choice in zip(members, choices, strict=True):
        named = {r: [member.routes.links[link] for link in r] for r in listed(member.routes)}
        own = [(named[r], member.mixture().probability(r)) for r in named]
        draws += [own, [(named[choice.probes[0]], 1)] if coordinated else own]
    for member, choice in zip(members, choices, strict=True):
        mine, mean = member.routes.links, 0
        own_true = np.array([true[link] for link in mine])
        for outcome in itertools.product(*draws):
            shared = [tuple(mine.index(k) for k in route if k in mine) for route, _ in outcome]
            added = increments(member, Choice((), choice.probabilities), shared, own_true)
            mean += math.prod(p for _, p in outcome) * added
        assert mean == pytest.approx(own_true, abs=1e-9, rel=0)


def test_overlap_runs_from_one_to_the_number_of_flows():
    a, b = RouteDag([(0, 1)], 0, 1), RouteDag([(2, 3)], 2, 3)
    assert overlap([a, b]) == [1, 1] and overlap([a, a, a]) == [3, 3, 3]


def test_late_feedback_is_weighted_by_the_probabilities_of_its_own_round():
    routes = random_dag(1)
    learner = Aospr(routes, np.random.default_rng(1))
    early = learner.choose()
    then = marginals(algorithm_one(routes, learner.losses, 1), len(routes.links))
    for _ in range(300):
        choice = learner.choose()
        learner.update(
            choice, Report(choice.route, [float(k in early.route) for k in choice.route])
        )
    link = early.route[0]
    assert learner.mixture().link_probabilities()[link] < 0.7 * then[link]
    added = increments(learner, early, [early.route], np.full(len(routes.links), 0.5))
    assert added[link] == pytest.approx(0.5 / then[link])


def test_weights_stay_finite_at_huge_losses():
    routes = random_dag(2)
    learner = learner_at(routes, 1, t=10)
    learner.losses = 1e8 * (1 + learner.rng.random(len(routes.links)))
    choice = learner.choose()
    expected = marginals(algorithm_one(routes, learner.losses, 11), len(routes.links))
    assert choice.probabilities == pytest.approx(expected, abs=1e-7) and choice.route in listed(
        routes
    )


def test_cheapest_routes_equal_those_found_by_listing():
    for seed in range(10):
        routes = random_dag(seed)
        costs = np.random.default_rng(seed).normal(size=len(routes.links))
        ranked = sorted(listed(routes), key=lambda route: costs[list(route)].sum())
        assert routes.cheapest(costs) == ranked[0]
        for link, cost in enumerate(routes.cost_through(costs)):
            best = next(route for route in ranked if link in route)
            assert routes.cheapest(costs, through=link) == best
            assert cost == pytest.approx(costs[list(best)].sum())

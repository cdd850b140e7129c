"""A comparison that names no router takes every scenario that its released routers take."""

import pytest

import ns3_aospr
from ns3_aospr.scenario.files.loading import load_scenario, shipped_scenarios
from ns3_aospr.study.default_routers import DEFAULT_ROUTERS, default_routers

ONE_HOP = [{"source": 0, "destination": 1}]


@pytest.mark.parametrize(
    ("keys", "left_out"),
    [
        ({"router.batch": 4}, {"aospr-corridor"}),
        ({"router.forwarding": "anypath"}, {"aospr-corridor", "gradient"}),
        ({"payload_bytes": 104, "flows": ONE_HOP}, {"aospr-corridor", "gradient"}),
    ],
)
def test_a_router_that_refuses_the_keys_is_left_out_with_a_warning(keys, left_out):
    with pytest.warns(ns3_aospr.ResultWarning, match="is left out of the comparison"):
        routers = default_routers(load_scenario("stochastic", keys))
    assert set(DEFAULT_ROUTERS) - set(routers) == left_out


def test_no_shipped_scenario_leaves_one_out():
    for name in shipped_scenarios():
        assert default_routers(load_scenario(name)) == list(DEFAULT_ROUTERS)


@pytest.mark.slow
def test_the_comparison_runs_without_it():
    options = {"rounds": 4, "seeds": 1, "regret": "none", "plots": False}
    with pytest.warns(ns3_aospr.ResultWarning, match="aospr-corridor is left out"):
        study = ns3_aospr.compare("stochastic", overrides={"router.batch": 4}, **options)
    assert set(study.runs["router"]) == set(DEFAULT_ROUTERS) - {"aospr-corridor"}

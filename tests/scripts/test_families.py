import warnings

import pytest
from support import data_file

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from scripts.experiments.families import FAMILIES, HARD_REGIMES, REGIMES, generate, is_real
from scripts.experiments.standings import NO_JAMMER

MODELLED = [regime for regime in REGIMES if regime != "trace"]


@pytest.mark.slow
@pytest.mark.parametrize("regime", MODELLED)
def test_a_draw_is_valid_repeatable_and_of_its_regime(regime):
    for index in range(2):
        scenario = generate("held-out", regime, index)
        with warnings.catch_warnings(action="error"):
            prepared = prepare(load_scenario(scenario))
        assert not prepared.warnings
        assert bool(prepared.attacks) == (regime not in NO_JAMMER)
        assert (prepared.scenario.radio.chip != "ideal") == is_real(regime, index)
        if regime in ("siege", "predicted", "tight"):
            assert "every route is within" in prepared.describe()
        if regime == "large":
            assert 100 <= len(prepared.network.names) <= 200
    assert scenario == generate("held-out", regime, index)


@pytest.mark.slow
def test_a_draw_from_the_testbed_has_a_jammer_at_a_relay():
    scenario = generate("held-out", "trace", 0, data_file("grenoble.k7.gz"))
    assert scenario["jammers"][0]["node"] not in scenario["flows"][0].values()
    assert not prepare(load_scenario(scenario)).warnings


def test_at_least_half_of_the_draws_have_a_real_radio():
    real = [is_real(regime, index) for regime in REGIMES for index in range(3)]
    assert len(real) >= 60 and sum(real) >= len(real) / 2


@pytest.mark.slow
@pytest.mark.parametrize("regime", [regime for regime in HARD_REGIMES if regime in MODELLED])
def test_the_families_share_no_layout_and_no_seed(regime):
    tuning, held_out = (generate(family, regime, 0) for family in FAMILIES)
    assert tuning["topology"] != held_out["topology"] and tuning["seed"] != held_out["seed"]

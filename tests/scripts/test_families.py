import warnings

import pytest

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from scripts.experiments.families import HARD_REGIMES, LISTENING, REGIMES, generate, rounds_for


@pytest.mark.parametrize("regime", REGIMES)
def test_a_draw_is_valid_repeatable_and_listens_as_its_regime_says(regime):
    for index in range(3):
        scenario = generate("held-out", regime, index)
        with warnings.catch_warnings(action="error"):
            prepared = prepare(load_scenario(scenario))
        assert not prepared.warnings and prepared.scenario.rounds == rounds_for(regime)
        assert any(attack.listens for attack in prepared.attacks) == (regime in LISTENING)
        assert bool(prepared.attacks) == (regime != "stochastic")
        if regime in ("siege", "predicted", "tight"):
            assert "every route is within" in prepared.describe()
        if regime == "large":
            assert 100 <= len(prepared.network.names) <= 200
    assert scenario == generate("held-out", regime, index)


@pytest.mark.parametrize("regime", HARD_REGIMES)
def test_no_two_hard_draws_share_a_layout_or_a_seed(regime):
    draws = [generate(family, regime, i) for family in ("tuning", "held-out") for i in range(2)]
    assert len({str(d["topology"]) for d in draws}) == len({d["seed"] for d in draws}) == 4

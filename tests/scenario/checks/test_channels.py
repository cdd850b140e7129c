"""Channel keys are checked, and those that can have no effect draw a warning."""

import pytest

from ns3_aospr import InputError, check
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare


def jammer(kind="constant", **keys):
    return {"jammers": [{"kind": kind, "node": 5, **keys}]}


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"hopping": {"channels": []}}, r'hopping\.channels.*"all" or a list'),
        ({"hopping": {"channels": 15}}, r'hopping\.channels.*"all" or a list'),
        ({"hopping": {"channels": [1, 6]}}, r"hopping\.channels.*11 to 26"),
        ({"hopping": {"channels": [15, 15]}}, r"hopping\.channels.*15 twice"),
        ({"hopping": {"dwell_ms": 5}}, r"hopping\.dwell_ms"),
        ({"radio": {"channel": 27}}, r"radio\.channel"),
        (jammer(channels="every"), r"jammers\.0\.channels"),
        (jammer("wifi", channels=[11]), "follow from wifi_channel"),
        (jammer("wifi", wifi_channel=14), r"jammers\.0\.wifi_channel"),
        (jammer("wifi", load=0.5, file="noise.txt"), "either load or file"),
        (jammer("wifi", sample_ms=2), "only for a file"),
        (jammer("wifi", file="absent.txt"), r"absent\.txt"),
    ],
)
def test_a_bad_key_is_named(scenario, message):
    with pytest.raises(InputError, match=message):
        check(scenario)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (jammer(channels=[20]), "does nothing, since it is on channel 20"),
        (jammer("wifi", wifi_channel=6), "see its wifi_channel"),
        (jammer("wifi", load=0), "jammers.0 is never on"),
        (jammer() | {"hopping": {"channels": [15, 20]}}, "the network on channels 15, 20"),
        (
            jammer("reactive", channels=[12]) | {"radio": {"chip": "cc2420", "tx_power_dbm": 15}},
            "hears nothing",
        ),
        ({"hopping": {}, "radio": {"channel": 15}}, "radio.channel has no effect"),
        ({"hopping": {"channels": [15], "dwell_ms": 20}}, "hopping.dwell_ms has no effect"),
        (jammer() | {"hopping": {}}, "so it jams channel 11 alone"),
    ],
)
def test_an_idle_key_draws_one_warning(scenario, message):
    (warning,) = prepare(load_scenario(scenario)).warnings
    assert message in warning


def test_a_jammer_that_names_one_channel_draws_none():
    assert not prepare(load_scenario(jammer(channels=[11]) | {"hopping": {}})).warnings

"""The names of stored best routes outlast new keys."""

import pytest

from ns3_aospr.network.radio import Radio
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.study.best_route_name import best_route_name

KINDS = "constant periodic random contaminating varying garbage reactive adaptive learning custom"


def name(**keys):
    return best_route_name(load_scenario(keys))


@pytest.mark.parametrize(
    ("keys", "released"),
    [
        ({"topology": {"kind": "random"}}, "b44070df8e325929"),
        ({"topology": {"kind": "layered"}}, "528d6834e78807b3"),
        ({"mobility": {}}, "82a9fbc6dbb3eb25"),
        (
            {
                "jammers": [{"kind": kind, "node": 1} for kind in KINDS.split()],
                "failures": [{"kind": "drop", "node": 1}],
                "mobility": {"speed_mps": 2},
            },
            "52112297e6dc5b3c",
        ),
    ],
)
def test_the_names_are_the_first_releases(keys, released):
    assert name(**keys) == released


def test_a_new_key_counts_only_off_its_default():
    class Later(Radio):
        antennas: int = 1

    class LaterScenario(type(load_scenario({}))):
        radio: Later

    def later(**radio):
        return best_route_name(LaterScenario(radio=Later(**radio)))

    assert later() == later(antennas=1) == name() != later(antennas=2)
    assert name(mac={"busy_retries": 0}) == name() != name(mac={"busy_retries": 1})


def test_of_the_router_only_its_most_hops_count():
    assert name(router={"name": "etx"}, energy={"voltage_v": 2}) == name()
    assert name(router={"max_hops": 7}) != name()

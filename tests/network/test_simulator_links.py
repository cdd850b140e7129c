import numpy as np
import pytest
from samples import cooja, saved
from support import delivered, run

from ns3_aospr.errors import InputError
from ns3_aospr.network import phy
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare


def network(kind, text):
    topology = {"kind": kind, "file": saved("network", text)}
    flows = [{"source": 1, "destination": 2}]
    return prepare(load_scenario({"topology": topology, "flows": flows})).network


def shares(network):
    snr_db = np.array([-change.loss_db - phy.NOISE_DBM for change in network.changes])
    ends = [network.names[c.sender] + network.names[c.receiver] for c in network.changes]
    return dict(zip(ends, phy.delivery(snr_db, phy.frame_bytes(20)).tolist(), strict=True))


@pytest.mark.parametrize(("medium", "half_way"), [("UDGM", 0.9 * 0.95), ("UDGMConstantLoss", 0.72)])
def test_links_deliver_coojas_shares(medium, half_way):
    built = network("cooja", cooja(medium=medium, success_ratio_tx=0.9, success_ratio_rx=0.8))
    share = shares(built)
    assert [share["12"], share["23"]] == pytest.approx([0.72, half_way], abs=1e-3)
    assert share["13"] == 0 and "14" not in share  # in the interference range, and beyond it
    assert list(built.graph.edges) == [(0, 1), (1, 2), (2, 3)]
    assert "fewer collisions" in built.warnings[0]


def test_another_medium_gives_only_its_places():
    with pytest.raises(InputError, match=r'medium is LogisticLoss.*"positions"'):
        network("cooja", cooja(medium="LogisticLoss"))
    assert network("positions", cooja(medium="LogisticLoss")).positions[3].tolist() == [30, 110, 0]


def test_tossim_loses_half_at_its_own_snr_over_the_receivers_floor():
    text = "gain 1 2 -95.0\ngain 2 1 -80.0\ngain 1 3 -95.4\nnoise 2 -105 0\nnoise 3 -100 0\n"
    share = shares(network("tossim", text))
    assert share == pytest.approx({"12": 1, "21": 1, "13": 0.5}, abs=1e-3)


@pytest.mark.filterwarnings("ignore:topology.file")
@pytest.mark.parametrize(("route", "share"), [([1, 2, 3], 1), ([1, 3], 0)])
def test_in_ns3_nothing_crosses_more_than_the_range(route, share):
    topology = {"kind": "cooja", "file": saved("a.csc", cooja())}
    flows = [{"source": 1, "destination": 3, "route": route}]
    scenario = {"rounds": 20, "topology": topology, "flows": flows}
    assert delivered(run(scenario, router="fixed")) == share

import json
from pathlib import Path

import pytest
from support import ROOT, python

from ns3_aospr import AosprHelper, InputError


@pytest.mark.slow
def test_the_helper_in_a_users_own_script():
    done = python(Path(__file__).with_name("users_script.py"))
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["streams"] == 1 + 3 * 3, "a stream each for the MAC, CSMA/CA and the PHY"
    assert found["first"] == found["second"] and len(set(found["first"])) > 5
    assert found["inside a frame"] == ["delivered"] * 20 + ["dropped"] * 20
    assert set(found["walking away"][:4]) == {"delivered"}
    assert set(found["walking away"][-15:]) == {"dropped"}
    assert found["payloads"] == [[0, 2, [0, 255, 97]], [2, 0, [97, 255, 0]]]
    by_default, seeded, seeded_in_run_2, run_2, seed_9 = found["replications"]
    assert by_default == seeded == seeded_in_run_2 and len({by_default, run_2, seed_9}) == 3
    assert found["own PHYs"] == [["0>2", 5], ["0>1>2", 5], ["0>1>2", 5]]
    duplicates, received = found["anypath"]
    assert duplicates > 0 and received == list(range(60))
    assert "reaches no node" in found["warnings"][0]
    assert found["a run beside it"] == 5
    assert found["raised"] and "return 1 / 0" in done.stderr
    assert len(list(Path("captures").glob("*.pcap"))) == 3


@pytest.mark.slow
def test_a_protocol_in_a_users_own_script():
    done = python(Path(__file__).with_name("protocol_script.py"))
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["q-routing"] == ["delivered"] * 16 + ["dropped"] * 4
    assert found["payloads"] == [[0, 1, [0, 255, 97]], [2, 1, [98]]]
    assert "needs a source router" in found["net_devices"]
    assert "Direct at node 0, at 1.000000 s: unicast to '2'" in found["mistake"]


def test_misuse_is_named():
    with pytest.raises(InputError, match="install"):
        AosprHelper().add_flow(0, 1, rounds=5)
    with pytest.raises(InputError, match="did you mean 'feedback'"):
        AosprHelper(feedbak="ideal")
    with pytest.raises(InputError, match="scenarios only"):
        AosprHelper("aodv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("own_script", ["node 6 got b'hello'", "delivered 20"]),
        ("own_learner", ["EpsilonGreedy', seed=1", "router='aospr'"]),
        ("own_jammer", ["router='shortest'", "'kind': 'custom'"]),
    ],
)
def test_an_example_runs(name, printed):
    done = python(ROOT / "scenarios" / "examples" / f"{name}.py")
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in printed)

"""The fast channel against ns-3's own, and measured links against their measurements."""

from pathlib import Path

import numpy as np
import pytest
from support import data_file, delivered, line, run

from scripts.experiments.shortcuts import channel_differences
from scripts.experiments.validate import calibration_errors


def on_both(scenario, **overrides):
    models = ({"radio.channel_model": model} for model in ("fast", "stock"))
    return [run(scenario, overrides=overrides | model) for model in models]


def test_bystanders_behave_alike_under_contention_and_jamming():
    flows = [{"source": a, "destination": b} for a, b in ((0, 15), (3, 12), (13, 1))]
    jammers = [{"kind": "garbage", "position": [100, 100], "power_dbm": -15, "duty": 0.2}]
    scenario = {"rounds": 1200, "slot_ms": 45, "flows": flows, "jammers": jammers}
    fast, stock = on_both(scenario, **{"router.name": "random"})
    assert 0.3 < delivered(stock) < 0.95
    assert delivered(fast) == pytest.approx(delivered(stock), abs=0.03)
    for key in ("mean_delay_ms", "frames_sent"):
        assert fast.summary[key] == pytest.approx(stock.summary[key], rel=0.03)


def test_a_node_that_wakes_during_an_overheard_frame_finds_the_channel_busy():
    flows = [{"source": 0, "destination": 1}, {"source": 2, "destination": 3}]
    mac = {"min_backoff_exponent": 0, "max_backoffs": 0}
    for result in on_both(line(4, 10, rounds=1, slot_ms=2, flows=flows, mac=mac)):
        assert result.packets["drop_reason"].tolist()[1] == "channel_busy"


def test_a_strong_jammer_reaches_far_past_the_nodes_range():
    far = [{"kind": "constant", "position": [0, 3000], "power_dbm": 60}]
    assert [delivered(result) for result in on_both(line(2, 90, jammers=far))] == [0, 0]


def test_a_moving_jammer_is_felt_only_while_it_is_near():
    passing = [{"kind": "moving", "waypoints": [[90, -1500], [90, 1500]], "speed_mps": 120}]
    fast, stock = on_both(line(2, 90, jammers=passing))
    assert fast.packets["status"].tolist() == stock.packets["status"].tolist()
    assert fast.packets.query("status == 'dropped'")["round"].tolist() == [50]


def k7(rows):
    lines = (
        f"2018-01-11 16:{minute:02}:00,{u},{v},26,{rssi},{pdr},100"
        for minute, u, v, rssi, pdr in rows
    )
    Path("trace.k7").write_text(
        "{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n" + "\n".join(lines)
    )
    return {"kind": "k7", "file": "trace.k7"}


def test_measured_links_are_asymmetric_and_change_over_time():
    rows = [(0, "a", "b", -80, 0.9), (0, "b", "a", -70, 1), (5, "a", "b", -88, 0.3)]
    flows = [{"source": "a", "destination": "b"}, {"source": "b", "destination": "a"}]
    scenario = line(rounds=2400, topology=k7(rows), flows=flows, mac={"max_retries": 0})
    packets = run(scenario).packets
    shares = (packets["status"] == "delivered").groupby([packets["flow"], packets["round"] // 1200])
    assert shares.mean().tolist() == pytest.approx([0.9, 0.3, 1, 1], abs=0.05)


@pytest.mark.parametrize("router", ["shortest", "aodv"])
def test_a_jammer_at_a_node_reaches_whom_that_node_reaches(router):
    pairs = [("a", "b"), ("j", "b"), ("far", "j")]
    topology = k7([(0, *link, -70, 1) for u, v in pairs for link in ((u, v), (v, u))])
    scenario = line(topology=topology, flows=[{"source": "a", "destination": "b"}])
    for node, share in (("j", 0), ("far", 1)):
        jammers = [{"kind": "constant", "node": node, "power_dbm": 10}]
        assert delivered(run(scenario | {"jammers": jammers}, router=router)) == share


def test_grenobles_links_deliver_as_measured():
    errors = calibration_errors(data_file("grenoble.k7.gz"), 26, rounds=400)
    assert (np.abs(errors) <= 0.05).mean() >= 0.95


def test_faint_signals_add_up_as_on_the_stock_channel():
    ring = [[95 + 42 * np.cos(angle), 42 * np.sin(angle)] for angle in np.arange(12) * np.pi / 6]
    jammers = [{"kind": "constant", "positions": ring}]
    for result in on_both(line(2, 95, rounds=600, slot_ms=50, jammers=jammers)):
        assert delivered(result) == pytest.approx(0.22, abs=0.06)


def test_the_channels_agree_on_random_scenarios_that_lean_on_faint_signals():
    difference, errors = channel_differences(9, seed=3)
    assert np.abs(errors).max() < 3.5 and abs(difference.mean()) < 0.01


def test_a_node_that_wakes_is_locked_on_to_the_faint_frame_that_it_overheard():
    # 130 m is too far for CCA's energy threshold, so only a locked PHY reads the channel busy.
    flows = [{"source": 0, "destination": 1}, {"source": 2, "destination": 3}]
    mac = {"min_backoff_exponent": 0, "max_backoffs": 0}
    for result in on_both(line(4, 65, rounds=1, slot_ms=2, flows=flows, mac=mac)):
        assert result.packets["drop_reason"].tolist()[1] == "channel_busy"

"""The fast channel against ns-3's own, and measured links against their measurements."""

from pathlib import Path

import numpy as np
import pytest
from support import data_file, delivered, line, run

from jammers import Jammer
from scripts.experiments.shortcuts import channel_differences
from scripts.experiments.validate import calibration_errors


def on_both(scenario, **overrides):
    models = ({"radio.channel_model": model} for model in ("fast", "stock"))
    return [run(scenario, overrides=overrides | model) for model in models]


def with_summed_signals(places):
    """A topology of these places, and of enough far nodes for the fast channel to sum signals."""
    return at([*places, *((1e5 * (1 + n), 1e5) for n in range(201 - len(places)))])


def at(places):
    name = f"{len(places)}.txt"
    Path(name).write_text("".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(places)))
    return {"kind": "positions", "file": name}


@pytest.mark.parametrize(("router", "slot_ms"), [("flooding", 60), ("aospr-anypath", 90)])
@pytest.mark.slow
def test_broadcasts_fare_alike_under_load(router, slot_ms):
    grid = [(70 * (n % 4), 70 * (n // 4)) for n in range(16)]
    scenario = {
        "rounds": 150,
        "slot_ms": slot_ms,
        "flows": [{"source": a, "destination": b} for a, b in ((0, 15), (3, 12), (13, 1))],
        "jammers": [{"kind": "garbage", "position": [100, 100], "power_dbm": -15, "duty": 0.2}],
        "router": {"name": router} | ({"warmup_s": 1} if router == "flooding" else {}),
    }
    fast, stock = on_both(scenario | {"topology": at(grid)})
    summed = run(scenario | {"topology": with_summed_signals(grid)})
    assert stock.nodes["rx_ms"].mean() > 0.15 * 150 * slot_ms  # the air is crowded
    for ours in (fast, summed):  # the frames of anypath vary by 3% from seed to seed
        assert delivered(ours) == pytest.approx(delivered(stock), abs=0.05)
        assert ours.summary["frames_sent"] == pytest.approx(stock.summary["frames_sent"], rel=0.1)
        assert ours.summary["mean_delay_ms"] == pytest.approx(
            stock.summary["mean_delay_ms"], rel=0.1
        )
        assert ours.nodes["rx_ms"].sum() == pytest.approx(stock.nodes["rx_ms"].sum(), rel=0.1)


FAINT_RING = [[95 + 42 * np.cos(angle), 42 * np.sin(angle)] for angle in np.arange(12) * np.pi / 6]


@pytest.mark.parametrize(
    "keys",
    [
        {"radio": {"fading_m": 1}},
        {"jammers": [{"kind": "constant", "positions": FAINT_RING}]},
        {"jammers": [{"kind": "constant", "position": [0, 5], "power_dbm": -25}]},
        {"jammers": [{"kind": "reactive", "position": [60, 20], "power_dbm": -13}]},
    ],
    ids=["fading", "faint-signals", "busy-channel", "listening-jammer"],
)
def test_a_broadcast_crosses_a_weak_link_as_often_when_signals_are_summed(keys):
    ends = [(0, 0), (95, 0)]
    flood = {"name": "flooding", "warmup_s": 1}
    flows = [{"source": 0, "destination": 1}]
    scenario = line(rounds=1000, slot_ms=50, router=flood, flows=flows, **keys)
    summed = run(scenario | {"topology": with_summed_signals(ends)})
    stock = run(scenario | {"topology": at(ends)}, overrides={"radio.channel_model": "stock"})
    assert delivered(stock) < 0.9
    assert delivered(summed) == pytest.approx(delivered(stock), abs=0.05)


@pytest.mark.filterwarnings("ignore:jammers.0 is never on")
def test_a_jammer_that_only_listens_changes_nothing_but_the_fades():
    class Mute(Jammer):
        pass

    class Listener(Jammer):
        def hear(self, frame):
            pass

    scenario = line(3, 100, rounds=50, jammers=[{"kind": "constant", "position": [50, 10]}])
    mute, listener = (run(scenario, jammer=each).packets for each in (Mute, Listener))
    assert mute["delay_ms"].nunique() > 10 and mute.equals(listener)


@pytest.mark.slow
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
    rows += [(5, "b", "a", -70, 1), (10, "a", "b", -88, 0.3)]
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


@pytest.mark.slow
def test_grenobles_links_deliver_as_measured():
    errors = calibration_errors(data_file("grenoble.k7.gz"), 26, rounds=400)
    assert (np.abs(errors) <= 0.05).mean() >= 0.95


def test_faint_signals_add_up_as_on_the_stock_channel():
    jammers = [{"kind": "constant", "positions": FAINT_RING}]
    for result in on_both(line(2, 95, rounds=600, slot_ms=50, jammers=jammers)):
        assert delivered(result) == pytest.approx(0.22, abs=0.06)


@pytest.mark.slow
def test_the_channels_agree_on_random_scenarios_that_lean_on_faint_signals():
    difference, errors = channel_differences(9, seed=3)
    assert np.abs(errors).max() < 3.5 and abs(difference.mean()) < 0.01


def test_a_node_that_wakes_is_locked_on_to_the_faint_frame_that_it_overheard():
    # 130 m is too far for CCA's energy threshold, so only a locked PHY reads the channel busy.
    flows = [{"source": 0, "destination": 1}, {"source": 2, "destination": 3}]
    mac = {"min_backoff_exponent": 0, "max_backoffs": 0}
    for result in on_both(line(4, 65, rounds=1, slot_ms=2, flows=flows, mac=mac)):
        assert result.packets["drop_reason"].tolist()[1] == "channel_busy"

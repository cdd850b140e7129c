"""The network hops as one, under every router, and jammers keep to their channels."""

import struct

import numpy as np
import pytest
from support import delivered, line, run

from jammers import Burst, Jammer
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.keys.routers import ROUTERS
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Simulation
from scripts.experiments.hopping import SPREAD_DB, jammed_line

BUILTINS = [name for name, kind in ROUTERS.items() if kind.builtin]
LOUD = {"kind": "constant", "position": [10, 5], "power_dbm": 0}


def channels_by_round(router="etx", seed=1):
    """Each packet crosses its one hop within its own dwell."""
    hops = run(line(rounds=48, hopping={"dwell_ms": 250}), router=router, seed=seed).hops
    return hops.query("kind == 'data'").groupby("packet")["channel"].first().tolist()


def test_each_cycle_visits_every_channel_in_a_new_order_that_the_seed_alone_decides():
    order = channels_by_round()
    cycles = np.reshape(order, (3, 16))
    assert (np.sort(cycles) == np.arange(11, 27)).all() and len(set(map(tuple, cycles))) == 3
    assert order == channels_by_round("aodv") != channels_by_round(seed=2)


@pytest.mark.parametrize("router", ["aospr", "aospr-anypath", *BUILTINS])
def test_no_frame_or_ack_is_cut_by_a_hop(router):
    scenario = line(3, 80, rounds=40, slot_ms=203, hopping={"dwell_ms": 10})
    prepared = prepare(load_scenario(scenario, {"router.name": router}))
    preload([prepared])
    simulation = Simulation(prepared)
    simulation.log.keep_frames()
    simulation.add_flows()
    records = simulation.run(lambda share: None)
    assert (records.packets["arrived_ns"] >= 0).mean() > 0.9

    sent, at = {}, 0  # a frame is logged by its sender, and later by its receivers
    while at < len(records.capture):
        time_ns, _, size = struct.unpack_from("=qHB", records.capture, at)
        at += 11 + size
        frame = records.capture[at - size : at]
        length_ns = 32_000 * (6 + size)
        starts = sent.setdefault(frame, [])
        if not starts or time_ns > starts[-1] + length_ns + 1000:
            starts.append(time_ns)
    assert len(sent) >= 80
    for frame, starts in sent.items():
        into_ms = (np.array(starts) / 1e6 - simulation.radios.origin_ms) % 10
        assert (into_ms + 0.032 * (6 + len(frame)) < 10).all()
        assert len(frame) > 5 or (into_ms > 0.5).all()  # an ACK follows its frame in one dwell


def test_waiting_for_a_hop_uses_up_no_try():
    mac = {"max_retries": 0, "max_backoffs": 0}
    result = run(line(slot_ms=51, hopping={"dwell_ms": 10}, mac=mac))
    assert delivered(result) == 1 and result.packets["delay_ms"].max() > 7


@pytest.mark.parametrize("router", ["etx", "aodv"])
def test_a_jammer_that_was_on_before_a_hop_silences_senders_after_it(router):
    """A PHY of ns-3's that is retuned forgets the signals on the air."""
    jammer = LOUD | {"channels": [15], "start_s": 1}
    hopping = {"channels": [15, 20], "dwell_ms": 250}
    result = run(line(rounds=8, hopping=hopping, jammers=[jammer]), router=router)
    later = result.hops.query("kind == 'data' and start_ms >= 1000")
    assert set(later.query("channel == 15")["status"]) == {"channel_busy"}
    assert set(later.query("channel == 20")["status"]) == {"ok"}


def test_a_loud_jammer_on_one_channel_costs_a_sixteenth():
    result = jammed_line(960, 1, hops=True, power_dbm=20, channels=[18])
    assert 1 - delivered(result) == pytest.approx(1 / 16, abs=0.015)
    assert {each["channel"] for each in result.summary["channels"] if each["busy"]} == {18}


@pytest.mark.slow
def test_a_jammer_on_all_channels_is_12_db_weaker():
    spread = delivered(jammed_line(800, 1, hops=True, power_dbm=-9, channels="all"))
    weaker, alike, louder = (
        delivered(jammed_line(800, 1, hops=False, power_dbm=-9 - SPREAD_DB + db))
        for db in (-1.5, 0, 1.5)
    )
    assert weaker > spread > louder and spread == pytest.approx(alike, abs=0.06)


@pytest.mark.filterwarnings("ignore:jammers.0 does nothing")
@pytest.mark.parametrize(
    ("chip", "channel", "share"),
    [("ideal", 20, 0), ("ideal", 21, 1), ("at86rf231", 21, 0), ("at86rf231", 23, 1)],
)
def test_only_a_real_chip_is_harmed_from_the_next_channel(chip, channel, share):
    jammer = LOUD | {"channels": [channel], "power_dbm": 30}
    result = run(line(rounds=10, radio={"chip": chip, "channel": 20}, jammers=[jammer]))
    assert delivered(result) == share and set(result.hops["channel"]) == {20}


@pytest.mark.parametrize("hears_all", [False, True])
def test_a_jammer_hears_only_its_channels(hears_all):
    class Spy(Jammer):
        def hear(self, frame):
            return Burst(0, after_ms=0, duration_ms=0.01)

    jammer = {"kind": "custom", "position": [10, 5], "power_dbm": -35, "channels": [12, 13]}
    scenario = line(
        rounds=32, hopping={"dwell_ms": 250}, jammers=[jammer | {"hears_all": hears_all}]
    )
    result = run(scenario, jammer=Spy)
    on_its_channels = result.hops.query("channel in (12, 13)")["packet"]
    assert set(result.jammers["start_ms"] // 250) == set(on_its_channels) and len(on_its_channels)


def test_garbage_on_another_channel_captures_no_receiver():
    jammer = {"kind": "garbage", "position": [20, 2], "power_dbm": -40, "channels": [26]}
    scenario = line(rounds=64, hopping={"dwell_ms": 250}, jammers=[jammer], mac={"max_retries": 0})
    assert set(run(scenario).hops.query("not received")["channel"]) == {26}


def test_counts_by_channel_are_alike_under_summary_records():
    full, summary = (
        run("hopping", rounds=60, records=records).summary for records in ("full", "summary")
    )
    assert full["channels"] == summary["channels"]
    assert sum(each["transmissions"] for each in full["channels"]) == full["data_frames"]

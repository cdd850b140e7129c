"""The PHY and MAC, and a test for each remedy that fails without it."""

import gc

import numpy as np
import pytest
from support import delivered, line, run

from jammers import Burst, Jammer
from ns3_aospr.learning.fixed import RandomRoute
from ns3_aospr.network import phy

NO_BACKOFF = {"max_retries": 0, "min_backoff_exponent": 0}  # a frame starts 0.32 ms into its slot
CHANNELS = pytest.mark.parametrize("channel", ["fast", "stock"])


def at_node(node, power_dbm, kind="constant", **keys):
    return [{"kind": kind, "node": node, "power_dbm": power_dbm, **keys}]


def test_a_quiet_hop_takes_what_the_standard_says():
    backoff, cca, turnaround, byte = 3.5 * 0.32, 0.128, 0.192, 0.032
    frame, ack = (6 + 9 + 9 + 20 + 2) * byte, 11 * byte
    by_hand_ms = backoff + cca + turnaround + frame + turnaround + ack
    assert run(line(rounds=2000)).hops["delay_ms"].mean() == pytest.approx(by_hand_ms, rel=0.02)


@pytest.mark.parametrize(("spacing_m", "fading_m"), [(110, 0), (99, 3), (70, 0.7)])
def test_link_quality_predicts_what_ns3_delivers(spacing_m, fading_m):
    radio = {"fading_m": fading_m, "min_link_quality": 0.1}
    result = run(line(2, spacing_m, rounds=3000, radio=radio, mac=NO_BACKOFF))
    snr_db = -46.6777 - 30 * np.log10(spacing_m) - phy.NOISE_DBM
    expected = phy.delivery(snr_db, phy.frame_bytes(20, hops=1), fading_m)
    assert 0.3 < expected < 0.9 and delivered(result) == pytest.approx(expected, abs=0.03)


@CHANNELS
@pytest.mark.parametrize(("phase_ms", "share"), [(0.9, 0), (5, 1)])
def test_a_burst_wholly_inside_a_frame_destroys_it(channel, phase_ms, share):
    burst = at_node(1, -10, "periodic", period_ms=250, duty=0.0008, phase_ms=phase_ms)
    result = run(line(mac=NO_BACKOFF, jammers=burst, radio={"channel_model": channel}))
    assert delivered(result) == share


def test_a_reception_cancelled_by_an_ack_does_not_wedge_the_phy():
    wants_ack = bytes.fromhex("6188 00 0000 0200 0900 0000 0000")
    foreign = bytes.fromhex("4188 00 adde efbe efbe")

    class Provoker(Jammer):
        def plan(self, round_number):
            end_ms = 50 + phy.airtime_ms(len(wants_ack))
            return [
                Burst(0, 50, 0, frame=wants_ack),
                Burst(0, end_ms, 0, frame=foreign.ljust(127)),  # the ACK cancels its reception
                Burst(0, end_ms + 1.2, 0, 20, foreign.ljust(11)),  # locked on to in its place
                Burst(0, 60, 0, frame=foreign.ljust(127)),
                Burst(1, 61, 1, 30),  # corrupts it
            ]

    jammers = [{"kind": "custom", "positions": [[23, 0], [23, 1]]}]
    scenario = line(rounds=5, jammers=jammers, radio={"channel_model": "stock"})
    result = run(scenario, jammer=Provoker)
    assert delivered(result) == 1 and result.summary["ack_frames"] == 10


def test_the_queue_is_bounded():
    result = run(line(slot_ms=1, mac={"queue_frames": 4}))
    assert result.summary["drops"]["queue_full"] > 50 and result.hops["queue_ms"].max() < 20


def test_lost_acks_give_neither_duplicates_nor_losses():
    scenario = line(3, 70, jammers=at_node(0, -40), radio={"cca_threshold_dbm": -20})
    result = run(scenario)
    first, second = (result.hops[result.hops["sender"] == node] for node in "01")
    assert set(first["status"]) == {"no_ack"} and set(first["transmissions"]) == {4}
    assert second["packet"].is_unique and delivered(result) > 0.95


def test_a_jammer_silences_a_sender_and_the_cca_threshold_leaves_the_noise_alone():
    assert run(line(jammers=at_node(0, -48))).summary["drops"] == {"channel_busy": 100}
    deaf = {"cca_threshold_dbm": -75}
    assert delivered(run(line(jammers=at_node(0, -48), radio=deaf))) == 1
    assert delivered(run(line(2, 90, radio=deaf, mac=NO_BACKOFF))) > 0.97


def test_a_long_jam_fades_many_times():
    class Once(Jammer):
        def plan(self, round_number):
            return [Burst(0, 0, 60_000)] * (round_number == 0)

    at_threshold = at_node(0, -49.9, "custom")
    scenario = line(2, 2, jammers=at_threshold, radio={"fading_m": 3}, mac={"max_backoffs": 0})
    assert 25 < run(scenario, jammer=Once).summary["drops"]["channel_busy"] < 65


@CHANNELS
def test_a_constant_jammer_is_always_on_and_two_add_up(channel):
    just_under = at_node(0, -52)
    scenario = line(2, 2, radio={"channel_model": channel})
    assert delivered(run(scenario | {"jammers": just_under})) == 1
    assert delivered(run(scenario | {"jammers": just_under * 2})) == 0


def test_the_channel_outlives_pythons_garbage():
    class Collector(RandomRoute):
        def choose(self):
            gc.collect()
            return super().choose()

    assert delivered(run(line(rounds=3), router=Collector)) == 1


@pytest.mark.filterwarnings("ignore:.*the trace ends after")
def test_a_noise_trace_spoils_frames_and_only_at_its_nodes(tmp_path):
    (tmp_path / "noise.txt").write_text("-98\n" * 7 + "-70\n" * 3 + "-98\n")
    noise = {"file": "noise.txt", "sample_ms": 1000}
    scenario = line(3, 20, rounds=440, mac=NO_BACKOFF)
    assert delivered(run(scenario | {"noise": noise | {"nodes": [2]}})) == pytest.approx(
        8 / 11, abs=0.02
    )
    assert delivered(run(scenario | {"noise": noise | {"nodes": [1]}})) == 1

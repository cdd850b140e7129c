"""The Wi-Fi access point."""

from pathlib import Path

import numpy as np
import pytest
from support import line, run

from jammers import Setting
from jammers.wifi import MEAN_BURST_MS, RecordedWifi, Wifi


def setting(slot_ms=250):
    return Setting(1, slot_ms, np.random.default_rng(1))


@pytest.mark.parametrize("load", [0, 0.05, 0.3, 0.9, 1])
def test_it_is_on_for_its_load(load):
    wifi = Wifi(setting(), load)
    lengths_ms = [burst.duration_ms for n in range(400) for burst in wifi.plan(n)]
    assert sum(lengths_ms) / 100_000 == pytest.approx(load, abs=0.01)
    assert load in (0, 1) or np.mean(lengths_ms) == pytest.approx(MEAN_BURST_MS, rel=0.1)


def test_a_sample_of_the_rounds_meets_the_same_bursts():
    whole = Wifi(setting(), 0.3)
    plans = [list(whole.plan(n)) for n in range(100)]
    assert list(Wifi(setting(), 0.3).plan(99)) == plans[99] != plans[98]


def test_a_trace_is_played_in_a_loop_without_its_floor():
    wifi = RecordedWifi(
        setting(20), np.array([-98, -97, -60, -70, -98, -96, -98, -85, -98, -98]), 2
    )
    plans = [list(wifi.plan(n)) for n in range(3)]
    assert plans[0] == plans[2] and sum(burst.duration_ms for burst in plans[0]) == 6


def test_it_harms_the_four_channels_that_it_covers():
    wifi = {"kind": "wifi", "position": [10, 5], "wifi_channel": 6, "load": 1}
    hops = run(line(rounds=32, hopping={"dwell_ms": 250}, jammers=[wifi])).hops
    assert set(hops.query("not received")["channel"]) == {16, 17, 18, 19}


def test_a_burst_hits_all_receivers_near_it_at_once():
    """Two receivers stand together, so a broadcast reaches both or neither."""
    Path("places.txt").write_text("a 0 0\nb 60 0\nc 60 1\n", "utf-8")
    wifi = {"kind": "wifi", "position": [65, 0], "power_dbm": -10}
    scenario = line(
        rounds=200, topology={"kind": "positions", "file": "places.txt"}, jammers=[wifi]
    )
    result = run(scenario, router="flooding")
    senders = result.hops.groupby("packet")["sender"].agg(frozenset)
    assert set(senders) == {frozenset("a"), frozenset("abc")}


def test_its_file_is_found_beside_the_scenario_and_counts_as_an_input():
    Path("site").mkdir()
    Path("site/noise.txt").write_text("-98\n-98\n-98\n-50\n" * 50, "utf-8")
    toml = '[[jammers]]\nkind = "wifi"\nnode = 1\nfile = "noise.txt"\n'
    Path("site/wifi.toml").write_text(toml, "utf-8")
    result = run("site/wifi.toml", rounds=20, router="etx")
    assert result.summary["jammers"][0]["airtime_s"] == pytest.approx(5 / 4, abs=0.01)
    assert "noise.txt" in str(result.versions)

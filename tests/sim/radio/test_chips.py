"""What `radio.chip` does to ns-3's PHY, against data sheets and measurements."""

import numpy as np
import pytest
from support import delivered, line, run

from ns3_aospr import ResultWarning, check
from ns3_aospr.network import phy
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from scripts.experiments.chips import DATA_SHEETS_DBM, MEASURED_CAPTURE, capture, share_received

ONE_TRY = {"max_retries": 0}
LOSS_AT_1_M_DB = 46.6777


def jammed(radio, node, arriving_dbm, spacing_m=20, **jammer):
    """The share delivered on one link, with a constant jammer at one of its ends."""
    jammer |= {"kind": "constant", "node": node, "power_dbm": arriving_dbm + LOSS_AT_1_M_DB}
    return delivered(run(line(2, spacing_m, rounds=60, radio=radio, mac=ONE_TRY, jammers=[jammer])))


@pytest.mark.parametrize(("chip", "sheet_dbm"), DATA_SHEETS_DBM.items())
def test_the_sensitivity_is_within_1_db_of_the_data_sheets(chip, sheet_dbm):
    assert 0.8 < share_received(chip, sheet_dbm - 1, 400) < 0.98
    assert share_received(chip, sheet_dbm + 1, 400) > 0.99


@pytest.mark.parametrize(("lead_db", "measured"), MEASURED_CAPTURE.items())
def test_the_nrf52840_captures_as_measured(lead_db, measured):
    assert capture("nrf52840", lead_db, 1000) == pytest.approx(measured, abs=0.15)


@pytest.mark.parametrize("channel_model", ["fast", "stock"])
def test_a_real_chip_needs_a_greater_lead_over_a_jammer(channel_model):
    signal_dbm = -LOSS_AT_1_M_DB - 30 * np.log10(20)
    ideal = {"channel_model": channel_model, "cca_threshold_dbm": -77}
    assert jammed(ideal, 1, signal_dbm - 2) > 0.95
    assert jammed(ideal | {"chip": "cc2420"}, 1, signal_dbm - 2) == 0


def test_the_chip_sets_the_cca_threshold_unless_the_scenario_does():
    chip = {"chip": "at86rf231"}
    assert jammed(chip, 0, -78, spacing_m=3) == 1
    assert jammed(chip, 0, -76, spacing_m=3) == 0
    assert jammed(chip | {"cca_threshold_dbm": -70}, 0, -76, spacing_m=3) == 1


@pytest.mark.parametrize(("channel", "rejection_db"), [(12, 32), (13, 48)])
def test_a_jammer_on_a_nearby_channel_counts_less_by_the_rejection(channel, rejection_db):
    chip, busy_dbm = {"chip": "at86rf231"}, -77 + rejection_db
    assert jammed(chip, 0, busy_dbm - 1, spacing_m=3, channels=[channel]) == 1
    assert jammed(chip, 0, busy_dbm + 1, spacing_m=3, channels=[channel]) == 0


def test_link_quality_follows_the_chip():
    scenario = line(2, 42, rounds=1500, radio={"chip": "cc2420", "fading_m": 3}, mac=ONE_TRY)
    quality = prepare(load_scenario(scenario)).network.graph.edges[0, 1]["quality"]
    acknowledged = (run(scenario).hops["status"] == "ok").mean()
    assert 0.3 < quality < 0.8 and acknowledged == pytest.approx(quality, abs=0.05)


def test_the_reach_of_a_jammer_follows_the_chip():
    beside_sender = {"kind": "constant", "node": 0, "power_dbm": -90 + LOSS_AT_1_M_DB}
    scenario = line(2, 3, jammers=[beside_sender])
    assert "every route is within" in check(scenario)
    assert "out of every jammer's reach" in check(scenario | {"radio": {"chip": "cc2420"}})


def test_the_chip_sets_the_currents_unless_the_scenario_does():
    scenario = line(rounds=5, radio={"chip": "nrf52840", "tx_power_dbm": 4})
    for energy, tx_ma in (({}, 9.6), ({"energy": {"tx_ma": 20}}, 20)):
        source = run(scenario | energy).nodes.iloc[0]
        assert source["tx_mj"] / source["tx_ms"] == pytest.approx(3 * tx_ma / 1000, rel=1e-3)
        assert source["rx_mj"] / source["rx_ms"] == pytest.approx(3 * 4.6 / 1000, rel=1e-3)


def test_half_of_the_cc2420s_frames_arrive_at_the_measured_snr():
    part = load_scenario({"radio": {"chip": "cc2420"}}).radio.part
    half_dbm = part.effective_noise_dbm + phy.snr_for(np.array(0.5), 20)
    assert half_dbm - part.noise_dbm == pytest.approx(4.6, abs=0.3)


def test_check_tells_of_a_power_that_the_chip_lacks_and_of_an_overruled_threshold():
    assert "amplifier" in check(line(radio={"chip": "cc2420", "tx_power_dbm": 1}))
    assert "amplifier" not in check(line(radio={"chip": "cc2420"}))
    with pytest.warns(ResultWarning, match="overrules the cc2420's"):
        check(line(radio={"chip": "cc2420", "cca_threshold_dbm": -96.58}))

"""Links differ by channel, alike on both channel models and in regret's replays."""

from pathlib import Path

import numpy as np
import pytest
from support import data_file, line, run

from ns3_aospr import InputError, Protocol, check
from ns3_aospr.network import phy
from ns3_aospr.network.paths import Paths
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Simulation
from scripts.experiments.hopping import everything_on, probes_of_trace


def k7(rows):
    lines = (f"2018-01-11 16:{at:02}:00,{u},{v},{c},-70,{pdr},100" for at, u, v, c, pdr in rows)
    header = "{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
    Path("trace.k7").write_text(header + "\n".join(lines), "utf-8")
    return {"kind": "k7", "file": "trace.k7"}


def both_ways(minute, channel, pdr):
    return [(minute, "a", "b", channel, pdr), (minute, "b", "a", channel, pdr)]


@pytest.mark.filterwarnings("ignore:topology.file")
@pytest.mark.parametrize("model", ["fast", "stock"])
def test_a_trace_gives_each_channel_its_own_links_at_their_own_times(model):
    rows = [*both_ways(0, 11, 1), *both_ways(1, 26, 0.4), *both_ways(2, 11, 0)]
    scenario = {
        "rounds": 2400,
        "slot_ms": 100,
        "topology": k7(rows),
        "hopping": {"channels": [11, 26]},
        "radio": {"channel_model": model, "min_link_quality": 0.1},
        "mac": {"max_retries": 0},
    }
    hops = run(scenario, router="shortest").hops
    shares = hops.groupby(["channel", hops["start_ms"] >= 120_000])["received"].mean()
    assert shares.tolist() == pytest.approx([1, 0, 0.4, 0.4], abs=0.06)


def test_a_channel_that_the_trace_lacks_is_refused():
    with pytest.raises(InputError, match=r"hopping\.channels.*12"):
        check({"topology": k7(both_ways(0, 11, 1)), "hopping": {"channels": [11, 12]}})


@pytest.mark.slow
def test_each_of_grenobles_channels_delivers_as_measured():
    probes = probes_of_trace(data_file("grenoble.k7.gz"), rounds=16)
    by_channel = probes.groupby("channel")[["received", "pdr"]].mean()
    assert len(by_channel) == 16 and np.ptp(by_channel["pdr"]) > 0.1
    assert (by_channel["received"] - by_channel["pdr"]).abs().max() < 0.05
    assert probes.query("pdr == 0")["received"].mean() < 0.01


@pytest.mark.parametrize("model", ["fast", "stock"])
@pytest.mark.parametrize("router", ["etx", "etx+forwarding=anypath", "flooding"])
def test_the_rssi_is_that_of_the_links_shadowing_on_the_frames_channel(router, model):
    radio = {"shadowing_db": 7, "chip": "nrf52840", "channel_model": model}
    scenario = line(2, 10, rounds=32, radio=radio, hopping={"dwell_ms": 250})
    hops = run(scenario, router=router).hops.query("kind == 'data' and sender == '0' and received")
    radio, places = load_scenario(scenario).radio, np.array([[0, 0, 0], [10.0, 0, 0]])
    expected_dbm = [
        Paths(places, radio.model_copy(update={"channel": channel})).gain_db(0, 1)
        for channel in hops["channel"]
    ]
    assert hops["rssi_dbm"].tolist() == pytest.approx(expected_dbm, abs=0.1)
    assert hops["channel"].nunique() == 16 and np.std(expected_dbm) > 1


def test_a_protocol_reads_a_chips_rssi_as_the_log_has_it():
    class Echo(Protocol):
        def on_packet(self, packet):
            self.node.broadcast(packet=packet)

        def on_frame(self, frame):
            if frame.rssi_dbm == pytest.approx(-76.68, abs=0.02):
                self.node.deliver(frame.packet)

    result = run(line(2, 10, rounds=3, radio={"chip": "cc2420"}), router=Echo)
    assert result.summary["delivered"] == 3 and set(result.hops["rssi_dbm"]) == {-76.68}


def test_only_a_received_frame_has_an_rssi():
    hops = run(line(2, 108, mac={"max_retries": 0}, radio={"min_link_quality": 0.1})).hops
    assert 0 < hops["received"].mean() < 1 and (hops["rssi_dbm"].notna() == hops["received"]).all()
    assert hops["rssi_dbm"].max() == pytest.approx(phy.NOISE_DBM - 0.7, abs=0.1)


def test_a_broadcast_keeps_its_rssi_while_its_relay_waits_in_a_full_queue():
    scenario = {
        "rounds": 10,
        "slot_ms": 1,
        "topology": {"kind": "grid", "rows": 4, "columns": 4, "spacing_m": 40},
        "mac": {"busy_retries": 100, "queue_frames": 100},
        "flows": [{"source": "all", "destination": 0}],
    }
    hops = run(scenario, router="aospr-anypath").hops
    assert hops["queue_ms"].max() > 500 and (hops["rssi_dbm"].notna() == hops["received"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("router", ["etx", "aospr-anypath"])
def test_the_channel_models_agree_with_everything_on(router):
    fast, stock = (
        run(
            everything_on(3, 4), router=router, rounds=300, overrides={"radio.channel_model": model}
        )
        for model in ("fast", "stock")
    )
    for score, share in (("delivery_ratio", 0.04), ("mean_delay_ms", 0.1), ("frames_sent", 0.1)):
        assert fast.summary[score] == pytest.approx(stock.summary[score], rel=share)
    assert fast.nodes["rx_ms"].sum() == pytest.approx(stock.nodes["rx_ms"].sum(), rel=0.1)


def test_the_best_fixed_route_has_no_regret_since_its_replay_meets_the_same_site():
    scenario = everything_on(2, 3) | {"rounds": 60}
    best = run(scenario, router="etx", regret="exhaustive").summary["best_routes"][0]
    again = run(
        scenario, router="fixed", regret="exhaustive", overrides={"flows.0.route": best.split(">")}
    )
    assert again.packets["cost_ms"].nunique() > 10
    assert again.regret["regret_ms"].abs().max() < 1e-3


def test_a_sample_of_the_rounds_meets_the_same_channels_and_fades():
    radio = {"fading_m": 1, "shadowing_db": 5, "coherence_ms": 5000}
    prepared = prepare(load_scenario(line(2, 5, radio=radio, hopping={"dwell_ms": 250})))
    preload([prepared])

    def hops(stretches):
        simulation = Simulation(prepared, stretches)
        simulation.add_flows()
        return simulation.run(lambda share: None).hops[["channel", "rssi_dbm"]].tolist()

    whole = hops(None)
    assert hops([range(70, 100)]) == whole[70:] and len(set(whole)) > 50

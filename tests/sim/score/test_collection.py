"""Many-to-one traffic, and the tables of flows and of nodes."""

from pathlib import Path

import numpy as np
import pytest
from support import line, run

import ns3_aospr
from ns3_aospr import InputError, ResultWarning, check

TO_ZERO = [{"source": "all", "destination": 0}]


@pytest.mark.slow
def test_all_is_a_flow_from_every_other_node_each_at_its_own_time():
    result = run(line(5, 80, rounds=10, slot_ms=1000, flows=TO_ZERO), out="stored")
    page = Path("stored/report.html").read_text("utf-8")
    assert "Who carries the load" in page and "4 → 0" in page
    assert result.packets["sent_ms"][:5].tolist() == [0, 250, 500, 750, 1000]
    assert result.summary["throughput_bps"] == 4 * 20 * 8
    stored = ns3_aospr.load("stored")
    assert stored.scenario.flows[0].source == "all"
    assert stored.flows["source"].tolist() == ["1", "2", "3", "4"]
    assert stored.flows["mean_hops"].tolist() == [1, 2, 3, 4]
    assert stored.flows["throughput_bps"].tolist() == [160] * 4
    assert stored.nodes["packets_relayed"].tolist() == [0, 30, 20, 10, 0]


def test_a_node_that_is_named_all_keeps_its_meaning():
    topology = {"kind": "graph", "edges": [["all", "b"], ["b", 0]]}
    assert run(line(topology=topology, flows=TO_ZERO, rounds=1)).flows["source"].tolist() == ["all"]


def test_all_names_the_nodes_that_it_must_leave_out():
    topology = {"kind": "graph", "edges": [[0, 1], [2, 3]]}
    with pytest.warns(ResultWarning, match="leaves out 2 of the nodes.*: 2, 3"):
        check(line(topology=topology, flows=TO_ZERO))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (line(258, 1), "257 flows, above the limit of 256"),
        (line(3, rounds=6_000_000), "rounds × 2 flows is above the limit"),
        (line(3, 1000), "no node has a route to 0"),
        (line(3, router={"name": "fixed", "route": [1, 0]}), "one route cannot serve"),
    ],
)
def test_all_has_its_limits(scenario, message):
    with pytest.raises(InputError, match=message):
        check(scenario | {"flows": TO_ZERO})


@pytest.mark.parametrize("model", ["fast", "stock"])
def test_times_and_energy_are_those_of_the_frames(model):
    # Node 2 only overhears, and node 3 is out of reach.
    topology = {"kind": "graph", "edges": [[0, 1], [0, 2], [1, 2]], "nodes": [0, 1, 2, 3]}
    scenario = line(topology=topology, flows=[{"source": 0, "destination": 1}])
    energy = {"voltage_v": 2, "tx_ma": 10, "rx_ma": 5, "idle_ma": 1}
    result = run(scenario | {"energy": energy}, overrides={"radio.channel_model": model})
    nodes, data_ms, ack_ms = result.nodes, 100 * 46 * 0.032, 100 * 11 * 0.032
    assert nodes["frames_sent"].tolist() == [100, 0, 0, 0]
    assert nodes["ack_frames"].tolist() == [0, 100, 0, 0]
    assert nodes["tx_ms"].tolist() == pytest.approx([data_ms, ack_ms, 0, 0])
    assert nodes["rx_ms"].tolist() == pytest.approx([ack_ms, data_ms, data_ms + ack_ms, 0])
    assert nodes["idle_ms"][3] == 26_400 and nodes["energy_mj"][3] == pytest.approx(52.8)
    assert nodes["active_mj"][0] == pytest.approx(2 * (10 * data_ms + 5 * ack_ms) / 1000)
    assert result.summary["active_energy_mj"] == pytest.approx(nodes["active_mj"].sum())


def test_the_default_currents_are_a_cc2420s_at_the_scenarios_power():
    for dbm, tx_ma in ((0, 17.4), (-10, 11)):
        node = run(line(rounds=5, radio={"tx_power_dbm": dbm})).nodes.iloc[0]
        currents = [node[f"{state}_mj"] / node[f"{state}_ms"] / 3e-3 for state in ("tx", "rx")]
        assert currents == pytest.approx([tx_ma, 18.8], rel=1e-4)


def test_a_warm_up_is_not_counted():
    result = run(line(3, 80, rounds=8), router="olsr")
    assert result.nodes["frames_sent"].sum() == result.summary["frames_sent"]
    assert result.nodes["tx_ms"].sum() == pytest.approx(result.summary["airtime_ms"])


@pytest.mark.parametrize(
    "keys",
    [
        {"slot_ms": 1500},
        {"slot_ms": 120, "radio": {"fading_m": 1}},
        {"slot_ms": 600, "jammers": [{"kind": "constant", "node": 6, "power_dbm": -12}]},
        {"slot_ms": 600, "jammers": [{"kind": "garbage", "position": [99, 99], "duty": 0.1}]},
    ],
    ids=["quiet", "crowded", "jammed", "garbage"],
)
def test_the_fast_channel_counts_overhearing_as_the_stock_one_does(keys):
    scenario = {"rounds": 60, "flows": TO_ZERO, "router": {"name": "etx"}, **keys}
    fast, stock = (
        run(scenario, overrides={"radio.channel_model": model}).nodes["rx_ms"]
        for model in ("fast", "stock")
    )
    assert fast.sum() == pytest.approx(stock.sum(), rel=0.03)
    assert np.abs(fast - stock).max() < 0.1 * stock.mean()

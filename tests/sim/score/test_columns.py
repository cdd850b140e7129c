"""Every column has the value that its definition gives, under every router."""

import numpy as np
import pytest
from support import line, run

from ns3_aospr.scenario.keys.routers import ROUTERS

EVERY_ROUTER = [*ROUTERS, "etx+forwarding=anypath", "aospr-fast+forwarding=anypath"]
ROUNDS, SLOT_MS, DEADLINE_MS, PAYLOAD_BYTES = 12, 1000, 400, 20


def on_a_line(router, **keys):
    """Three hops, whose nodes hear only their neighbours. The source is down for two rounds."""
    crash = {"kind": "crash", "node": 0, "start_s": 9.5}
    flow = {"source": 0, "destination": 3} | ({"route": [0, 1, 2, 3]} if router == "fixed" else {})
    scenario = {
        "rounds": ROUNDS,
        "slot_ms": SLOT_MS,
        "deadline_ms": DEADLINE_MS,
        "topology": {"kind": "graph", "edges": [[0, 1], [1, 2], [2, 3]]},
        "flows": [flow],
        "failures": [crash],
    }
    return run(scenario | keys, router=router)


def check_packets(result):
    packets, data = result.packets, result.hops.query("kind == 'data'")
    arrived, lost = packets[:10], packets[10:]
    expected = {
        "packet": range(ROUNDS),
        "flow": [0] * ROUNDS,
        "round": range(ROUNDS),
        "source": ["0"] * ROUNDS,
        "destination": ["3"] * ROUNDS,
        "sent_ms": range(0, ROUNDS * SLOT_MS, SLOT_MS),
        "status": ["delivered"] * 10 + ["dropped"] * 2,
        "cost_ms": [*arrived["delay_ms"], DEADLINE_MS, DEADLINE_MS],
        "hops": [3] * 10 + [0] * 2,
        "path": ["0>1>2>3"] * 10 + ["0"] * 2,
        "transmissions": np.bincount(data["packet"], data["transmissions"], ROUNDS),
        "resends": [data.loc[data["packet"] == n, "copy"].max() for n in range(10)] + [0, 0],
    }
    for column, values in expected.items():
        assert packets[column].tolist() == list(values), column
    assert set(arrived["route"]) == {"0>1>2>3"} and (arrived["transmissions"] >= 3).all()
    assert lost["delay_ms"].isna().all() and set(lost["drop_node"]) == {"0"}
    assert set(lost["drop_reason"]) == {"crashed"}
    assert arrived[["drop_node", "drop_reason"]].isna().all(axis=None)

    # A packet arrives as a frame of its last relay ends: after that was queued, and no later than
    # the MAC's confirm.
    last = data.query("sender == '2' and received")
    arrival_ms = (packets["sent_ms"] + packets["delay_ms"])[last["packet"]].to_numpy()
    within = (last["start_ms"] < arrival_ms) & (
        arrival_ms < last["start_ms"] + last["delay_ms"] + 0.001
    )
    assert set(last.loc[within, "packet"]) == set(range(10))
    return {*expected, "route", "delay_ms", "drop_node", "drop_reason"}


def check_flows(result):
    delays_ms = result.packets["delay_ms"].dropna()
    expected = {
        "flow": 0,
        "source": "0",
        "destination": "3",
        "sent": ROUNDS,
        "delivered": 10,
        "delivery_ratio": 10 / ROUNDS,
        "mean_delay_ms": delays_ms.mean(),
        "p95_delay_ms": delays_ms.quantile(0.95),
        "mean_cost_ms": (delays_ms.sum() + 2 * DEADLINE_MS) / ROUNDS,
        "mean_hops": 3,
        "throughput_bps": 10 * PAYLOAD_BYTES * 8 / ROUNDS,
        "longest_outage_s": 2,
    }
    assert result.flows.iloc[0].to_dict() == pytest.approx(expected, abs=1e-5)


def check_nodes(result):
    nodes, summary = result.nodes, result.summary
    run_ms = ROUNDS * SLOT_MS + 1000 + 2 * DEADLINE_MS
    sent = result.hops.groupby("sender", observed=False)["transmissions"].sum().to_numpy()
    assert nodes["node"].tolist() == ["0", "1", "2", "3"]
    passed_on_by_destination = 10 if summary["router"] == "flooding" else 0  # as ns-3 has it
    assert nodes["packets_relayed"].tolist() == [0, 10, 10, passed_on_by_destination]
    assert (nodes["frames_sent"] >= sent).all()
    assert (nodes["frames_sent"] - sent).sum() == summary["control_frames"]
    assert nodes["ack_frames"].sum() == summary["ack_frames"]
    assert nodes["tx_ms"].sum() == pytest.approx(
        summary["airtime_ms"], abs=4
    )  # a frame that began earlier
    assert nodes["off_ms"].tolist() == pytest.approx([run_ms - 9500, 0, 0, 0], abs=5)

    # A node is locked on to its neighbours' frames, unless it is sending, off or locked already.
    offered_ms = np.convolve(nodes["tx_ms"], [1, 0, 1], "same")
    assert (nodes["rx_ms"] <= offered_ms + 1e-3).all() and (nodes["rx_ms"] > offered_ms / 2).all()
    energy = {
        "idle_ms": run_ms - nodes["tx_ms"] - nodes["rx_ms"] - nodes["off_ms"],
        "tx_mj": nodes["tx_ms"] * 17.4 * 3e-3,
        "rx_mj": nodes["rx_ms"] * 18.8 * 3e-3,
        "idle_mj": nodes["idle_ms"] * 18.8 * 3e-3,
        "active_mj": nodes["tx_mj"] + nodes["rx_mj"],
        "energy_mj": nodes["tx_mj"] + nodes["rx_mj"] + nodes["idle_mj"],
    }
    for column, values in energy.items():
        assert nodes[column].tolist() == pytest.approx(values.tolist(), abs=1e-4), column
    counted = ("node", "packets_relayed", "frames_sent", "ack_frames", "tx_ms", "rx_ms", "off_ms")
    return {*counted, *energy}


@pytest.mark.parametrize("router", EVERY_ROUTER)
def test_each_column_on_a_line(router):
    result = on_a_line(router)
    assert check_packets(result) == set(result.packets)
    check_flows(result)
    assert check_nodes(result) == set(result.nodes)


@pytest.mark.parametrize(
    "router", ["etx", "aospr-fast", "etx+forwarding=anypath", "aodv", "rpl", "dsr", "flooding"]
)
def test_retries_and_resends_are_no_hops(router):
    result = run(
        {"rounds": 150, "topology": {"kind": "graph", "edges": [[0, 1, 0.55]]}}, router=router
    )
    arrived = result.packets.query("status != 'dropped'")
    assert len(arrived) > 60 and set(arrived["hops"]) == {1} and set(arrived["path"]) == {"0>1"}
    assert result.flows["mean_hops"].tolist() == [1]


@pytest.mark.parametrize("router", ["aodv", "dsr", "flooding"])
def test_fragments_are_no_hops(router):
    result = run(line(3, 80, rounds=5, payload_bytes=105), router=router)
    arrived = result.packets.query("status == 'delivered'")
    assert set(arrived["hops"]) == {2} and arrived["transmissions"].min() >= 4


@pytest.mark.parametrize("router", ["etx", "aodv", "rpl"])
def test_a_retry_after_a_lost_ack_is_a_duplicate_under_every_router(router):
    deafen_the_source = {"kind": "constant", "node": 0, "power_dbm": -45}
    scenario = line(2, 60, rounds=3, jammers=[deafen_the_source], radio={"cca_threshold_dbm": -60})
    result = run(scenario, router=router, rounds=1)
    assert (result.summary["delivered"], result.summary["duplicates"]) == (1, 3)


def test_the_path_is_where_the_packet_went_and_the_route_what_was_chosen():
    edges = [[0, 1], [1, 3], [0, 2, 0.97], [2, 3, 0.97], [1, 2]]
    scenario = {
        "rounds": 10,
        "topology": {"kind": "graph", "edges": edges},
        "flows": [{"source": 0, "destination": 3}],
        "jammers": [{"kind": "constant", "node": 1, "power_dbm": -40}],
    }
    packets = run(scenario, router="etx+forwarding=anypath").packets
    assert set(packets["route"]) == {"0>1>3"} and set(packets["path"]) == {"0>2>3"}

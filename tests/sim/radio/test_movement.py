"""Nodes that move: by a file, and by random waypoint."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, delivered, line, python, run

import ns3_aospr
from ns3_aospr import InputError, ResultWarning, check

WANDERING = {
    "rounds": 40,
    "topology": {"kind": "grid", "rows": 3, "columns": 3, "spacing_m": 50},
    "mobility": {"kind": "waypoint", "speed_mps": [10, 20], "pause_s": 1},
}


def moving(places, *orders, **keys):
    """`orders` are of a time, a node, x, y and a speed."""
    lines = [
        f"$node_({node}) set {axis}_ {value}"
        for node, place in enumerate(places)
        for axis, value in zip("XY", place, strict=True)
    ]
    lines += [f'$ns_ at {t} "$node_({node}) setdest {x} {y} {v}"' for t, node, x, y, v in orders]
    Path("moves.tcl").write_text("\n".join(lines))
    return line(topology={"kind": "ns2", "file": "moves.tcl"}, **keys)


@pytest.mark.slow
def test_places_agree_with_ns3s_own_reader():
    rng = np.random.default_rng(1)
    orders = [(3 * n, n % 3, *rng.uniform(0, 200, 2), rng.choice([0, 5, 40])) for n in range(60)]
    moving([(0, 0), (50, 0), (9, 80)], *orders)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = python("-m", "scripts.experiments.ns2_positions", "moves.tcl", env=environment)
    assert float(done.stdout.split("|")[-2]) < 1e-5, done.stderr


@pytest.mark.filterwarnings("ignore:.*the movements end after")
@pytest.mark.parametrize("router", ["shortest", "flooding"])
def test_time_0_is_the_first_packet_whatever_the_warm_up(router):
    result = run(moving([(0, 0), (20, 0)], (9.9, 1, 5000, 0, 1e5)), router=router)
    assert result.packets.query("status == 'delivered'")["round"].tolist() == [*range(40)]
    assert result.network["waypoints"] == {
        "1": [[0, 20, 0, 0], [9.9, 20, 0, 0], [9.9498, 5000, 0, 0]]
    }


@pytest.mark.filterwarnings("ignore:.*the movements end after")
@pytest.mark.parametrize("router", ["aospr-fast", "aodv", "olsr", "dsr", "zigbee"])
def test_a_relay_that_arrives_takes_over_from_one_that_leaves(router):
    # Node 2 starts near enough to node 0 to join a Zigbee network.
    places = [(0, 0), (70, 0), (-70, 0), (140, 0)]
    orders = (10, 1, 70, 900, 30), (5, 2, 70, 0, 30)
    result = run(moving(places, *orders, rounds=400), router=router)
    assert delivered(result, last=0.25) > 0.95
    assert set(result.packets["route"][-20:]) == {"0>2>3"}


@pytest.mark.filterwarnings("ignore:.*the movements end after")
def test_ends_that_meet_once_keep_their_long_routes():
    places = [(80 * node, 0) for node in range(7)]
    assert "of 1 to 6 hops" in check(moving(places, (20, 6, 0, 10, 200)))


def test_the_seed_alone_decides_the_movement():
    def ways(**options):
        return run(WANDERING, **options).network["waypoints"]

    first = ways(router="etx")
    assert first == ways(router="flooding") != ways(router="etx", seed=2)
    assert ways(rounds=80)["4"][:2] == first["4"][:2]
    legs = np.diff(np.array(first["0"]), axis=0)
    speeds = np.linalg.norm(legs[:, 1:], axis=1) / legs[:, 0]
    assert ((speeds[::2] >= 10) & (speeds[::2] <= 20)).all() and not speeds[1::2].any()
    assert np.vstack(list(first.values()))[:, 1:].max() <= 100


def test_a_studys_run_and_its_replays_move_as_a_single_run_with_that_seed():
    study = ns3_aospr.compare(WANDERING, routers=["etx"], seeds=2, out="study", plots=False)
    stored = ns3_aospr.load(study.folder / study.runs["folder"][1])
    alone = run(WANDERING, router="etx", seed=2, regret="screened")
    assert stored.network == alone.network and stored.summary == alone.summary


def test_a_jammer_at_a_node_goes_with_it():
    jammers = [{"kind": "constant", "node": 2, "power_dbm": 10}]
    flows = [{"source": 0, "destination": 1}]
    orders = (9.9, 2, 61, 0, 1e5), (25, 2, 61, 0, 0)
    scenario = moving([(0, 0), (60, 0), (5000, 0)], *orders, jammers=jammers, flows=flows)
    result = run(scenario)
    assert delivered(result) == 0.4 and result.summary["warnings"] == []


def test_a_jammer_that_a_node_comes_to_draws_no_warning():
    jammers = [{"kind": "constant", "position": [2000, 0], "power_dbm": -20}]
    scenario = moving([(0, 0), (60, 0)], (1, 1, 2000, 0, 200), (25, 1, 2000, 0, 0), jammers=jammers)
    assert run(scenario).summary["warnings"] == []


@pytest.mark.parametrize("router", ["random", "flooding"])
def test_the_fast_and_the_stock_channel_agree_under_movement(router):
    keys = {"topology.spacing_m": 140, "rounds": 800, "router.name": router}
    fast, stock = (
        run(WANDERING, overrides=keys | {"radio.channel_model": m}) for m in ("fast", "stock")
    )
    assert 0.1 < delivered(stock) < 0.99
    assert delivered(fast) == pytest.approx(delivered(stock), abs=0.03)
    assert fast.nodes["rx_ms"].tolist() == pytest.approx(stock.nodes["rx_ms"].tolist(), rel=0.06)


def test_a_file_of_one_node_needs_a_standing_one():
    scenario = moving([(0, 0)], (0, 0, 50, 0, 1))
    with pytest.raises(InputError, match=r"only one node; add more with topology\.standing"):
        check(scenario)
    assert delivered(run(scenario, overrides={"topology.standing": [[10, 10]]})) == 1


def test_movement_that_comes_too_late_draws_a_warning():
    with pytest.warns(ResultWarning, match="no node moves before the run ends"):
        check(moving([(0, 0), (9, 0)], (100, 0, 50, 0, 1)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"topology": {"kind": "graph", "edges": [[0, 1]]}}, "measured links have no geometry"),
        ({"topology": {"kind": "ns2", "file": "moves.tcl"}}, "moves the nodes already"),
        ({"mobility.nodes": [9]}, "mobility.nodes: unknown node 9"),
        ({"mobility.speed_mps": [2, 1]}, r"should be \[least, greatest\]"),
        ({"mobility.speed_mps": 0}, "mobility.speed_mps: is 0"),
    ],
)
def test_movement_that_cannot_be_is_refused(keys, message):
    moving([(0, 0), (9, 0)])
    with pytest.raises(InputError, match=message):
        check(WANDERING, overrides=keys)


@pytest.mark.filterwarnings("ignore:.*the movements end after")
@pytest.mark.parametrize("second_sender", [1, 2], ids=["the-receiver-sends", "a-neighbour-sends"])
@pytest.mark.parametrize("channel_model", ["fast", "stock"])
def test_a_node_that_comes_into_reach_during_a_frame_has_missed_it(channel_model, second_sender):
    # Node 0's frame is on the air from 0.3 ms. Node 1 arrives at 1 ms, and wakes before 2 ms.
    scenario = moving(
        [(0, 0), (1000, 0), (160, 0), (150, 20)],
        (0, 1, 65, 0, 1e6),
        rounds=1,
        slot_ms=3,
        flows=[{"source": 0, "destination": 1}, {"source": second_sender, "destination": 3}],
        radio={"channel_model": channel_model, "cca_threshold_dbm": -60},
        mac={"min_backoff_exponent": 0},
        router={"name": "flooding", "warmup_s": 1},
    )
    assert run(scenario).packets["status"][0] != "delivered"

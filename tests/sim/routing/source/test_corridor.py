"""Corridor forwarding, `gradient` and `aospr-corridor` on the real MAC."""

from pathlib import Path

import numpy as np
import pytest
from support import delivered, line, run, tshark

import ns3_aospr
from ns3_aospr import Choice, Learner

WIDTHS = ("narrow", "medium", "wide", "flood")
RING = [[0, 1], [1, 2], [0, 5], [5, 4], [4, 3], [3, 2]]


def field(**keys):
    """A flow along the middle row of 5 by 7 nodes."""
    return {
        "rounds": 150,
        "topology": {"kind": "grid", "rows": 5, "columns": 7, "spacing_m": 65},
        "flows": [{"source": 14, "destination": 20}],
        **keys,
    }


def graph(edges, destination, jammed=None, **keys):
    jammers = [] if jammed is None else [{"kind": "constant", "node": jammed, "power_dbm": -40}]
    return {
        "rounds": 100,
        "topology": {"kind": "graph", "edges": edges},
        "flows": [{"source": 0, "destination": destination}],
        "jammers": jammers,
        **keys,
    }


def airtime(result):
    return result.summary["airtime_per_delivered_ms"]


def cost(result):
    return result.summary["mean_cost_ms"]


def test_a_wider_corridor_takes_more_airtime():
    results = [run(field(), router=f"etx+forwarding=corridor+width={width}") for width in WIDTHS]
    narrow, medium, wide, flood = map(airtime, results)
    assert min(map(delivered, results)) > 0.97 and narrow < medium < wide < flood / 1.1


def test_more_copies_take_more_airtime():
    one, two = (run(field(), router=f"gradient+copies={copies}") for copies in (1, 2))
    assert airtime(one) < 0.9 * airtime(two)


def test_gradient_sends_no_report_and_beats_flooding_in_airtime():
    gradient, flooding = (run(field(), router=name) for name in ("gradient", "flooding"))
    assert gradient.summary["report_frames"] == 0 and delivered(gradient) > 0.98
    assert airtime(gradient) < 0.8 * airtime(flooding)


@pytest.mark.parametrize("width", WIDTHS)
def test_a_stuck_packet_widens_until_it_gets_round_a_hole(width):
    result = run(graph(RING, 2, jammed=1), router=f"etx+forwarding=corridor+width={width}")
    assert delivered(result) > 0.95
    assert set(result.packets["path"].dropna()) == {"0>5>4>3>2"}


def test_the_router_moves_its_route_off_a_jammed_node():
    edges = [[0, 1], [1, 2], [2, 3], [3, 4], [0, 5], [5, 6], [6, 7], [7, 8], [8, 4]]
    learner, fixed = (
        run(graph(edges, 4, jammed=1), router=f"aospr-corridor+width=narrow+learns_route={learns}")
        for learns in ("true", "false")
    )
    assert learner.packets["route"].iloc[-1] == "0>5>6>7>8>4"
    assert cost(learner) < 0.8 * cost(fixed)


def test_a_higher_price_buys_less_airtime():
    free, dear = (run(field(), router=f"aospr-corridor+airtime_price={p}") for p in (0, 5))
    assert airtime(dear) < 0.85 * airtime(free)


def test_a_source_that_hears_nothing_floods():
    """A flood follows no route, so its packets list their paths."""
    result = run(graph([[0, 1], [1, 2]], 2, jammed=2, rounds=30), router="aospr-corridor")
    assert result.summary["drops"] == {"no_taker": 30}
    assert result.packets["route"][0] == "0>1>2" and set(result.packets["route"][10:]) == {"0>1"}
    assert "no node further on" in ns3_aospr.trace(result, 0)


@pytest.mark.slow
def test_under_load_the_router_is_cheaper_than_gradient():
    flows = [{"source": source, "destination": 20} for source in (0, 1, 7, 14, 21, 28, 29)]
    scenario = field(flows=flows, slot_ms=100, rounds=80)
    ours, gradient = (run(scenario, router=name) for name in ("aospr-corridor", "gradient"))
    assert cost(ours) < 0.8 * cost(gradient) and airtime(ours) < 0.7 * airtime(gradient)


@pytest.mark.slow
def test_beacons_keep_the_heights_true_while_nodes_move():
    router = "aospr-corridor+width=narrow"
    scenario = {
        "rounds": 600,
        "topology": {"kind": "random", "nodes": 50, "width_m": 450, "height_m": 200, "seed": 2},
        "mobility": {"speed_mps": [4, 8]},
    }
    renewed, stale = (run(scenario, router=router + keys) for keys in ("", "+beacon_s=3600"))
    assert delivered(renewed) > 0.97 and cost(renewed) < 0.9 * cost(stale)


@pytest.mark.parametrize("router", ["gradient", "aospr-corridor"])
def test_a_forging_relay_swallows_some_packets_and_is_blamed(router):
    failures = [{"kind": "drop", "node": 1, "forges": True}]
    result = run(graph([[0, 1], [1, 2]], 2, failures=failures, rounds=20), router=router)
    assert result.summary["drops"] == {"discarded": 20}
    assert set(result.packets["drop_node"]) == {"1"}


class Sparing(Learner):
    sent = 0

    def choose(self):
        self.sent += 1
        route = self.routes.cheapest(1 / self.routes.quality)
        return Choice(route, width="narrow", asks_for_report=self.sent % 10 == 0)

    def update(self, choice, report):
        with Path("heard.txt").open("a") as file:
            file.writelines(f"{1000 * loss}\n" for _, loss in report.trip.packets)


@pytest.mark.parametrize(("nodes", "payload_bytes"), [(5, 20), (54, 1)])
def test_a_report_gives_the_true_delay_of_packets_that_did_not_ask(nodes, payload_bytes):
    """On the long line, a packet takes more than a turn of the report's clock."""
    keys = {"router.forwarding": "corridor", "payload_bytes": payload_bytes, "rounds": 50}
    keys |= {"mac.min_backoff_exponent": 4, "deadline_ms": 1000, "slot_ms": 2000}
    delays_ms = run(line(nodes, 70), router=Sparing, overrides=keys).packets["delay_ms"]
    errors_ms = delays_ms - np.loadtxt("heard.txt")
    assert errors_ms.std() < 1 and abs(errors_ms.mean()) < 0.25 * delays_ms.mean()
    assert (delays_ms.max() > 256) == (nodes > 5)


@pytest.mark.parametrize("router", ["aospr", "aospr-mp", "aospr-cp", "random", "thompson"])
def test_any_source_router_can_use_it(router):
    keys = {"router.forwarding": "corridor"}
    assert delivered(run("multi-source", router=router, rounds=30, overrides=keys)) > 0.8


@pytest.mark.parametrize("router", ["gradient", "aospr-corridor"])
def test_an_overloaded_network_accounts_for_every_packet(router):
    keys = {"slot_ms": 2, "mac.queue_frames": 2, "mac.min_backoff_exponent": 0}
    summary = run("stochastic", router=router, rounds=400, overrides=keys).summary
    assert 0 < summary["delivered"] < 400
    assert summary["delivered"] + summary["late"] + sum(summary["drops"].values()) == 400


@pytest.mark.slow
def test_tshark_reads_every_form_of_frame(tmp_path):
    scenario = graph(RING, 2, jammed=1, rounds=40)
    result = run(scenario, router="aospr-corridor+width=narrow", pcap=True, out="run")
    address = dict(zip(result.network["nodes"], result.network["addresses"], strict=True))
    names = ["form", "kind", "source", "waypoint", "holder", "retry", "payload"]
    fields = ["_ws.lua.error", *(f"aospr.{name}" for name in names)]
    errors, forms, kinds, sources, waypoints, holders, retries, payloads = zip(
        *tshark(tmp_path / "run/pcap", fields), strict=True
    )
    assert set(errors) == {""} and set(forms) == {"0", "1", "2"} and "1" in retries
    assert set(sources) == {address["0"]}
    data = [row for row, kind in enumerate(kinds) if kind == "0"]
    assert {waypoints[row].split(",")[-1] for row in data} == {address["2"]}
    assert {len(payloads[row]) for row in data} == {2 * result.scenario.payload_bytes}
    reported = {holders[row] for row, kind in enumerate(kinds) if kind == "2"}
    assert reported == {",".join(address[node] for node in "0543")}

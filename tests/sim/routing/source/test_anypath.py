"""Anypath forwarding on the real MAC."""

import math

import networkx as nx
import numpy as np
import pytest
from support import delivered, line, run

import ns3_aospr
from ns3_aospr import Choice, Learner, RouteDag
from ns3_aospr.learning.ours.backups import BackupForwarders
from ns3_aospr.sim.routing.source.anypath.flow import AnypathFlow

ANYPATH = {"router.forwarding": "anypath"}


def jammed(edges, destination, node=1, **keys):
    """A flow from node 0, with a jammer that deafens one node."""
    return {
        "rounds": 150,
        "topology": {"kind": "graph", "edges": edges},
        "flows": [{"source": 0, "destination": destination}],
        "jammers": [{"kind": "constant", "node": node, "power_dbm": -40}],
        **keys,
    }


DIAMOND = [[0, 1], [1, 3], [0, 2, 0.97], [2, 3, 0.97], [1, 2]]


def test_a_backup_rescues_a_jammed_hop_and_the_trace_shows_it():
    scenario = jammed(DIAMOND, 3)
    strict, rescued = (run(scenario, router="etx", overrides=keys) for keys in ({}, ANYPATH))
    assert (delivered(strict), delivered(rescued)) == (0, 1)
    assert set(rescued.packets["route"]) == {"0>1>3"}
    assert set(rescued.hops["receiver"].dropna()) == {"2", "3"}
    assert "0 → 2" in (story := ns3_aospr.trace(rescued, 0)) and "a backup forwarder" in story


def test_a_backup_stands_down_when_the_hops_own_node_goes_on():
    result = run(jammed(DIAMOND, 3, jammers=[]), router="etx+forwarding=anypath")
    withdrawn = result.hops[result.hops["status"] == "withdrawn"]
    assert len(withdrawn) > 20 and not withdrawn["transmissions"].any()
    assert result.summary["data_frames"] < 2.4 * 150 and delivered(result) == 1
    assert set(result.packets["hops"]) == {2}


class Means(Learner):
    def __init__(self, routes, rng):
        super().__init__(routes, rng)
        self.losses = 0.015 / routes.quality

    def choose(self):
        return Choice(self.routes.cheapest(self.losses))

    def update(self, choice, report):
        for link, loss in zip(report.links, report.losses, strict=True):
            if not math.isnan(loss):
                self.losses[link] += 0.1 * (loss - self.losses[link])


@pytest.mark.parametrize("router", ["aospr-anypath", "aospr-fast", Means])
def test_a_learner_leaves_a_jammed_node_although_no_packet_is_lost(router):
    result = run(jammed(DIAMOND, 3), router=router, overrides=ANYPATH)
    assert delivered(result) == 1 and result.packets["route"][0] == "0>1>3"
    assert (result.packets["route"][-50:] == "0>2>3").mean() > 0.9


def test_a_detour_goes_round_a_hole_that_no_backup_covers():
    ring = [[0, 1], [1, 2], [0, 5], [5, 4], [4, 3], [3, 2]]
    fixed, learner = (
        run(jammed(ring, 2), router=name, overrides=ANYPATH) for name in ("etx", "aospr-guarded")
    )
    assert delivered(fixed) > 0.95 and delivered(learner) > 0.95
    assert learner.packets["route"].iloc[-1] == "0>5>4>3>2"
    assert learner.summary["mean_cost_ms"] < 0.7 * fixed.summary["mean_cost_ms"]


def test_a_packet_that_nobody_takes_on_says_so():
    result = run(jammed([[0, 1], [1, 2]], 2, node=2, rounds=5), router="aospr-anypath")
    assert result.summary["drops"] == {"no_taker": 5} and result.summary["report_frames"] >= 5
    assert "no node further on" in ns3_aospr.trace(result, 0)


def test_copies_from_backups_that_cannot_hear_each_other_count_as_duplicates():
    hidden = [[0, 1], [1, 3], [0, 2], [2, 3]]
    result = run(jammed(hidden, 3, jammers=[]), router="etx+forwarding=anypath")
    assert result.summary["delivered"] == 150 and result.summary["duplicates"] > 5


@pytest.mark.parametrize(("feedback", "most"), [("inband", 80), ("ideal", 0)])
def test_reports_thin_out_while_all_is_well(feedback, most):
    result = run(line(3, 70, rounds=300), router=f"aospr-anypath+feedback={feedback}")
    assert delivered(result) == 1 and most / 4 <= result.summary["report_frames"] <= most


def test_the_longest_route_of_the_largest_payload_fits_with_fewer_backups():
    grid = {"rows": 3, "columns": 6, "spacing_m": 70}
    scenario = {"rounds": 20, "payload_bytes": 99, "topology": grid}
    scenario["flows"] = [{"source": 6, "destination": 11}]
    assert delivered(run(scenario, router="aospr-anypath")) == 1


@pytest.mark.parametrize("router", ["aospr-mp", "aospr-cp", "random", "thompson+resend=2+batch=3"])
def test_any_source_router_can_use_it(router):
    result = run("multi-source", router=router, rounds=30, overrides=ANYPATH)
    assert delivered(result) > 0.8 and result.summary["control_frames"] > 0


def test_an_overloaded_network_accounts_for_every_packet():
    keys = {"slot_ms": 2, "mac.queue_frames": 2, "mac.min_backoff_exponent": 0}
    summary = run("stochastic", router="aospr-anypath", rounds=400, overrides=keys).summary
    assert (
        0
        < summary["delivered"]
        < 400
        == summary["delivered"] + summary["late"] + sum(summary["drops"].values())
    )


def test_a_report_says_where_the_packet_really_went():
    graph = nx.Graph([(0, 1), (1, 2), (2, 3), (0, 4), (4, 2)])
    nx.set_edge_attributes(graph, 1.0, "quality")
    routes = RouteDag([(0, 1), (1, 2), (2, 3)], 0, 3)
    flow = AnypathFlow(routes, BackupForwarders(graph), room=9, attempt_ms=10)
    three_ms, failed = 32, 255  # the places are 3: 0, 2: 1, 1: 2, its backup 4: 3, the source: 4

    def read(*way, delivered=True):
        return flow.read((0, 1, 2), bytes(np.ravel(way[::-1]).tolist()), delivered)

    assert read((4, three_ms), (2, three_ms), (1, three_ms)) == [3, 3, 3]
    assert read((4, three_ms), (3, three_ms), (1, three_ms)) == [8, 3, 3]
    assert read((4, three_ms), (1, three_ms)) == [1.5, 1.5, 3]
    stuck = read((4, three_ms), (2, failed), delivered=False)
    assert stuck[:2] == [3, math.inf] and math.isnan(stuck[2])


@pytest.mark.parametrize("kind", ["drop", "crash"])
def test_a_backup_takes_over_from_a_failed_relay_until_it_comes_back(kind):
    failures = [{"kind": kind, "node": 1, "start_s": 5.004, "stop_s": 20}]
    result = run(jammed(DIAMOND, 3, jammers=[], failures=failures), router="etx+forwarding=anypath")
    first_hops = result.hops[result.hops["sender"] == "0"].groupby("packet")["receiver"].first()
    assert delivered(result) > 0.98 and set(first_hops[25:78]) == {"2"}
    assert (first_hops[85:] == "1").mean() > 0.7


def test_no_report_gives_a_hop_no_time():
    class Watching(Means):
        def update(self, choice, report):
            assert 0 not in report.losses
            super().update(choice, report)

    run("crowded", router=Watching, rounds=150, overrides=ANYPATH | {"router.feedback": "ideal"})


def test_a_choice_that_asks_for_no_report_leaves_the_next_report_due():
    class Alternating(Means):
        asks = False

        def choose(self):
            self.asks = not self.asks
            return Choice(super().choose().route, asks_for_report=self.asks)

    def reported(learner, rounds):
        hops = run(line(3, 70, rounds=rounds), router=learner, overrides=ANYPATH).hops
        return hops.query("kind == 'report'")["packet"].unique()

    assert reported(Alternating, 120).tolist() == (2 * reported(Means, 60)).tolist()

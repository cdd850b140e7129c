"""Nodes that crash, and relays that acknowledge and discard."""

import pytest
from support import delivered, line, run

from ns3_aospr import Choice, InputError, Learner, ResultWarning, check
from ns3_aospr.report.text.trace import trace_packet
from ns3_aospr.scenario.keys.routers import ROUTERS

GRID = {"topology": {"kind": "grid", "rows": 3, "columns": 3}}


def chain(*failures, nodes=3, **keys):
    """Only neighbours hear each other, so every packet needs every relay."""
    return line(nodes, 80, failures=list(failures), **keys)


def crash(node, start_s, stop_s=None):
    return {"kind": "crash", "node": node, "start_s": start_s, "stop_s": stop_s}


def losses(result):
    lost = result.packets.query("status == 'dropped'")
    return set(zip(lost["drop_node"], lost["drop_reason"], strict=True))


@pytest.mark.parametrize("node", [0, 1, 2])
def test_a_node_is_deaf_and_dumb_for_just_the_time_that_it_is_down(node):
    result = run(chain(crash(node, 5, 10)))
    assert result.packets.query("status != 'delivered'")["round"].tolist() == [*range(20, 40)]
    assert losses(result) == {(str(node), "crashed")}
    assert result.nodes["off_ms"][node] == pytest.approx(5000, abs=1)
    assert result.hops.query(f"sender == '{node}' and 5000 <= start_ms < 10000").empty
    assert f"Dropped at {node} (crashed)" in trace_packet(result, 20)
    stored = {
        "kind": "crash",
        "node": str(node),
        "start_s": 5,
        "stop_s": 10,
        "probability": 1,
        "forges": False,
    }
    assert result.network["failures"] == [stored]


@pytest.mark.parametrize("model", ["fast", "stock"])
@pytest.mark.parametrize("feedback", ["inband", "ideal"])
def test_a_crash_may_come_at_any_point_of_a_busy_macs_work(model, feedback):
    lengths_s = [1e-5, 1e-3, 0.02]
    failures = [crash(n % 3, n * 0.01313, n * 0.01313 + lengths_s[n // 3 % 3]) for n in range(300)]
    router = {"name": "aospr-fast", "feedback": feedback}
    scenario = chain(*failures, rounds=800, slot_ms=6, router=router)
    result = run(scenario | {"radio": {"fading_m": 0, "channel_model": model}})
    assert (result.hops["status"] == "crashed").sum() > 100
    assert not (result.hops["status"] == "in_flight").any()
    assert result.hops.query("start_ms > 4500")["received"].sum() > 20


def test_a_source_comes_back_with_a_new_learner():
    class Counting(Learner):
        """Takes the direct link for its first five packets."""

        sent = 0

        def choose(self):
            self.sent += 1
            return Choice(sorted(self.routes, key=len)[self.sent > 5])

    hops = run(line(3, rounds=30, failures=[crash(0, 2.5, 5)]), router=Counting).packets["hops"]
    assert hops.tolist() == [1] * 5 + [2] * 5 + [0] * 10 + [1] * 5 + [2] * 5


@pytest.mark.parametrize("router", [name for name, kind in ROUTERS.items() if kind.builtin])
def test_a_built_in_router_comes_back_empty_and_recovers(router):
    # The crashes fall between two packets, so only what the nodes forget can have an effect.
    crashes = [crash(node, 10.2, 10.9) for node in (0, 1, 2)]
    result, calm = (
        run(chain(*own, nodes=4, rounds=150, slot_ms=1000), router=router) for own in (crashes, [])
    )
    assert delivered(result, last=0.2) > 0.9
    if router != "flooding":  # it has no routes to forget
        costs = [each.packets["cost_ms"][11:14].max() for each in (result, calm)]
        assert (
            costs[0] > 1.5 * costs[1]
            or result.summary["control_frames"] > calm.summary["control_frames"]
        )


@pytest.mark.parametrize("router", [name for name, kind in ROUTERS.items() if kind.builtin])
def test_a_built_in_routers_losses_name_the_failing_node(router):
    failures = {"kind": "drop", "node": 1, "start_s": 1, "stop_s": 1.2}, crash(0, 5, 5.2)
    packets = run(chain(*failures, rounds=24), router=router).packets
    assert packets.loc[20, ["drop_node", "drop_reason"]].tolist() == ["0", "crashed"]
    if router not in ("flooding", "dsr"):  # DSR's own acknowledgements have it sent again
        assert packets.loc[4, ["drop_node", "drop_reason"]].tolist() == ["1", "discarded"]


def test_ripng_outlives_a_loop_among_relays_that_have_no_prefix():
    topology = {"kind": "grid", "rows": 5, "columns": 5, "spacing_m": 70}
    flows = [{"source": 0, "destination": 4}]
    scenario = line(topology=topology, flows=flows, failures=[crash(4, 1)], rounds=300)
    assert run(scenario, router="ripng").packets["hops"].max() > 60


def test_flows_that_share_measurements_outlive_a_crash_of_one_source():
    flows = [{"source": 0, "destination": 8}, {"source": 1, "destination": 8}]
    result = run(
        GRID | {"flows": flows, "failures": [crash(1, 2, 4)]}, router="aospr-cp", rounds=60
    )
    assert delivered(result, last=0.5) > 0.8


@pytest.mark.parametrize("router", ["shortest", "aospr", "aodv", "flooding"])
def test_a_relay_discards_the_same_packets_under_every_router(router):
    drop = {"kind": "drop", "node": 1, "probability": 0.3, "start_s": 10, "stop_s": 60}
    result, plain = (run(chain(drop, rounds=300), router=name) for name in (router, "etx"))
    lost = result.packets.query("status == 'dropped'")["round"]
    assert lost.tolist() == plain.packets.query("status == 'dropped'")["round"].tolist()
    assert 45 < len(lost) < 75 and lost.between(40, 239).all()
    assert losses(result) == {("0", "flood_died") if router == "flooding" else ("1", "discarded")}


def test_a_black_hole_still_acknowledges_and_sends_and_receives_its_own():
    flows = [{"source": a, "destination": b} for a, b in ((0, 2), (1, 2), (0, 1))]
    result = run(chain({"kind": "drop", "node": 1}, flows=flows))
    assert result.flows["delivery_ratio"].tolist() == [0, 1, 1]
    assert set(result.hops["status"]) == {"ok"}


@pytest.mark.parametrize("feedback", ["inband", "ideal"])
@pytest.mark.parametrize("node", [5, 10])
def test_a_black_hole_does_not_fool_the_fast_learner_for_long(feedback, node):
    scenario = {"rounds": 600, "failures": [{"kind": "drop", "node": node, "start_s": 25}]}
    result = run(scenario, router=f"aospr-fast+feedback={feedback}")
    assert result.packets["route"][:100].str.contains(f">{node}>").mean() > 0.2
    assert delivered(result, last=1 / 3) >= 0.95


@pytest.mark.parametrize("kind", ["crash", "drop"])
def test_the_best_fixed_route_goes_round_a_failing_node(kind):
    scenario = GRID | {"rounds": 200, "failures": [{"kind": kind, "node": 4, "start_s": 10}]}
    result = run(scenario, router="shortest", regret="screened")
    assert "4" not in result.summary["best_routes"][0] and result.summary["regret_ms"] > 20_000


def test_crashes_that_overlap_are_one():
    failures = run(chain(crash(1, 3, 4), crash(1, 1, 3), crash(1, 2, 2.5))).network["failures"]
    assert [(each["start_s"], each["stop_s"]) for each in failures] == [(1, 4)]


@pytest.mark.parametrize(
    ("failures", "message"),
    [
        ([{"kind": "crash"}], "failures.0: give either node or nodes"),
        ([{"kind": "burn", "node": 1}], "failures.0.kind: is 'burn', but should be 'crash' or"),
        ([crash(7, 1)], "failures.0.node: unknown node"),
        ([crash(1, 2, 2)], "stop_s must be after start_s"),
        ([crash(1, 2) | {"probability": 0.5}], "probability is only for"),
        ([{"kind": "drop", "node": 1}] * 2, "failures.1: another failure has node 1"),
    ],
)
def test_a_wrong_failure_is_refused(failures, message):
    with pytest.raises(InputError, match=message):
        check(chain(*failures))


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (crash(1, 25), "starts after the run"),
        ({"kind": "drop", "nodes": [1, 2]}, "no effect on node 2, which relays nothing"),
        ({"kind": "drop", "node": 1, "probability": 0}, "its probability is 0"),
    ],
)
def test_a_failure_that_can_do_nothing_draws_a_warning(failure, message):
    with pytest.warns(ResultWarning, match=message):
        check(chain(failure))


@pytest.mark.parametrize("router", ["etx+forwarding=anypath", "dsr"])
def test_a_black_hole_that_forges_fools_a_protocols_own_acknowledgements(router):
    edges = [[0, 1], [1, 3], [0, 2, 0.97], [2, 4], [4, 3], [1, 2]]

    def outcome(forges):
        hole = {"kind": "drop", "node": 1, "start_s": 2.4, "forges": forges}
        flows = [{"source": 0, "destination": 3}]
        scenario = {"topology": {"kind": "graph", "edges": edges}, "flows": flows}
        return run(scenario | {"rounds": 40, "failures": [hole]}, router=router)

    honest, forging = outcome(False), outcome(True)
    assert delivered(honest, last=0.5) > 0.8 and delivered(forging, last=0.5) < 0.3
    assert ("1", "discarded") in losses(forging)


def test_only_a_relay_that_drops_can_forge():
    with pytest.raises(InputError, match='forges is only for kind = "drop"'):
        check(chain(crash(1, 5) | {"forges": True}))

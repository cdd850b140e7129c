from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import aospr, line, run

import ns3_aospr
from ns3_aospr import InputError, ResultWarning
from ns3_aospr.report.plots.binned import binned, crossings
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim import simulation
from ns3_aospr.sim.native.declarations import enumeration
from ns3_aospr.sim.native.loader import native
from ns3_aospr.sim.score.totals.counts import DelayCounts
from ns3_aospr.study.regret import search
from ns3_aospr.study.running.isolation import run_isolated

HARSH = {
    "topology": {"rows": 3, "columns": 3},
    "flows": [{"source": 0, "destination": 8}, {"source": 6, "destination": 2}],
    "slot_ms": 100,
    "deadline_ms": 25,
    "jammers": [{"kind": "periodic", "node": 4, "period_ms": 23_000}],
    "failures": [
        {"kind": "crash", "node": 6, "start_s": 10, "stop_s": 55},
        {"kind": "drop", "nodes": [1, 3, 5, 7], "probability": 0.2},
    ],
}


def forget_after(monkeypatch, life_ms):
    """So that a short run is scored in many parts."""
    monkeypatch.setattr(simulation, "packet_life_ms", lambda scenario: life_ms)
    monkeypatch.setattr(simulation, "_BATCH_PACKETS", 10)


def in_a_process(task):
    return next(run_isolated([(None, task)], 1, 120, lambda key, share: None))[1]


@pytest.mark.parametrize("router", ["aospr-fast", "aospr-anypath", "aospr-up", "rpl", "flooding"])
def test_the_scores_and_the_curves_are_those_of_full_records(monkeypatch, router):
    forget_after(monkeypatch, 5000)
    options = {
        "router": router,
        "rounds": 610,
        "regret": "screened" if "fast" in router else "none",
    }
    full, brief = (ns3_aospr.run(HARSH, records=kind, **options) for kind in ("full", "summary"))
    assert brief.packets is brief.hops is brief.jammers is None
    assert brief.summary == full.summary and full.summary["late"] and len(full.summary["drops"]) > 1
    pd.testing.assert_frame_equal(brief.flows, full.flows)
    pd.testing.assert_frame_equal(brief.nodes, full.nodes)
    pd.testing.assert_frame_equal(brief.curves, binned(full).curves)
    pd.testing.assert_frame_equal(brief.delays, binned(full).delays)
    assert crossings(brief).to_dict() == crossings(full).to_dict()
    on_time = full.packets[full.packets["status"] == "delivered"]
    assert brief.summary["p95_delay_ms"] == pytest.approx(on_time["delay_ms"].quantile(0.95))
    assert brief.summary["longest_outage_s"] >= 45
    if full.regret is not None:
        so_far_ms = full.regret["regret_ms"][brief.regret["round"]]
        assert brief.regret["regret_ms"].tolist() == pytest.approx(so_far_ms.tolist())


def test_a_long_run_holds_no_more_at_its_end_than_early_on(monkeypatch):
    forget_after(monkeypatch, 5000)
    jammers = [{"kind": "random", "node": 2}]
    failures = [{"kind": "drop", "node": 1, "probability": 0.3}]
    scenario = load_scenario(line(3, 80, rounds=3000, jammers=jammers, failures=failures))

    growing = [enumeration("LogTable")[name] for name in ("PACKETS", "HOPS", "DISCARDS")]

    def held(progress):
        running, sizes = simulation.Simulation(prepare(scenario, records="summary")), []
        running.add_flows()

        def look(share):
            kept = running.records()
            tables = [native().TableBytes(running.log.pointer, table) for table in growing]
            sizes.append([*tables, len(running._routes), len(kept.bursts)])

        running.run(look)
        return np.array(sizes)

    early, *_, late = np.array_split(in_a_process(held), 5)
    assert early.max(axis=0).all() and (late.max(axis=0) < 2 * early.max(axis=0)).all()


def test_a_packet_that_outlives_its_record_draws_a_warning(monkeypatch):
    forget_after(monkeypatch, 1)
    with pytest.warns(ResultWarning, match="still on their way"):
        run(line(6, 80, slot_ms=2), records="summary")


def test_the_count_of_events_turns_over_without_harm():
    prepared = prepare(load_scenario("siege", {"rounds": 100}))

    def hops(first_event):
        running = simulation.Simulation(prepared)
        native().SetNextEventNumber(first_event)
        running.add_flows()
        return running.run(lambda share: None).hops, native().NextEventNumber()

    usual, _ = in_a_process(lambda _: hops(10**6))
    turned, counter = in_a_process(lambda _: hops(2**32 - 2**28 - 20_000))
    assert counter < 10**6 and pd.DataFrame(usual).equals(pd.DataFrame(turned))


def test_delays_are_exact_until_they_are_too_many_and_then_close():
    rng = np.random.default_rng(1)
    flows, delays_ns = rng.integers(3, size=50_000), rng.integers(10**6, 10**8, size=50_000)
    for most, error_ms in ((10**5, 1e-9), (3000, 0.1)):
        counts = DelayCounts(most)
        for part in np.split(np.arange(50_000), 10):
            counts.add(flows[part], delays_ns[part])
        for flow, own in ((None, delays_ns), (2, delays_ns[flows == 2])):
            exact_ms = np.quantile(own, 0.95) / 1e6
            assert counts.quantile_ms(0.95, flow) == pytest.approx(exact_ms, abs=error_ms)
        assert len(counts._counts.keys) <= most


@pytest.mark.slow
def test_a_study_with_summary_records_is_stored_drawn_and_resumed():
    words = ["sweep", "oblivious", "--rounds", 30, "--seeds", 1, "--vary", "slot_ms=200,250"]
    assert aospr(*words, "--records", "summary", "--out", "study").exit_code == 0
    assert "--records summary</pre>" in Path("study/report.html").read_text("utf-8")
    assert "--records was summary" in aospr(*words, "--out", "study").stderr
    folder = Path("study", ns3_aospr.load("study").runs["folder"][0])
    assert (
        not list(folder.glob("[ph][ao]*.csv")) and ns3_aospr.load(folder).curves["sent"].sum() == 30
    )
    assert "no player" in ns3_aospr.redraw(folder, bounds=True).read_text("utf-8")
    assert "--records full" in aospr("trace", folder, 0).stderr


def test_the_limits_follow_the_records():
    assert "70000000 rounds" in ns3_aospr.check("oblivious", rounds=7 * 10**7, records="summary")
    for options, message in (
        ({"rounds": 10**7 + 1}, "--records summary takes up to 70,000,000"),
        ({"rounds": 7 * 10**7 + 1, "records": "summary"}, "70000000"),
        ({"rounds": 2 * 10**7, "records": "summary", "overrides": {"slot_ms": 6e5}}, "slot_ms"),
        ({"records": "sumary"}, "did you mean 'summary'"),
        ({"records": "summary", "pcap": True, "out": "run"}, "needs --records full"),
    ):
        with pytest.raises(InputError, match=message):
            run("oblivious", **options)


@pytest.mark.filterwarnings("ignore:regret")
def test_sampled_regret_replays_its_route_in_full_and_notices_a_misleading_sample(monkeypatch):
    monkeypatch.setattr(search, "_SAMPLED_ROUNDS", 200)
    edges = [[0, 1, 1], [1, 3, 1], [0, 2, 0.9], [2, 3, 0.9]]
    scenario = {"rounds": 1500, "topology": {"kind": "graph", "edges": edges}}
    scenario["flows"] = [{"source": 0, "destination": 3}]
    fixed = {"router": "fixed+route=[0,2,3]", "regret": "sampled", "records": "summary"}
    result = run(scenario | {"jammers": [{"kind": "random", "node": 1}]}, **fixed)
    assert (result.summary["best_routes"], result.summary["regret_ms"]) == (["0>2>3"], 0)
    # This one saves up while rounds are skipped, and so is always on in the sample.
    saver = {"kind": "contaminating", "node": 3, "onset_round": 0, "episode_rounds": 1}
    with pytest.warns(ResultWarning, match="unlike the whole run"):
        run(scenario | {"jammers": [saver]}, **fixed)

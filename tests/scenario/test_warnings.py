"""What is accepted takes effect, or draws a warning."""

import warnings
from pathlib import Path

import pytest
from support import aospr, line, run

import ns3_aospr
from jammers import Jammer
from ns3_aospr import ResultWarning, check
from ns3_aospr.scenario.files.loading import shipped_scenarios

NEAR = {"position": [75, 75]}


@pytest.mark.parametrize(
    ("jammer", "message"),
    [
        ({"kind": "constant", "position": [900, 0]}, "reaches no node"),
        ({"kind": "constant", "node": 5, "power_dbm": -90}, "reaches no node"),
        ({"kind": "moving", "waypoints": [[900, 0], [900, 900]]}, "reaches no node"),
        ({"kind": "reactive", "position": [900, 0], "power_dbm": 30}, "hears no node"),
        ({"kind": "reactive", "threshold_dbm": -20, **NEAR}, "hears no node"),
        ({"kind": "adaptive", "start_s": 25, **NEAR}, "never on"),
        ({"kind": "random", "probability": 0, **NEAR}, "never on"),
        ({"kind": "periodic", "duty": 0, **NEAR}, "never on"),
        ({"kind": "contaminating", **NEAR}, "never on"),
        ({"kind": "schedule", "schedule": [[5, 9]], "stop_s": 4, **NEAR}, "never on"),
    ],
)
def test_a_jammer_that_can_do_nothing_draws_a_warning(jammer, message):
    with pytest.warns(ResultWarning, match=f"jammers.0 .*{message}"):
        check({"rounds": 100, "jammers": [jammer]})


@pytest.mark.parametrize(
    "scenario",
    [
        *shipped_scenarios(),
        {"jammers": [{"kind": "moving", "waypoints": [[70, -900], [70, 900]]}]},
        {"jammers": [{"kind": "constant", "positions": [[-90, 0]] * 20}]},
    ],
)
def test_a_sound_scenario_draws_none(scenario):
    with warnings.catch_warnings(action="error"):
        assert "routes" in check(scenario)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"router.known_gap": 0.1}, "known_gap has no effect unless"),
        ({"router.exploration_constant": 2}, "exploration_constant has no effect"),
        ({"router.resend": 1, "router.feedback_delay": 2}, "resend has no effect while"),
        ({"topology": {"kind": "graph", "edges": [[0, 15]]}, "radio.fading_m": 1}, "fading_m"),
    ],
)
def test_a_key_that_another_overrules_draws_a_warning(overrides, message):
    with pytest.warns(ResultWarning, match=message):
        check("stochastic", overrides=overrides)


@pytest.mark.slow
def test_a_warning_reaches_the_terminal_the_summary_and_the_report_once():
    done = aospr("run", "moving", "--rounds", 5, "--set", "jammers.0.power_dbm=-99", "--out", "run")
    assert done.exit_code == 0 and done.stderr.count("warning: jammers.0 reaches no node") == 1
    assert "reaches no node" in ns3_aospr.load("run").summary["warnings"][0]
    assert "reaches no node" in Path("run/report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_users_jammer_that_stays_off_is_found_out_by_the_run():
    scenario = line(rounds=5, jammers=[{"kind": "custom", "node": 1}])
    with pytest.warns(ResultWarning, match="never on"):
        run(scenario, jammer=Jammer)
    with pytest.warns(ResultWarning, match=r"never on .*2 of 2 runs"):
        ns3_aospr.compare(scenario, routers=["shortest"], seeds=2, jammer=Jammer, out="study")
    assert "never on" in Path("study/report.html").read_text("utf-8")


def test_the_default_flow_can_be_overridden():
    assert "least ETX 0>4>9" in check({}, overrides={"flows.0.destination": 9})
    assert "least ETX 10>15" in check({}, overrides={"flows.0.source": 10})
    with pytest.raises(ns3_aospr.InputError, match=r"flows\.1: .* give source and destination"):
        check({"flows": [{"source": 0, "destination": 1}, {"source": 2}]})

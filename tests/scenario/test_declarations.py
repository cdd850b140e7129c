"""Routers, jammers and options are each declared once, and the rest follows."""

import inspect
import os
import re
import shutil
import warnings
from pathlib import Path

import pytest
from support import ROOT, aospr, python, run

import ns3_aospr
from ns3_aospr import ResultWarning, check
from ns3_aospr.scenario.files.loading import as_toml, load_scenario
from ns3_aospr.scenario.keys.jammers import TABLES, JammerTable, ListeningTable


def test_the_learner_of_the_architecture_page_takes_one_file_and_one_line():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    file, line = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[:2]
    for folder in ("ns3_aospr", "jammers", "scenarios"):
        shutil.copytree(ROOT / folder, folder)
    Path("ns3_aospr/learning/greedy.py").write_text(file, "utf-8")
    routers = Path("ns3_aospr/scenario/routers.py")
    text = routers.read_text("utf-8").replace('    "fixed",\n', f'    "fixed",\n{line}')
    routers.write_text(text, "utf-8")
    program = (
        "import ns3_aospr\n"
        "for e in (0, 1):\n"
        "    router = f'greedy+epsilon={e}'\n"
        "    done = ns3_aospr.run('stochastic', router=router, rounds=30, regret='none')\n"
        "    print(done.packets['route'].nunique(), done.summary['warnings'])\n"
        "ns3_aospr.check('stochastic', router='greedy+epsilon=2')"
    )
    done = python("-c", program, env=os.environ | {"PYTHONPATH": "."})
    steady, exploring = (row.split() for row in done.stdout.splitlines())
    assert int(steady[0]) < int(exploring[0]) and steady[1] == "[]"
    assert "router.epsilon: is 2" in done.stderr


@pytest.mark.parametrize("kind", TABLES)
def test_the_docs_give_each_jammers_keys_with_their_defaults(kind):
    page = (ROOT / "docs/reference/jammers.md").read_text("utf-8")
    row = next(
        row for row in page.replace("−", "-").splitlines() if row.startswith(f"| `{kind}` |")
    )
    for key, field in TABLES[kind].model_fields.items():
        if key not in JammerTable.model_fields | ListeningTable.model_fields:
            assert f"`{key}`" + ("" if field.is_required() else f" {field.default}") in row


@pytest.mark.parametrize("command", ["run", "sweep", "check"])
def test_a_command_has_an_option_for_each_argument_of_its_function(command):
    renamed = {"overrides": "set", "timeout_s": "timeout"}
    arguments = set(inspect.signature(getattr(ns3_aospr, command)).parameters)
    shown = re.sub(r"\x1b\[[\d;]*m", "", aospr(command, "--help").stdout)
    for name in arguments - {"scenario", "progress", "plots"}:
        assert f"--{renamed.get(name, name)} " in shown


@pytest.mark.parametrize(
    ("router", "overrides", "message"),
    [
        ("aodv", {"router.resend": 2}, "router.resend has no effect on aodv"),
        ("aospr-fast+budget=3", {}, "router.budget has no effect on aospr-fast"),
        ("etx", {"router.feedback": "inband"}, "router.feedback has no effect on etx"),
        ("aodv", {"router.attributes.olsr.TcInterval": "1s"}, "attributes.olsr .* it is for olsr"),
        ("aospr", {"flows.0.route": [0, 5, 10, 15]}, "flows.route .* it is for fixed"),
        ("aospr+options.epsilon=1", {}, "a learner of your own"),
    ],
)
def test_a_key_that_the_router_does_not_use_draws_a_warning(router, overrides, message):
    with pytest.warns(ResultWarning, match=message):
        check("mixed", router=router, overrides=overrides)


def test_a_key_needs_only_one_router_of_a_study_unless_a_label_has_it():
    keys = {"router.gap": "link", "router.warmup_s": 2}
    options = {"seeds": 1, "rounds": 2, "regret": "none", "overrides": keys}
    with pytest.warns(ResultWarning) as caught:
        ns3_aospr.compare("stochastic", routers=["aospr", "etx+gap=path"], out="study", **options)
    assert [str(w.message).split(";")[0] for w in caught] == [
        "router.warmup_s has no effect on aospr, etx",
        "router.gap has no effect on etx",
    ]
    assert "router.warmup_s has no effect" in Path("study/report.html").read_text("utf-8")


def test_the_defaults_of_a_stored_scenario_draw_no_warning():
    Path("stored.toml").write_text(as_toml(load_scenario("stochastic")), "utf-8")
    with warnings.catch_warnings(action="error", category=ResultWarning):
        assert run("stored.toml", router="aodv", rounds=1).summary["warnings"] == []


def test_the_command_prints_a_warning_as_one_line():
    done = aospr("check", "mixed", "--router", "aodv+gap=link", "--rounds", 7)
    assert done.exit_code == 0 and "7 rounds" in done.stdout
    assert done.stderr.startswith("warning: router.gap") and done.stderr.count("\n") == 1

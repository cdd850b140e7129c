"""Routers, topologies, scores, jammers and options are each declared once, and the rest follows."""

import inspect
import os
import re
import shutil
import warnings
from pathlib import Path

import pytest
from support import ROOT, aospr, line, python, run

import ns3_aospr
from ns3_aospr import ResultWarning, check
from ns3_aospr.scenario.files.loading import as_toml, load_scenario
from ns3_aospr.scenario.keys.jammers import TABLES, JammerTable, ListeningTable


def follow_the_architecture_page(heading):
    """In a copy of the package, writes the section's file and adds its line at the list's end."""
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    section = page.split(f"## {heading}\n")[1].split("\n## ")[0]
    code, entry = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
    new, listing = (Path("ns3_aospr", name) for name in re.findall(r"`(\S+/\S+\.py)`", section)[:2])
    for folder in ("ns3_aospr", "jammers", "scenarios"):
        shutil.copytree(ROOT / folder, folder)
    new.write_text(code, "utf-8")
    listing.write_text(listing.read_text("utf-8").replace('",\n)\n', f'",\n{entry})\n', 1), "utf-8")


def in_the_copy(*words):
    return python(*words, env=os.environ | {"PYTHONPATH": "."})


@pytest.mark.slow
def test_the_topology_of_the_architecture_page_takes_one_file_and_one_line():
    follow_the_architecture_page("Adding a kind of topology")
    program = (
        "import ns3_aospr\n"
        "ring = {'topology': {'kind': 'ring'}, 'flows': [{'source': 0, 'destination': 4}]}\n"
        "ns3_aospr.run(ring, router='etx', rounds=5, regret='none', out='ring')\n"
        "stored = ns3_aospr.load('ring')\n"
        "print(len(stored.network['links']), stored.packets['hops'].max())\n"
        "ns3_aospr.check(ring, overrides={'topology.radius_m': -1})"
    )
    done = in_the_copy("-c", program)
    assert done.stdout.split() == ["8", "4"], done.stderr
    assert "topology.radius_m: is -1" in done.stderr


@pytest.mark.slow
def test_the_score_of_the_architecture_page_takes_one_file_and_one_line():
    options = {"routers": ["etx"], "seeds": 1, "rounds": 5, "regret": "none", "plots": False}
    ns3_aospr.compare(line(3, 70), out="older", **options)
    follow_the_architecture_page("Adding a score")
    program = (
        "import ns3_aospr, sys\n"
        "from ns3_aospr.cli import main\n"
        "for records in ('full', 'summary'):\n"
        f"    study = ns3_aospr.compare({line(3, 70)}, out=records, records=records, **{options})\n"
        "    print(study.runs['busiest_relay_share'].item())\n"
        "print(ns3_aospr.load('older').runs['busiest_relay_share'].item())\n"
        "print('Busiest relay' in ns3_aospr.load('older/runs/etx/seed-1')._repr_html_())\n"
        "sys.argv = ['aospr', 'report', 'summary/runs/etx/seed-1', '--latex']\n"
        "main()"
    )
    done = in_the_copy("-c", program)
    assert done.stdout.split()[:4] == ["1.0", "1.0", "nan", "False"], done.stderr
    printed = in_the_copy("-m", "ns3_aospr", "run", "older/scenario.toml", "--regret", "none")
    assert "Busiest relay" in printed.stdout, printed.stderr
    for name in ("comparison.csv", "intervals.csv", "runs/etx/seed-1/summary.json"):
        assert "busiest_relay_share" in Path("summary", name).read_text("utf-8")
    for name in ("report.html", "table.tex"):
        assert "Busiest" in Path("summary/runs/etx/seed-1", name).read_text("utf-8")


@pytest.mark.slow
def test_the_learner_of_the_architecture_page_takes_one_file_and_one_line():
    follow_the_architecture_page("Adding a learner")
    program = (
        "import ns3_aospr\n"
        "for e in (0, 1):\n"
        "    router = f'greedy+epsilon={e}'\n"
        "    done = ns3_aospr.run('stochastic', router=router, rounds=30, regret='none')\n"
        "    print(done.packets['route'].nunique(), done.summary['warnings'])\n"
        "ns3_aospr.check('stochastic', router='greedy+epsilon=2')"
    )
    done = in_the_copy("-c", program)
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
            assert (
                f"`{key}`"
                + ("" if field.is_required() or field.default is None else f" {field.default}")
                in row
            )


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


@pytest.mark.slow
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

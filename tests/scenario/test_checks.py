import re
from pathlib import Path

import pytest
from support import ROOT, aospr, python

from ns3_aospr import InputError, check
from ns3_aospr.scenario.files.explain import kinds_of
from ns3_aospr.scenario.files.loading import as_toml, load_scenario, shipped_scenarios
from ns3_aospr.scenario.files.misplaced import tables_in
from ns3_aospr.scenario.keys.routers import ROUTERS
from ns3_aospr.scenario.keys.schema import Scenario


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("round=5", "round: unknown key; did you mean 'rounds'?"),
        ("jammers.0.power_db=1", "jammers.0.power_db: unknown key; did you mean 'power_dbm'?"),
        ("topology.row=1", "topology.row: unknown key; did you mean 'rows'?"),
        ("router.feedbak=ideal", "did you mean 'feedback'?"),
        ("router.feedback=perfect", "should be 'inband' or 'ideal'"),
        ("router.name=aodvv", "unknown router 'aodvv'; did you mean 'aodv'?"),
        ("router.name=os:system", "a scenario never runs code"),
        ("router.name=fixed", "router.route: list the nodes from 0 to 15"),
        ("jammers.0.kind=randm", "did you mean 'random'?"),
        ("jammers.5.power_dbm=1", "jammers is a list with entries 0 to 1"),
        ("jammers.0.probability=1.5", "jammers.0.probability: is 1.5, but should be less than"),
        ("jammers.0={kind='random',position=[1,1],node=5}", "not position and node"),
        ("jammers.1.budget=3", "there are 2 emitters"),
        ("flows.0.destination=16", "unknown node 16; the ids run from 0 to 15"),
        ("flows.0.destination=0", "are both 0"),
        ("topology.spacing_m=500", "no route from 0 to 15"),
        ("payload_bytes=110", "largest payload_bytes for it is 103"),
        ("router.max_hops=50", "the most hops for this payload are 44"),
        ("noise.file=nowhere.txt", "nowhere.txt: no such file"),
        ("rounds=0", "rounds: is 0"),
        ("rounds=true", "rounds: is True"),
        ("slot_ms=nan", "slot_ms: is nan"),
        ("rounds=99999999999", "less than or equal to 70000000"),
        ("topology.rows=5000", "from 2 to 5,000"),
        ("format_version=2", "newer ns3-aospr"),
        ("rounds", "write KEY=VALUE"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(setting, message):
    done = aospr("run", "mixed", "--set", setting)
    assert done.exit_code == 2 and message in done.stderr
    assert not Path("results").exists()


def test_an_override_may_change_a_kind_or_a_place():
    changes = {"topology.kind": "layered", "flows": [], "jammers.0.kind": "reactive"}
    scenario = load_scenario("mixed", changes | {"jammers.1.node": 5})
    first, second = scenario.jammers
    assert scenario.topology.spacing_m == 70 and first.position == [75, 75]
    assert (first.kind, second.node, second.positions) == ("reactive", 5, None)
    with pytest.raises(InputError, match="probability: unknown key"):
        load_scenario("mixed", changes | {"jammers.0.probability": 0.1})


def test_an_error_in_a_file_gives_its_line():
    Path("a.toml").write_text('[[jammers]]\nkind = "constant"\nnode = 5\n\n' * 2 + "powr_dbm = 1\n")
    assert "a.toml, line 9: jammers.1.powr_dbm" in aospr("check", "a.toml").stderr
    Path("a.toml").write_text("rounds = = 5\n")
    assert "line 1" in aospr("check", "a.toml").stderr
    assert "did you mean 'mixed'" in aospr("check", "mixd").stderr


@pytest.mark.slow
def test_refusing_checking_and_importing_load_no_ns3():
    program = (
        "import sys, ns3_aospr as a\n"
        "a.check('mixed'), a.AosprHelper('aospr'), a.Result, a.Comparison\n"
        "try: a.run('mixed', overrides={'topology.spacing_m': 500})\n"
        "except a.InputError: print('cppyy' in sys.modules)"
    )
    assert python("-c", program).stdout == "False\n"


def test_a_data_file_is_relative_to_its_scenario_which_may_be_utf16():
    Path("study").mkdir()
    Path("study/places.csv").write_text("a,0,0\nb,50,0\n")
    Path("study/s.toml").write_text('[topology]\r\nkind="positions"\r\nfile="places.csv"', "utf-16")
    assert "least ETX a>b" in check("study/s.toml")


@pytest.mark.parametrize("kind", ["grid", "random", "layered"])
def test_each_generated_topology_has_routes_by_default(kind):
    assert re.search(r"flow 0: \d\d+ routes", check({"topology": {"kind": kind}}))


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_is_small_and_survives_being_resolved(name):
    assert re.search(": (16|20|25|35) nodes", check(name))
    Path("copy.toml").write_text(as_toml(load_scenario(name)), "utf-8")
    assert load_scenario("copy.toml") == load_scenario(name)


def test_init_writes_a_valid_scenario_and_overwrites_nothing():
    assert aospr("init", "mine").exit_code == 0 and aospr("check", "mine.toml").exit_code == 0
    Path("mine.toml").write_text("rounds = 7")
    assert aospr("init", "mine").exit_code == 2 and Path("mine.toml").read_text() == "rounds = 7"


def test_list_and_the_docs_name_every_choice_and_key():
    listing = aospr("list").stdout
    docs = "".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    choices = [*ROUTERS, *kinds_of("jammers"), *kinds_of("topology"), *shipped_scenarios()]
    tables = [
        Scenario,
        *(t for f in Scenario.model_fields.values() for t in tables_in(f.annotation)),
    ]
    keys = {key for table in tables for key in table.model_fields}
    assert [name for name in choices if f"  {name} " not in listing] == []
    assert [name for name in (*choices, *keys) if not re.search(rf"[`\[]{name}[`\]]", docs)] == []

"""Keys in the wrong table, numbers that are not finite, and a user's file of classes."""

import math
import sys

import pytest
from samples import saved

from jammers import Jammer
from ns3_aospr import InputError, Learner
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.files.misplaced import tables_in
from ns3_aospr.scenario.keys.schema import Scenario
from ns3_aospr.scenario.plugins import resolve


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[topology]\nrounds = 100", "line 2: topology.rounds: .* belongs above the first table"),
        ("[router]\nslot_ms = 100", "belongs above the first table"),
        ("[[flows]]\nseed = 2", "belongs above the first table"),
        ('[[jammers]]\nkind = "constant"\nnode = 1\nrounds = 5', "belongs above the first table"),
        ("[topology]\nseed = 2", 'belongs to kind = "random", or above the first table'),
        ("[topology]\nRounds = 2", "did you mean 'rounds', which belongs above the first table"),
        ("tx_power_dbm = 3", r"belongs under \[radio\]"),
        ("[radio]\nmax_retries = 3", r"belongs under \[mac\]"),
        ("[radio]\npower_dbm = 3", r"under \[\[jammers\]\]. Or did you mean 'tx_power_dbm'"),
        ("[topology.radio]\nfading_m = 0", r"a table of its own, \[radio\]"),
        ('[[jammers]]\nkind = "constant"\nnode = 1\nduty = 1', 'kind = "periodic" or "garbage"'),
        ("[topology]\ncolums = 2", "did you mean 'columns'"),
        ('slot_ms = "2.5"', "no quotes"),
    ],
)
def test_a_misplaced_key_is_told_its_place(text, message):
    with pytest.raises(InputError, match=message):
        load_scenario(saved("a.toml", text))


@pytest.mark.parametrize("number", ["nan", "inf", "-inf", "1e999"])
@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("[router.attributes.aodv]\nTtlStart = N", "router.attributes.aodv.TtlStart"),
        ('[[jammers]]\nschedule = [[0, N]]\nkind = "schedule"\nnode = 1', "jammers.0.schedule.0.1"),
        ('[topology]\nedges = [[N, 1]]\nkind = "graph"', "topology.edges.0.0"),
    ],
)
def test_no_key_takes_a_number_that_is_not_finite(text, key, number):
    with pytest.raises(InputError, match=f"line 2: {key}: .* finite number"):
        load_scenario(saved("a.toml", text.replace("N", number)))


def test_every_default_is_written_without_a_warning():
    tables = [t for field in Scenario.model_fields.values() for t in tables_in(field.annotation)]
    assert "Mobility" in [table.__name__ for table in tables]
    for table in (Scenario, *tables):
        table.model_rebuild()
        table.model_construct().model_dump(warnings="error")
        table.model_construct().model_dump_json(warnings="error")


def test_a_scenario_copied_with_its_fence_reads_the_same():
    assert load_scenario(saved("a.toml", "```toml\nrounds = 7\n```\n")).rounds == 7


def test_a_file_gives_its_only_class_or_lists_them(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    one = "from jammers import Constant, Jammer\nclass Other: ...\nclass Mute(Jammer): ...\n"
    saved("one_jammer.py", one)
    saved("two_jammers.py", one + "class Loud(Constant): ...\n")
    name, own = resolve("one_jammer.py", Jammer)
    assert (name, own.__name__) == ("one_jammer.py:Mute", "Mute")
    with pytest.raises(InputError, match=r"two_jammers\.py:Mute or two_jammers\.py:Loud"):
        resolve("two_jammers.py", Jammer)
    with pytest.raises(InputError, match=r"no subclass of ns3_aospr\.Learner"):
        resolve("one_jammer.py", Learner)


def test_a_users_own_class_may_be_given_infinity():
    scenario = load_scenario({"router": {"options": {"patience": math.inf}}})
    assert scenario.router.options == {"patience": math.inf}

"""A file that ends before the run does, and a noise trace that has to be shifted."""

from pathlib import Path

import pytest
from samples import saved
from support import aospr, delivered, run

from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare


def k7(*times):
    return "datetime,src,dst,pdr\n" + "".join(
        f"2020-01-01 00:{time},{u},{v},0.9\n" for time in times for u, v in ("01", "10")
    )


THIRTY_SECONDS = {
    "ns-2": "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$node_(1) set X_ 90\n$node_(1) set Y_ 0\n"
    '$ns_ at 0 "$node_(1) setdest 30 0 2"\n',
    "bonnmotion": "0.0 0 0 30 0 0\n0.0 90 0 30 30 0\n",
    "cooja": "0 0 0 0\n1 0 90 0\n0 5 1 0\n1 30 30 0\n",
    "k7": k7("00:00", "00:30"),
    "noise": "-98\n-90\n" * 15_000,
}
LOUD = ("-98\n" + "-36\n" * 9) * 20


def warnings_of(scenario, **overrides):
    return prepare(load_scenario(scenario, overrides)).warnings


@pytest.mark.parametrize("form", THIRTY_SECONDS)
@pytest.mark.slow
def test_init_fits_the_rounds_to_a_file_and_a_longer_run_is_told_both_lengths(form):
    assert "the run lasts" not in aospr("init", saved("a.txt", THIRTY_SECONDS[form])).output
    assert load_scenario("a.toml").rounds == 120
    assert not warnings_of("a.toml") and not warnings_of("a.toml", rounds=50)
    (warning,) = warnings_of("a.toml", rounds=3000)
    assert "after 30 s, but the run lasts 750 s" in warning and "rounds = 120 fits" in warning
    assert "the run lasts 60 s" in warnings_of("a.toml", slot_ms=500)[0]


def test_a_longer_file_keeps_the_default_rounds():
    aospr("init", saved("a.k7", k7("00:00", "50:00")))
    assert load_scenario("a.toml").rounds == 3000
    assert "3,000 s, which is 12,000 rounds" in Path("a.toml").read_text()


@pytest.mark.parametrize(
    ("times", "keys", "length"),
    [
        (["00:00", "50:00"], {"speedup": 100}, "30 s"),
        (["00:00", "50:00"], {"start_h": 0.75}, "300 s"),
        (["00:00", "00:30"], {"speedup": 0}, None),
        (["00:00", "00:30"], {"speedup": 1e-320}, None),
        (["00:00"], {}, None),
    ],
)
def test_a_traces_length_is_in_the_runs_time(times, keys, length):
    topology = {"kind": "k7", "file": saved("a.k7", k7(*times)), **keys}
    prepared = prepare(load_scenario({"topology": topology}))
    assert [f"ends after {length}" in text for text in prepared.warnings] == [True] * bool(length)
    assert max(change.time_s for change in prepared.network.changes) <= 3000


def test_a_large_shift_draws_a_warning_unless_it_was_asked_for():
    noise = {"file": saved("a.txt", "-60\n-55\n" * 20), "sample_ms": 1000}
    (warning,) = warnings_of({"rounds": 100, "noise": noise})
    assert "shifted by -47 dB" in warning
    assert not warnings_of({"rounds": 100, "noise": noise | {"gain_db": -47}})
    assert "shifted by -47 dB" in aospr("init", "a.txt").output and not warnings_of("a.toml")


def test_init_lowers_a_trace_that_would_drown_every_link():
    output = aospr("init", saved("a.txt", LOUD)).output
    assert "too loud" in output and "held for 125 ms" in output and not warnings_of("a.toml")
    assert delivered(run("a.toml", router="etx")) > 0.8


def test_init_says_why_it_cannot_use_a_trace():
    result = aospr("init", saved("a.txt", "-10\n-12\n-11\n"))
    assert result.exit_code == 2 and "no packet would get through" in result.output

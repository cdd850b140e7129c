import os
from pathlib import Path
from unittest import mock

import pytest
from support import aospr, python

from ns3_aospr.study.plan import Plan

STUDY = ["compare", "stochastic", "--rounds", 20, "--seeds", 2, "--out", "study"]


@pytest.mark.slow
@pytest.mark.parametrize("columns", [50, 80, 200])
def test_a_comparison_is_one_table_that_fits_with_the_headline_first(columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    printed = aospr(*STUDY, "--routers", "aospr,thompson+resend=3").stdout
    table = printed.split("\n\n")[0]
    assert printed.count("Router") == printed.count("Means of 2 seeds") == 1
    assert max(map(len, table.splitlines())) <= columns
    assert table.count("Delivered") == table.count("Cost") == 1
    assert ("outage" in table) == (columns == 200) != ("more columns" in table)


@pytest.mark.slow
def test_commands_print_and_keep_names_in_a_locale_of_ascii_alone():
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    Path("Tür.txt").write_text("Tür 0 0\nb 20 0\n", "utf-8")
    Path("s.toml").write_text('[topology]\nkind = "positions"\nfile = "Tür.txt"', "utf-8")
    words = ["sweep", "s.toml", "--vary", "name=Zürich", "--rounds", 2, "--seeds", 2]
    done = python("-m", "ns3_aospr", *words, "--regret", "none", "--out", "study", env=plain)
    assert done.returncode == 0 and done.stdout.isascii(), done.stderr
    rule, row = done.stdout.split("\n\n")[0].splitlines()[-3:-1]
    assert "100.0 +/-0.0" in row and "Z\\xfcrich" in row and len(row) == len(rule)
    assert "Zürich" in Path("study/comparison.csv").read_text("utf-8")
    assert "routers x seeds" in python("-m", "ns3_aospr", "--help", env=plain).stdout


@pytest.mark.parametrize(
    ("words", "routers", "told"),
    [
        (
            "compare --router aodv",
            "aodv aospr-corridor gradient aospr-anypath aospr-fast aospr flooding rpl",
            True,
        ),
        ("compare --router aodv --routers etx", "aodv etx", False),
        ("sweep --router aodv --vary rounds=1", "aodv", False),
    ],
)
def test_compare_says_that_router_does_not_pick_the_routers(words, routers, told):
    Path("study").mkdir()
    Path("study/mine.txt").touch()  # so that the study is planned, and then refused
    with mock.patch("ns3_aospr.api.Plan", wraps=Plan) as planned:
        done = aospr(*words.split(), "stochastic", "--out", "study")
    assert planned.call_args.args[1] == routers.split()
    assert ("8 routers will run; --routers picks them" in done.stderr) == told

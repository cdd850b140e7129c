import pytest
from support import aospr

STUDY = ["compare", "stochastic", "--rounds", 20, "--seeds", 2, "--out", "study"]


@pytest.mark.parametrize("columns", [50, 80, 200])
def test_a_comparison_is_one_table_that_fits_with_the_headline_first(columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    printed = aospr(*STUDY, "--routers", "aospr,thompson+resend=3").stdout
    table = printed.split("\n\n")[0]
    assert printed.count("Router") == printed.count("Means of 2 seeds") == 1
    assert max(map(len, table.splitlines())) <= columns
    assert table.count("Delivered") == table.count("Cost") == 1
    assert ("Longest outage" in table) == (columns == 200) != ("more columns" in table)

"""The doubt about the regret, as it is shown. The stored values are set here, to known ones."""

import json
from pathlib import Path

import pytest
from support import line

import ns3_aospr
from ns3_aospr.cli.terminal import print_table
from ns3_aospr.report.text.tables import flow_table, run_table, score_table

HEADING = "Regret could be higher by (s)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("doubt") / "study"
    ns3_aospr.compare(line(rounds=2), routers=["etx", "aospr"], seeds=2, plots=False, out=out)
    return out


def with_doubts(folder, *by_seed):
    for path in Path(folder).glob("runs/*/*/summary.json"):
        summary = json.loads(path.read_text("utf-8"))
        summary.pop("regret_doubt_s", None)
        if (doubt_s := by_seed[summary["seed"] - 1]) != "absent":
            summary["regret_doubt_s"] = doubt_s
        path.write_text(json.dumps(summary), "utf-8")
    return ns3_aospr.load(folder), ns3_aospr.load(folder / "runs/etx/seed-1")


def test_the_doubt_stands_beside_the_regret(folder, capsys, monkeypatch):
    study, run = with_doubts(folder, 1, 4.0)
    for table, before in ((study.runs, "regret_ms"), (study.intervals, "regret_ms_diff_ci")):
        assert table.columns[table.columns.get_loc(before) + 1] == "regret_doubt_s"
    table = score_table(study)
    column = table.headings.index("Regret (s)") + 1
    assert table.headings[column] == HEADING and [row[column] for row in table.rows] == ["2.5"] * 2
    assert HEADING not in score_table(study, differences=True).headings
    assert [HEADING, "1.0"] in run_table(run.summary).rows and "regret_doubt_s=1" in repr(run)
    assert "up to 1.0 s higher" in flow_table(run.flows, 1).note
    assert "up to 2.5 s higher" in study._repr_html_()
    monkeypatch.setenv("COLUMNS", "45")  # too narrow for the doubt's column
    print_table(table)
    assert "could be up to 2.5 s higher" in capsys.readouterr().out


@pytest.mark.parametrize(("doubt_s", "says"), [(0, "no sign"), (0.001, "under 0.1 s")])
def test_a_small_doubt_is_told_from_none(folder, doubt_s, says):
    assert says in score_table(with_doubts(folder, doubt_s, doubt_s)[0]).note


@pytest.mark.parametrize("doubts", [("absent", "absent"), (None, None), ("absent", 3.0)])
def test_an_unknown_doubt_is_not_shown(folder, doubts):
    study, run = with_doubts(folder, *doubts)
    assert study.intervals["regret_doubt_s"].isna().all()
    assert "higher" not in f"{score_table(study)} {run_table(run.summary)}"

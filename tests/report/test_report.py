import dataclasses
import pickle
import re
import shutil
from pathlib import Path

import pytest
from support import aospr, line, python, run

import ns3_aospr
from ns3_aospr.report.pages import notebook
from ns3_aospr.report.plots import curves
from ns3_aospr.report.text import trace
from ns3_aospr.sim.score.output.tables import ScoredTables


@pytest.mark.slow
def test_a_report_is_one_file_that_keeps_names_as_text_and_redraws_without_ns3():
    name = "<b>x</b> [red] $a_$"
    words = ["compare", "oblivious", "--routers", "etx,thompson", "--seeds", 2, "--rounds", 60]
    done = aospr(*words, "--set", f"name={name}", "--out", "study")
    assert done.exit_code == 0 and done.stdout.endswith("Report: study/report.html\n")
    page = Path("study/report.html").read_text("utf-8")
    assert "<h1>&lt;b&gt;x&lt;/b&gt; [red] $a_$</h1>" in page and "<b>x" not in page
    assert all(source.startswith("data:") for source in re.findall(r'(?:src|href)="(.*?)"', page))
    marks = ["ms a packet, with", "<h2>Cost and airtime", "<h2>Map", "<h2>Over time"]
    marks += ["Drops by cause", "aospr compare"]
    assert sorted(marks, key=page.index) == marks

    shutil.rmtree("study/plots")
    program = "import sys, ns3_aospr; ns3_aospr.redraw('study'); print('cppyy' in sys.modules)"
    assert python("-c", program).stdout == "False\n"
    assert Path("study/report.html").read_text("utf-8") == page
    plain = Path("study/plots/regret.png").read_bytes()
    assert aospr("report", "study", "--bounds").exit_code == 0
    assert Path("study/plots/regret.png").read_bytes() != plain


@pytest.mark.filterwarnings("ignore:jammers.0 is never on")
def test_the_bounds_are_the_theorems():
    from ns3_aospr.report.plots.bounds import regret_bounds

    factor = 4 * 6 * (42 * 3.73767) ** 0.5  # 4k √(n ln n)
    for name, router, theorem, losses in (
        ("oblivious", "aospr", "Theorem 1", factor * 1000**0.5),
        ("oblivious", "aospr-mp+budget=4", "Theorem 8", factor * 1000**0.5 / 2),
        ("adaptive", "aospr", "Theorem 2, leading term", 5 * factor ** (2 / 3) * 100),
    ):
        bounds = regret_bounds(run(name, router=router, rounds=1), 1000.0)
        assert bounds == {theorem: pytest.approx(200 * losses, rel=1e-5)}
    assert regret_bounds(run("predicted", rounds=1), 1000.0) == {}


@pytest.mark.slow
def test_trace_tells_the_hops_the_retries_the_jammer_and_the_drop():
    jammers = [{"kind": "constant", "node": 2, "start_s": 0.2}]
    run(line(3, 80, rounds=2, jammers=jammers), router="aospr", out="run")
    assert "Arrived after" in ns3_aospr.trace("run", 0) and "jammers on" not in ns3_aospr.trace(
        "run", 0
    )
    story = aospr("trace", "run", 1).stdout
    assert re.search(r"1 → 2 +never acknowledged; .*3 retries; jammers on: 0 \(constant\)", story)
    assert "report 1 → 0" in story and "Dropped at 1 (no_ack)" in story
    assert "they run from 0 to 1" in aospr("trace", "run", 2).stderr
    assert "is not a result" in aospr("report", "nowhere").stderr


@pytest.mark.slow
def test_a_study_in_which_nothing_arrives_is_still_drawn():
    scenario = line(rounds=3, jammers=[{"kind": "constant", "node": 0}])
    ns3_aospr.compare(scenario, routers=["etx", "aospr"], seeds=1, out="study")
    assert "0.0% delivered" in Path("study/report.html").read_text("utf-8")


def test_every_drop_reason_is_plotted_and_explained():
    reasons = set(run(line(rounds=1)).packets["drop_reason"].cat.categories) - {"withdrawn"}
    assert reasons | {"late"} == set(curves._CAUSES) and reasons == set(trace._REASONS)


def test_results_show_themselves_in_a_notebook_as_a_table_and_a_plot():
    scenario = line(rounds=5, name="<b>x")
    options = {"routers": ["etx", "aospr"], "seeds": 1, "plots": False, "regret": "none"}
    for shown, plot in (
        (run(scenario, regret="screened", records="summary"), "Regret over time"),
        (run(scenario), "Delivery over time"),
        (ns3_aospr.compare(scenario, **options), "Cost against airtime"),
        (
            ns3_aospr.sweep(scenario, {"name": ["<b>x", "y"]}, **options),
            "Cost against scenario&#39;s name",
        ),
    ):
        html = shown._repr_html_()
        assert "<td>100.0</td>" in html and "<b>x" not in html
        assert f'alt="{plot}" width="520" src="data:image/png;base64,iVBOR' in html


@pytest.mark.slow
def test_a_result_shows_itself_however_it_reached_the_notebook():
    result = run(line(rounds=2))
    Path("result.pickle").write_bytes(pickle.dumps(result))
    program = "import pickle; print(pickle.load(open('result.pickle', 'rb'))._repr_html_())"
    assert "<td>100.0</td>" in python("-c", program).stdout
    bare = {field.name: getattr(result, field.name) for field in dataclasses.fields(ScoredTables)}
    assert "<td>100.0</td>" in notebook.as_html(ScoredTables(**bare))

"""table.tex is compiled by pdflatex, and the page is read back."""

import re
import subprocess
from pathlib import Path

import pytest
from support import aospr, line, run

import ns3_aospr
from ns3_aospr.report.text.latex import as_latex, write_latex
from ns3_aospr.report.text.tex_text import tex_text
from ns3_aospr.results.result import write_result

PAPER = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{%s}\end{document}"
OPTIONS = {"seeds": 1, "regret": "none", "plots": False, "out": "study"}


def compiled(path):
    """TeX's own list of what it set on the pages."""
    words = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "-jobname=page"]
    show = r"\tracingoutput1 \showboxdepth99 \showboxbreadth9999 \input "
    done = subprocess.run([*words, f"{show}{path}"], capture_output=True, check=False)
    log = Path("page.log").read_text("latin-1")
    assert done.returncode == 0, log[-1000:]
    assert not re.search("Overfull|too large|Missing character", log)
    return "".join(re.findall(r"(?m)^\.+\\\w+/\S+ (.)$", log))


@pytest.mark.slow
def test_a_run_is_written_on_request_and_compiles_by_itself():
    write_result(run(line(rounds=2, name="50% a_b & c")), Path("run"))
    assert aospr("report", "run", "--latex").stdout.startswith("Tables: run/table.tex\n")
    assert re.search(r"50%ab&c,seed1.*Delivered\(%\)100\.0", compiled("run/table.tex"))


@pytest.mark.slow
def test_a_sweeps_names_stay_text_and_its_tables_fit_the_page():
    names = ["[1cm] x", "*y", r"\input{z} #$^~", "Zürich Łódź ą θ 東", "WM" * 30, "a--b <|>"]
    routers = ["etx", "aospr+feedback=ideal+feedback_delay=2+max_hops=3"]
    study = ns3_aospr.sweep(line(rounds=1), {"name": names}, routers=routers, **OPTIONS)
    (warning,) = write_latex(study, Path())
    Path("paper.tex").write_text(PAPER % "table.tex", "utf-8")
    page = compiled("paper.tex")
    for text in ("[1cm]x", "*y", "input", "#$", "[U+6771]", "a--b", "Eachminusetx", "Energy"):
        assert text in page
    assert "東" in warning and page.count("WM") >= 30


def test_a_comparison_of_any_length_compiles_and_a_stale_table_draws_a_warning():
    study = ns3_aospr.compare(line(rounds=1), routers=["etx"], **OPTIONS)
    write_latex(study, study.folder)
    study.intervals = study.intervals.loc[[0] * 200]
    study.intervals = study.intervals.assign(regret_ms=-1500, regret_ms_ci=200, regret_doubt_s=2.5)
    Path("long.tex").write_text(as_latex(study), "utf-8")
    assert r"$-$1.5 $\pm$0.2 & 2.5" in Path("long.tex").read_text("utf-8")
    assert "couldbeupto2.5shigher" in compiled("long.tex")
    with pytest.warns(ns3_aospr.ResultWarning, match="table.tex"):
        ns3_aospr.compare(line(rounds=1), routers=["etx", "aospr"], **OPTIONS)


def test_any_character_compiles():
    codes = [*range(0x250), *range(0x370, 0x420), *range(0x2010, 0x2030), 0x1EC7, 0x1F600]
    Path("all.tex").write_text("\n\n".join(tex_text(chr(code)) for code in codes), "utf-8")
    Path("paper.tex").write_text(r"\def\aosprchar#1#2{}" + PAPER % "all.tex", "utf-8")
    assert "#$%&" in compiled("paper.tex")

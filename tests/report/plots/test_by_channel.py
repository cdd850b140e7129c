"""The report of a network that hops shows delivery by channel."""

from pathlib import Path

import numpy as np
import pytest
from support import line, run

import ns3_aospr
from ns3_aospr.report.plots.binned import binned
from ns3_aospr.report.plots.channels import by_channel

JAMMED = line(
    rounds=6,
    hopping={"channels": [15, 20, 25], "dwell_ms": 250},
    jammers=[{"kind": "constant", "position": [10, 5], "power_dbm": 0, "channels": [20]}],
)


def test_one_run_has_a_bar_for_each_outcome_and_marks_the_jammed_channel():
    result = run(JAMMED)
    (axes,) = by_channel({"etx": [binned(result)]}, result.scenario).axes
    bars = {own.get_label(): [bar.get_height() for bar in own] for own in axes.containers}
    assert bars == {
        "received": [100, 0, 100],
        "lost on the air": [0] * 3,
        "channel busy": [0, 100, 0],
    }
    assert [label.get_text() for label in axes.get_xticklabels()] == ["15", "20", "25"]
    assert axes.collections[0].get_segments()[0][:, 0].tolist() == [0.5, 1.5]


def test_a_channel_that_was_never_tried_has_no_dot():
    results = [run(JAMMED, rounds=1, router=router) for router in ("etx", "shortest")]
    runs = {result.summary["router"]: [binned(result)] for result in results}
    dots = by_channel(runs, results[0].scenario).axes[0].lines[0].get_ydata()
    assert np.isnan(dots).sum() == 2


@pytest.mark.slow
def test_a_studys_page_has_the_plot_and_its_table_no_list():
    study = ns3_aospr.compare(JAMMED, routers=["etx"], seeds=2, regret="none", out="study")
    assert "Delivery by channel" in Path("study/report.html").read_text("utf-8")
    assert "channels" not in study.runs

import numpy as np
import pandas as pd

from ns3_aospr.report.plots.style import drawing, render
from ns3_aospr.report.plots.tradeoff import cost_against_airtime


def drawn(rows):
    runs = pd.DataFrame(rows, columns=["router", "airtime_per_delivered_ms", "mean_cost_ms"])
    with drawing():
        figure = cost_against_airtime(runs)
        render(figure, "png")
    return figure.axes[0]


def test_routers_stand_at_their_means_and_the_line_joins_the_unbeaten():
    axes = drawn([("a", 10, 50), ("a", 12, 60), ("b", 30, 20), ("c", 35, 40), ("d", np.nan, 200)])
    points = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert points["a"] == [[11, 55]] and "d (none delivered in 1 of 1)" in points
    assert axes.lines[-1].get_xydata()[1:-1].tolist() == [[11, 55], [30, 20]]
    assert axes.get_xscale() == "linear" and axes.get_xlim()[0] == 0


def test_one_wasteful_router_makes_its_axis_logarithmic():
    axes = drawn([("a", 10, 50), ("b", 900, 60)])
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")
    assert "logarithmic" in axes.get_xlabel()

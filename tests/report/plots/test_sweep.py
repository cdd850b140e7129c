"""A sweep's plots and verdict, from tables of scores that are made up for each case."""

import itertools
from pathlib import Path

import pandas as pd
import pytest
from support import line

import ns3_aospr
from ns3_aospr.report.plots.style import drawing
from ns3_aospr.report.plots.sweep import against
from ns3_aospr.report.text.key_words import words_for
from ns3_aospr.report.text.verdict import verdict
from ns3_aospr.results.varied import typed_values
from ns3_aospr.scenario.files.explain import kinds_of
from ns3_aospr.scenario.keys.schema import Scenario

LONG = "a+" + "+".join(f"options.WIDE_{n}=1" for n in range(8))


def study(costs, key=None):
    """`costs` has, for each value of the key and each router, a cost for each seed."""
    values = typed_values(key, list(costs))
    runs = pd.DataFrame(
        {key: values[text], "router": router, "seed": seed, "mean_cost_ms": cost}
        for text, routers in costs.items()
        for router, seeds in routers.items()
        for seed, cost in enumerate(seeds)
    ).assign(status="ok", delivery_ratio=1.0)
    manifest = {"vary": {key: list(costs)} if key else {}, "routers": list(runs["router"].unique())}
    return ns3_aospr.Comparison(runs, None, None, manifest, None)


@pytest.mark.parametrize(
    ("key", "heading"),
    [
        ("jammers.0.power_dbm", "Jammer 0's power (dBm)"),
        ("jammers.1.memory", "Jammer 1's memory (rounds)"),
        ("jammers.0.position.1", "Jammer 0's position, y (m)"),
        ("jammers.2.options.lead_time_ms", "Jammer 2's option lead time (ms)"),
        ("radio.fading_m", "Nakagami fading parameter m"),
        ("mobility.speed_mps", "Node speed (m/s)"),
        ("router.attributes.aodv.RreqRetries", "AODV rreq retries"),
        ("failures.0.start_s", "Failure 0's start (s)"),
    ],
)
def test_a_key_is_given_in_words_and_units(key, heading):
    assert words_for(key).heading == heading


def test_every_key_of_a_scenario_has_words_of_its_own():
    tables = Scenario.model_json_schema()["$defs"]
    names = {name.lower(): name for name in ("Radio", "Mac", "Noise", "Mobility", "Energy")}
    names |= {"router": "Router", "flows.0": "Flow", "failures.0": "Failure"}
    keys = {f"{at}.{key}" for at, name in names.items() for key in tables[name]["properties"]}
    for at in ("topology", "jammers.0"):
        kinds = kinds_of(at.partition(".")[0]).values()
        keys |= {f"{at}.{key}" for kind in kinds for key in kind.model_fields}
    keys |= set(Scenario.model_fields)
    headings = {words_for(key).heading for key in keys}
    assert len(headings) == len(keys) > 100 and not set("._") & set("".join(headings))


@pytest.mark.parametrize(
    ("key", "values", "routers"),
    [
        ("rounds", ["100000", "500000", "1000000"], ["_mine:Own", LONG]),
        ("mac.queue_frames", ["1", "2", "200"], list("abcdefghijkl")),
        ("router.batch", ["1", "東京", "大阪"], ["a"]),
        ("topology.file", [f"{'/W' * 40}{n}{'/W' * 40}" for n in range(5)], ["a", "b"]),
    ],
)
def test_a_plot_shows_every_name_whole_and_apart_and_no_cost_below_0(key, values, routers):
    swept = study({value: {router: [1, 30] for router in routers} for value in values}, key)
    with drawing():
        figure = against(swept, key, "mean_cost_ms")
        figure.draw_without_rendering()
    (axes,), (legend,) = figure.axes, figure.legends
    texts = [axes.xaxis.label, axes.yaxis.label, *legend.texts]
    for axis in (axes.xaxis, axes.yaxis):
        low, high = sorted(axis.get_view_interval())
        texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
        if axis.get_label_text() == "Cost (ms)":
            assert low == 0 and high > 15.5 + 12.7 * 14.5  # the top of the interval
        else:
            assert words_for(key).heading in axis.get_label_text().replace("\n", " ")
            shown = [label.get_text() for label in axis.get_ticklabels()]
            assert len(set(shown)) == len(shown) and "東" not in "".join(shown)
    boxes = [text.get_window_extent() for text in texts]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert min(each.get_datalim(axes.transData).min.min() for each in axes.collections) > -0.5
    marks = {(bars[0].get_color(), bars[0].get_marker()) for bars in axes.containers}
    assert len(marks) == len(legend.texts) == len(routers)


CLEAR, NOISY = {"a": [10, 20], "b": [15, 25.1]}, {"a": [10, 20], "b": [11, 30]}


@pytest.mark.parametrize(
    ("costs", "says"),
    [
        ({"": CLEAR}, "a has the lowest cost: 15.0 ms"),
        ({"": NOISY}, "cannot tell a from b."),
        ({"": CLEAR | {"c": [9, 90]}}, "cannot tell a from c."),
        ({"": {"a": [1, 2], "b": [1, 2]}}, "cannot tell a from b."),
        ({"": {"a": [1], "b": [90]}}, "one seed cannot tell"),
        ({"1": CLEAR, "2": NOISY}, "lowest cost at 1 of 2 points. At the other 1, these seeds"),
        ({"1": NOISY, "2": NOISY}, "At each of the 2 points, these seeds cannot tell"),
        ({"1": {"a": [1, 2]}, "2": NOISY}, "At each of the 2 points, these seeds cannot tell"),
        ({"1": {"a": [1], "b": [9]}, "2": {"a": [1], "b": [9]}}, "one seed cannot tell"),
        ({"1": {"a": CLEAR["a"]}, "2.5": {"a": CLEAR["b"]}}, "is more than the noise"),
        ({"1": {"a": NOISY["a"]}, "2.5": {"a": NOISY["b"]}}, "is within the noise"),
        ({"1": {"a": [1]}, "2.5": {"a": [9]}}, "from 1.0 ms (deadline = 1 ms) to 9.0"),
    ],
)
def test_the_verdict_calls_a_difference_real_only_when_its_interval_does(costs, says):
    text = verdict(study(costs, None if "" in costs else "deadline_ms"))
    assert says in text and ("lowest cost" in text) == ("lowest cost" in says)


@pytest.mark.slow
def test_a_sweeps_curves_come_before_its_player():
    ns3_aospr.sweep(line(rounds=2), {"slot_ms": [50, 100]}, seeds=1, regret="none", out="study")
    page = Path("study/report.html").read_text("utf-8")
    assert page.index("Cost (ms) against time between packets") < page.index("Watch a run")
    assert "with 95% intervals" not in page

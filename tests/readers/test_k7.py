"""What a missing row means, in each way of writing a K7 trace."""

import json
from pathlib import Path

import pytest
from support import data_file, delivered, run

from ns3_aospr import InputError, check
from ns3_aospr.readers.k7 import read_trace
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

TRIANGLE = [(0, u, v, 1) for u in range(3) for v in range(3) if u != v]


def saved(rows, **header):
    """From rows of (seconds, sender, receiver, pdr[, tx_count[, channel]])."""
    lines = [json.dumps(header), "datetime,src,dst,pdr,tx_count,channel"]
    for time_s, *cells in rows:
        cells += [100, 11][len(cells) - 3 :]
        when = f"2024-03-01 10:{time_s // 60:02}:{time_s % 60:02}"
        lines.append(",".join([when, *map(str, cells)]))
    Path("trace.k7").write_text("\n".join(lines))
    return Path("trace.k7")


def history(trace, sender, receiver):
    link = (str(sender), str(receiver))
    return [(sample.time_s, sample.pdr) for sample in trace.samples if sample[1:3] == link]


@pytest.mark.filterwarnings("ignore:.*the trace ends after")
@pytest.mark.parametrize(("route", "share"), [([0, 1, 2], 1), ([0, 2], 0.5)])
def test_a_dead_link_that_is_written_out_kills_only_itself(route, share):
    topology = {"kind": "k7", "file": saved([*TRIANGLE, (5, 0, 2, 0, ""), (5, 2, 0, 0, "")])}
    flows = [{"source": 0, "destination": 2, "route": route}]
    result = run({"rounds": 40, "topology": topology, "flows": flows}, router="fixed")
    assert delivered(result) == share


@pytest.mark.parametrize("header", [{}, {"tx_length": 100}])
def test_a_link_that_comes_back_leaves_the_others_alone(header):
    trace = read_trace(saved([*TRIANGLE, (20, 0, 2, 0), (40, 0, 2, 0.8)], **header), None)
    assert history(trace, 0, 1) == [(0, 1)]
    assert history(trace, 0, 2) == [(0, 1), (20, 0), (40, 0.8)]
    assert trace.assumptions == []


def test_a_dead_row_on_any_channel_shows_how_the_file_is_written():
    trace = read_trace(saved([*TRIANGLE, (20, 0, 2, 0.5), (30, 1, 2, 0, 100, 12)]), 11)
    assert history(trace, 0, 1) == [(0, 1)]


def test_a_link_that_is_only_presumed_dead_is_said_to_be_unless_a_campaign_wrote_the_file():
    for header, sentences in (({}, 1), ({"tx_length": 100}, 0)):
        trace = read_trace(saved([*TRIANGLE, (20, 0, 2, 0.5)], **header), None)
        assert history(trace, 0, 1) == [(0, 1), (20, 0)]
        assert len(trace.assumptions) == sentences


def test_one_dead_row_among_many_missing_ones_is_pointed_out():
    rows = [*TRIANGLE, (10, 1, 2, 0), *((60 * minute, 0, 2, 1) for minute in range(1, 20))]
    (assumption,) = read_trace(saved(rows), None).assumptions
    assert "keeps its value" in assumption


def test_a_deployment_that_logs_links_one_way_runs_with_the_assumptions_stated():
    rows = [(0, 1, 0, 1), (3, 2, 1, 1), (5, 1, 3, 0.9), (7, 1, 0, 1), (9, 1, 0, 1)]
    flows = [{"source": 0, "destination": 3}]
    scenario = {"rounds": 36, "topology": {"kind": "k7", "file": saved(rows)}, "flows": flows}
    kept, mirrored = prepare(load_scenario(scenario)).network.warnings
    assert kept.startswith("topology.file: ") and "keeps its value" in kept
    assert mirrored.startswith("topology.file: ") and "one direction only" in mirrored
    with pytest.warns(UserWarning, match="topology.file"):
        result = run(scenario, router="shortest")
    assert (delivered(result), result.summary["warnings"]) == (1, [kept, mirrored])


@pytest.mark.parametrize(
    ("later_s", "counts", "header"),
    [
        (0, [100] * 5, {"type": "SOL_TYPE_DUST_NOTIF_HRNEIGHBORS"}),
        (0, [96, 101, 94, 32, 90], {}),
        (300, [""] * 5, {}),
    ],
)
def test_a_deployment_is_known_by_its_header_its_counts_or_its_timing(later_s, counts, header):
    rows = [(0, 0, 1, 0.9), (later_s, 0, 2, 0.8), (0, 1, 0, 0.7), (0, 2, 0, 1), (900, 0, 1, 1)]
    rows = [(*row, count) for row, count in zip(rows, counts, strict=True)]
    trace = read_trace(saved(rows, **header), None)
    assert history(trace, 0, 2) == [(later_s, 0.8)]
    assert history(trace, 1, 0) == [(0, 0.7)]


@pytest.mark.parametrize(("pdrs", "quality"), [((1, 0), 0.9), ((0, 1), None)])
def test_a_value_that_is_kept_counts_for_as_long_as_it_holds(pdrs, quality):
    usual, brief = pdrs
    rows = [(0, 0, 1, usual), (50, 0, 1, brief), (62, 0, 1, usual), (90, 0, 2, 1)]
    topology = {"kind": "k7", "file": saved([*TRIANGLE[1:], *rows], tx_length=100)}
    link = prepare(load_scenario({"topology": topology})).network.graph.get_edge_data(0, 1, {})
    assert link.get("quality") == pytest.approx(quality, abs=0.001)


def test_a_one_way_link_of_a_campaign_stays_one_way():
    assert history(read_trace(saved([*TRIANGLE, (0, 0, 3, 1)]), None), 3, 0) == []


def test_of_rows_at_one_time_the_channels_own_and_measured_one_counts():
    rows = [(0, 0, 1, 0.5, 100, ""), (0, 0, 1, 0, ""), (0, 0, 1, 0.9), (0, 1, 0, 1)]
    trace = read_trace(saved(rows), 11)
    assert history(trace, 0, 1) == [(0, 0.9)]
    assert "from line 4" in trace.assumptions[0]


def test_a_channel_that_no_row_names_is_pointed_out():
    (assumption,) = read_trace(saved([(*row, 100, "") for row in TRIANGLE]), 26).assumptions
    assert "channel 26" in assumption


def test_a_trace_whose_ratios_are_all_tiny_is_refused_with_the_highest():
    path = saved([(0, 0, 1, 0.01), (0, 1, 0, 0.0099)])
    with pytest.raises(InputError, match=r"highest pdr of any link is 0\.01 "):
        check({"topology": {"kind": "k7", "file": path}})


@pytest.mark.slow
def test_grenoble_needs_no_assumption():
    assert read_trace(data_file("grenoble.k7.gz"), 26).assumptions == []

"""With `radio.survey_frames`, routers know links roughly, and nothing of the future."""

from pathlib import Path

import pytest

from ns3_aospr import ResultWarning, check
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

GRID = {"topology": {"kind": "grid", "rows": 6, "columns": 6, "spacing_m": 72}}


def known(scenario, **radio):
    """All that routers are told: the links' qualities, the routes, and the moments' links."""
    prepared = prepare(load_scenario(scenario | {"radio": radio}))
    links = {(u, v): quality for u, v, quality in prepared.network.graph.edges(data="quality")}
    moments = [moment.links.tolist() for moment in prepared.network.moments]
    return links, list(prepared.route_sets[0].links), moments


def test_a_short_survey_errs_both_ways_and_a_long_one_is_exact():
    exact, short, long = (known(GRID, survey_frames=frames)[0] for frames in (0, 10, 10**6))
    assert long == pytest.approx(exact, abs=0.01)
    errors = [short[link] - exact[link] for link in exact if link in short]
    assert min(errors) < -0.1 and max(errors) > 0.03 and short.keys() != exact.keys()


def test_a_survey_follows_the_sites_seed_and_not_the_runs():
    first = known(GRID, survey_frames=10)
    assert first == known(GRID | {"seed": 2}, survey_frames=10)
    assert first != known(GRID, survey_frames=10, site_seed=2)


def test_it_tells_nothing_of_where_nodes_will_go():
    def moving_to(x, **radio):
        starts = "".join(f"$node_({i}) set X_ {60 * i}\n$node_({i}) set Y_ 0\n" for i in range(4))
        Path("ways").write_text(f'{starts}$ns_ at 5 "$node_(3) setdest {x} 9 20"\n', "utf-8")
        return known({"rounds": 80, "topology": {"kind": "ns2", "file": "ways"}}, **radio)

    assert moving_to(0) != moving_to(400)
    assert moving_to(0, survey_frames=10) == moving_to(400, survey_frames=10)


def test_it_tells_nothing_of_a_traces_later_rows():
    def ending_in(pdr, **radio):
        rows = [
            f"2018-01-11 16:{minute}:00,{u},{v},11,-70,{share},100\n"
            for minute, share in ((10, 0.9), (20, pdr), (30, pdr))
            for u, v in ("01", "10", "12", "21")
        ]
        header = "datetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
        Path("a.k7").write_text(header + "".join(rows), "utf-8")
        return known({"topology": {"kind": "k7", "file": "a.k7"}}, **radio)

    assert ending_in(0.6) != ending_in(1)
    assert ending_in(0.1, survey_frames=50) == ending_in(1, survey_frames=50)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"radio": {"site_seed": 2}}, "site_seed has no effect"),
        ({"radio": {"coherence_ms": 9, "fading_m": 0}}, "coherence_ms has no effect"),
        (
            {"radio": {"shadowing_db": 4}, "topology": {"kind": "graph", "edges": [[0, 1]]}},
            "shadowing_db has no effect",
        ),
    ],
)
def test_a_key_of_the_site_that_can_do_nothing_draws_a_warning(scenario, message):
    with pytest.warns(ResultWarning, match=message):
        check(scenario)

"""Shadowing and lasting fades, as frames meet them in ns-3."""

import numpy as np
import pytest
from support import delivered, line, run

from ns3_aospr.network.paths import Paths
from ns3_aospr.network.radio import Radio

ONE_TRY = {"max_retries": 0}
CHANNELS = pytest.mark.parametrize("channel_model", ["fast", "stock"])


def rssi_dbm(scenario, **options):
    """A row a round, and a column for each link, as (sender, receiver)."""
    hops = run(scenario, **options).hops
    turn = hops.groupby(["sender", "receiver"]).cumcount()
    return hops.assign(turn=turn).pivot(
        index="turn", columns=["sender", "receiver"], values="rssi_dbm"
    )


def flows(*links):
    return [{"source": u, "destination": v, "route": [u, v]} for u, v in links]


def on_links(links, rounds, slot_ms=50, **radio):
    """Four nodes so close that every frame arrives."""
    keys = {"rounds": rounds, "slot_ms": slot_ms, "router": {"name": "fixed"}, "mac": ONE_TRY}
    return line(4, 2, flows=flows(*links), radio=radio, **keys)


@CHANNELS
def test_frames_meet_the_shadowing_that_routers_were_told_of(channel_model):
    radio = {"shadowing_db": 8, "site_seed": 4, "channel": 20, "channel_model": channel_model}
    links = [(0, 1), (1, 0), (0, 3), (2, 3)]
    heard = rssi_dbm(on_links(links, 3, **radio))
    paths = Paths(np.array([[2.0 * i, 0, 0] for i in range(4)]), Radio(**radio))
    for u, v in links:
        assert heard[str(u), str(v)].tolist() == pytest.approx([paths.gain_db(u, v)] * 3, abs=0.1)
    assert max(abs(paths.shadowing_db(u, v)) for u, v in links) > 3


def test_shadowing_follows_the_sites_seed_and_not_the_runs():
    def heard(seed, site_seed):
        scenario = on_links([(0, 3)], 1, shadowing_db=6, site_seed=site_seed)
        return rssi_dbm(scenario, seed=seed).iloc[0, 0]

    assert heard(1, 1) == heard(2, 1) != heard(1, 2)


@CHANNELS
def test_a_jammer_is_shadowed_too(channel_model):
    radio = {"shadowing_db": 10, "cca_threshold_dbm": -80, "channel_model": channel_model}
    paths = Paths(np.array([[0.0, 0, 0], [-30, 9, 0]]), Radio(**radio))
    assert abs(paths.shadowing_db(1, 0)) > 3
    for excess_db, share in ((-1, 1), (1, 0)):
        power_dbm = -80 + excess_db - float(paths.gain_db(1, 0))
        jammer = {"kind": "constant", "position": [-30, 9], "power_dbm": power_dbm}
        assert delivered(run(line(2, 0.5, rounds=10, radio=radio, jammers=[jammer]))) == share


@CHANNELS
def test_a_fade_lasts_for_the_coherence_time_and_keeps_its_depth(channel_model):
    radio = {"fading_m": 3, "coherence_ms": 200, "channel_model": channel_model}
    heard = rssi_dbm(on_links([(0, 1)], 2000, **radio)).iloc[:, 0]
    assert [heard.autocorr(lag) for lag in (1, 2, 4)] == pytest.approx([0.75, 0.5, 0], abs=0.08)
    power = 10 ** ((heard + 46.6777 + 30 * np.log10(2)) / 10)
    assert (power.mean(), 1 / power.var()) == pytest.approx((1, 3), rel=0.15)


def test_a_fade_is_the_same_both_ways_and_partly_shared_by_the_links_of_a_node():
    links = [(0, 1), (1, 0), (0, 2), (2, 3)]
    heard = rssi_dbm(on_links(links, 800, slot_ms=40, fading_m=3, coherence_ms=67))
    with_first = heard.corr().iloc[0, 1:].tolist()
    # The flows take turns, so their frames are 10 ms apart.
    assert with_first == pytest.approx([0.85, 0.23, 0], abs=0.1)


def test_a_retry_meets_the_fade_that_killed_the_frame():
    def lost(coherence_ms, retries):
        radio = {"fading_m": 1, "coherence_ms": coherence_ms}
        return 1 - delivered(
            run(line(2, 75, rounds=600, radio=radio, mac={"max_retries": retries}))
        )

    once = lost(0, 0)
    assert lost(200, 0) == pytest.approx(once, abs=0.06) and once > 0.2
    assert lost(0, 3) < 0.03 and lost(200, 3) > 0.6 * once


def test_fades_follow_the_runs_seed_and_are_the_same_for_every_router():
    scenario = line(2, 2, rounds=20, radio={"fading_m": 3, "coherence_ms": 5000})

    def heard(router, seed):
        return rssi_dbm(scenario, router=router, seed=seed).iloc[:20, 0].median()

    assert heard("shortest", 1) == pytest.approx(heard("aodv", 1), abs=0.1)
    assert heard("shortest", 1) != pytest.approx(heard("shortest", 2), abs=0.1)

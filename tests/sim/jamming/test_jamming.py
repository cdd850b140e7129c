"""Jammers in ns-3."""

import itertools

import pytest
from support import delivered, line, run

from jammers import Burst, Jammer
from ns3_aospr.scenario.files.explain import kinds_of
from ns3_aospr.scenario.keys.routers import ROUTERS


def test_an_oblivious_attack_is_the_same_under_any_router_and_an_adaptive_one_is_not():
    logs = [run("mixed", router=name, rounds=200).jammers for name in ("aospr", "etx", "aodv")]
    oblivious, adaptive = (
        [log[log["jammer"] == n].values.tolist() for log in logs] for n in (0, 1)
    )
    assert oblivious[0] == oblivious[1] == oblivious[2] and len(oblivious[0]) > 30
    assert adaptive[0] != adaptive[1]


@pytest.mark.parametrize(("hears_all", "airtime_s"), [(False, 0), (True, 4.75)])
@pytest.mark.filterwarnings("ignore::ns3_aospr.ResultWarning")
def test_a_jammer_acts_only_on_what_it_hears(hears_all, airtime_s):
    far = [{"kind": "adaptive", "position": [0, 500], "power_dbm": -10, "hears_all": hears_all}]
    spent = run(line(rounds=20, jammers=far)).summary["jammers"][0]
    assert (spent["airtime_s"], spent["energy_mj"]) == pytest.approx((airtime_s, 0.1 * airtime_s))


def test_a_jammer_keeps_to_its_start_and_stop():
    result = run(line(jammers=[{"kind": "constant", "node": 1, "start_s": 5, "stop_s": 9.9}]))
    assert result.packets.query("status == 'dropped'")["round"].tolist() == list(range(20, 40))


@pytest.mark.slow
def test_every_learner_runs_against_every_jammer():
    own_keys = {
        "schedule": {"schedule": [[0, 2]]},
        "contaminating": {"onset_round": 4, "episode_rounds": 2, "strength": 0.45},
        "moving": {"nodes": None, "waypoints": [[70, 70], [140, 140]]},
    }
    learners = [name for name, kind in ROUTERS.items() if kind.learns] + ["aospr+batch=4"]
    flows = [{"source": source, "destination": 15} for source in (0, 1)]
    for kind, router in itertools.product(set(kinds_of("jammers")) - {"custom"}, learners):
        jammer = {"kind": kind, "nodes": [5, 10], **own_keys.get(kind, {})}
        summary = run({"rounds": 16, "flows": flows, "jammers": [jammer]}, router=router).summary
        assert summary["sent"] == 32 == summary["delivered"] + summary["late"] + summary["dropped"]
        assert summary["delivered"] > 0 and summary["jammers"][0]["airtime_s"] > 0, (kind, router)


@pytest.mark.parametrize("kind", ["reactive", "garbage", "varying", "adaptive", "learning"])
def test_each_attack_does_harm(kind):
    jammers = [{"kind": kind, "position": [80, 5], "power_dbm": -15}]
    assert delivered(run(line(3, 80, jammers=jammers))) < 0.5


def test_an_attack_on_links_is_the_same_whatever_routes_the_router_may_use():
    scenario = {"rounds": 20, "jammers": [{"kind": "random", "links": "all"}]}
    first, *others = (
        run(scenario, **options).jammers
        for options in (
            {"router": "etx"},
            {"router": "etx+max_hops=3"},
            {"router": "aodv", "overrides": {"router.max_hops": 3}},
        )
    )
    assert first["emitter"].nunique() == 15 and all(first.equals(other) for other in others)


def test_a_jammer_cannot_tell_who_sent_an_ack():
    class Listener(Jammer):
        def hear(self, frame):
            return Burst(0, 100, 1, gain_db={"0": -1, "": -2, "1": -3}[frame.sender])

    result = run(line(rounds=3, jammers=[{"kind": "custom", "node": 1}]), jammer=Listener)
    assert result.jammers["power_dbm"].tolist() == [-23, -24] * 3

import numpy as np
import pytest
from support import delivered, line, run

import jammers
from jammers.tracking import Tracker


def predicting(emitters, **keys):
    return jammers.Predicting(jammers.Setting(emitters, 250, np.random.default_rng(1)), **keys)


def frames(places, on, broadcast=False):
    """What is heard of a packet that tries these places in turn, or all at once by broadcast."""
    heard = [(0, "source", -101)]
    for place in places:
        if place not in on:
            heard += [(place, "", -70)] * (not broadcast) + [(place, f"relay {place}", -70)]
        elif not broadcast:
            heard += [(0, "source", -101)] * 3
            break
    return [jammers.Heard(e, 4.0 * n, name, dbm) for n, (e, name, dbm) in enumerate(heard)]


def share_hit(jammer, router, rounds=600, broadcast=False):
    """Over the second half. `router` is told the round and whether its last packet was hit."""
    hits = [False]
    for number in range(rounds):
        on = {burst.emitter for burst in jammer.plan(number)}
        places = router(number, hits[-1])
        hits.append(bool(on & set(places)))
        for frame in frames(places, on, broadcast):
            jammer.hear(frame)
    return np.mean(hits[rounds // 2 :])


def test_it_learns_a_cycle_as_far_as_its_memory_goes():
    def cycle(number, _):
        return [[0, 0, 0, 1, 0, 0, 0, 2][number % 8]]

    assert share_hit(predicting(3, memory=4), cycle) > 0.95
    assert share_hit(predicting(3, memory=0), cycle) < 0.9


def test_it_learns_where_a_router_goes_once_it_is_hit():
    hits = []

    def moves_on(_, was_hit):
        hits.append(was_hit)
        return [sum(hits) % 5]

    assert share_hit(predicting(5), moves_on) > 0.9


def test_it_covers_two_routes_and_does_not_stack_on_the_likelier():
    rng = np.random.default_rng(2)
    jammer = predicting(4, budget=2)
    assert share_hit(jammer, lambda *_: [0, 1] if rng.random() < 0.7 else [2]) > 0.9


def test_it_cannot_foresee_a_fair_draw():
    rng = np.random.default_rng(3)
    hit = share_hit(predicting(4), lambda *_: [rng.integers(4)], rounds=1200)
    assert hit == pytest.approx(0.25, abs=0.06)


def test_it_stays_on_broadcast_relays_that_it_has_silenced():
    assert share_hit(predicting(5, budget=2), lambda *_: [1, 3], broadcast=True) > 0.95


def test_it_is_silent_until_it_hears_and_then_spends_its_budget():
    jammer = predicting(4, budget=3, memory=10_000)
    assert [jammer.plan(number) for number in range(3)] == [[], [], []]
    jammer.hear(jammers.Heard(2, 0, "relay", -70))
    on = [burst.emitter for burst in jammer.plan(3)]
    assert len(set(on)) == 3 and 2 in on


def test_one_frame_at_three_emitters_is_no_failed_hop():
    on, expected = np.array([True, False, False]), np.zeros(3)
    for gap_ms, hits in ((1e-4, False), (4, True)):
        tracker = Tracker(3)
        for emitter in range(3):
            tracker.hear(jammers.Heard(emitter, emitter * gap_ms, "source", -101))
        tracker.hear(jammers.Heard(1, 20, "", -70))
        assert (tracker.end_round(on, expected)[1][0] > 0.5) == hits


@pytest.mark.parametrize("node", [0, 1, 2])
def test_it_picks_the_emitter_at_a_source_a_relay_or_a_destination(node):
    jammer = {"kind": "predicting", "positions": [[80, 90], [80 * node, 5]], "power_dbm": -18}
    assert delivered(run(line(3, 80, jammers=[jammer]))) < 0.2


@pytest.mark.slow
def test_it_harms_the_fast_learner_more_than_the_adaptive_jammer_does():
    def share(kind):
        keys = {"jammers.0.kind": kind}
        return delivered(run("predicted", router="aospr-fast+resend=0", rounds=800, overrides=keys))

    assert share("predicting") < share("adaptive") - 0.05


def test_a_hit_is_noted_when_the_sender_is_near_every_emitter():
    retries = [jammers.Heard(0, 4.0 * n, "relay", -50) for n in range(4)]
    tracker = Tracker(1)
    for _ in range(20):
        for frame in retries:
            tracker.hear(frame)
        passed, hit = tracker.end_round(np.array([True]), np.array([1.0]))
    assert passed.dtype == float and hit[0] > 0

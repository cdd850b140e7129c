import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jammers
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare


def setting(emitters=1):
    return jammers.Setting(emitters, 250, np.random.default_rng(1))


def on_ms(jammer, rounds):
    return [sum(burst.duration_ms for burst in jammer.plan(number)) for number in range(rounds)]


def remembering(kind, memory):
    table = {"kind": kind, "nodes": [5, 6, 9], "memory": memory}
    return prepare(load_scenario({"jammers": [table]})).attacks[0].build(250, setting().rng)


def choice_after(jammer, history):
    for number, frames in enumerate(history, 1):
        for emitter, power_dbm in frames:
            jammer.hear(jammers.Heard(emitter, 0, "0", power_dbm))
        bursts = list(jammer.plan(number))
    return bursts


ROUND = st.lists(st.tuples(st.integers(0, 2), st.floats(-106, -40)), max_size=4)


@given(st.sampled_from(["adaptive", "learning"]), st.integers(0, 5), st.data())
def test_rounds_older_than_the_memory_never_change_the_choice(kind, memory, data):
    one, other = (data.draw(st.lists(ROUND, min_size=6, max_size=6)) for _ in range(2))
    recent = data.draw(st.lists(ROUND, min_size=memory + 1, max_size=memory + 1))
    choices = [choice_after(remembering(kind, memory), past + recent) for past in (one, other)]
    assert choices[0] == choices[1]


@pytest.mark.parametrize("memory", [0, 4, 20])
def test_the_oldest_round_in_the_memory_still_counts(memory):
    history = [[(2, -60)]] + [[]] * memory
    assert [b.emitter for b in choice_after(remembering("adaptive", memory), history)] == [2]
    assert choice_after(remembering("adaptive", memory), [*history, []]) == []


def test_the_learning_jammer_favours_the_traffic_but_explores():
    jammer = remembering("learning", 4)
    targets = [choice_after(jammer, [[(1, -60)]])[0].emitter for _ in range(500)]
    assert 0.6 < targets.count(1) / 500 < 0.98


def test_timetables_are_cut_at_the_rounds():
    assert on_ms(jammers.Periodic(setting(), 1000, 0.3, 100), 5) == [150, 150, 0, 0, 150]
    assert on_ms(jammers.Scheduled(setting(2), [[0.2, 0.3], [0.5, 0.75, 1]]), 4) == [
        100,
        100,
        250,
        0,
    ]
    assert np.mean(on_ms(jammers.Random(setting(), 0.4), 4000)) == pytest.approx(100, abs=6)


def test_contamination_starts_at_its_onset_and_stays_within_its_strength():
    jammed = np.cumsum(on_ms(jammers.Contaminating(setting(), 0.25, 500, 50), 4000)) / 250
    assert jammed[499] == 0 and jammed[500] == 1 and jammed[-1] == 1000
    assert (jammed <= 0.25 * np.arange(1, 4001)).all()


def test_varying_power_is_held_and_stays_in_range():
    jammer = jammers.Varying(setting(), range_db=30, hold_rounds=5)
    gains = [jammer.plan(number)[0].gain_db for number in range(500)]
    assert len(set(gains)) == 100 and -30 < min(gains) < -28 and -2 < max(gains) <= 0


def test_garbage_frames_fill_their_duty_without_overlap():
    jammer = jammers.Garbage(setting(), frame_bytes=50, duty=0.5)
    bursts = [(250 * n + b.after_ms, b) for n in range(40) for b in jammer.plan(n)]
    assert {len(burst.frame) for _, burst in bursts} == {50}
    assert np.diff([start for start, _ in bursts]).min() > 1.792
    assert len(bursts) * 1.792 / 10_000 == pytest.approx(0.5, abs=0.02)


def test_a_moving_jammer_goes_there_and_back():
    jammer = jammers.Moving(setting(), [[0, 0], [10, 0], [10, 10]], speed_mps=20)
    places = [jammer.positions(number)[0][:2] for number in (0, 1, 3, 4, 5, 8)]
    assert places == [[0, 0], [5, 0], [10, 5], [10, 10], [10, 5], [0, 0]]


def test_a_reactive_jammer_ignores_weak_frames_and_those_during_its_burst():
    jammer = jammers.Reactive(setting(), burst_ms=1, reaction_ms=0.2, threshold_dbm=-90)
    frames = [(0, -95), (1, -80), (1.5, -80), (2.5, -80)]
    fired = [bool(jammer.hear(jammers.Heard(0, ms, "0", dbm))) for ms, dbm in frames]
    assert fired == [False, True, False, True]

"""What a jammer reads of a frame, and when it may act on it."""

import copy
import pickle
from collections import Counter

import pytest
from support import line, run

from jammers import Burst, Heard, Jammer
from ns3_aospr import InputError

CUSTOM = [{"kind": "custom", "node": 1, "power_dbm": -100}]
pytestmark = pytest.mark.filterwarnings("ignore::ns3_aospr.ResultWarning")


def _unpacked_sender(frame):
    _, _, sender, _ = frame
    return sender


LOOKS = [  # a way to look at a frame, and the wait in ms for a data frame and for an ACK
    (lambda frame: frame.power_dbm, 0, 0),
    (lambda frame: _unpacked_sender(frame) is None, 0, 0),
    (lambda frame: frame._replace(power_dbm=0)[3], 0, 0),
    (lambda frame: frame.length_bytes, 0.192, 0.192),
    (lambda frame: frame._replace(power_dbm=0).length_bytes, 0.192, 0.192),
    (lambda frame: frame.receiver, 0.416, 0.192),
    (lambda frame: frame.sender, 0.48, 0.192),
    (lambda frame: _unpacked_sender(frame) == "0", 0.48, 0.192),
    (lambda frame: _unpacked_sender(frame) in {"0"}, 0.48, 0.192),
    (lambda frame: bool(frame[2]), 0.48, 0.192),
    (lambda frame: f"{frame._asdict()['sender']}", 0.48, 0.192),
    (lambda frame: frame[2].startswith("0"), 0.48, 0.192),
    (copy.deepcopy, 0.48, 0.192),
    (repr, 0.48, 0.192),
]


def test_a_burst_waits_for_the_field_that_was_looked_at_and_for_no_other():
    class Looker(Jammer):
        def plan(self, round_number):
            self.look = LOOKS[round_number % len(LOOKS)][0]

        def hear(self, frame):
            self.look(frame)
            return Burst(0, 0, 0.01)

    class Prompt(Jammer):
        def hear(self, frame):
            return Burst(0, 0, 0.01)

    late, prompt = (
        run(line(rounds=len(LOOKS), jammers=CUSTOM), jammer=each).jammers
        for each in (Looker, Prompt)
    )
    waits_ms = [wait for _, *both in LOOKS for wait in both]
    for column in ("start_ms", "stop_ms"):
        assert (late[column] - prompt[column]).tolist() == pytest.approx(waits_ms, abs=2e-3)


def test_what_one_emitter_read_holds_back_the_others_and_the_next_plan():
    class Teller(Jammer):
        sender = None

        def hear(self, frame):
            if frame.emitter == 0:
                self.sender = frame.sender
            return Burst(1, 0, 0.01) if frame.emitter == 1 and self.sender else None

    class Planner(Jammer):
        frame = None

        def hear(self, frame):
            self.frame = frame

        def plan(self, round_number):
            return self.whole_slot([0] if self.frame and self.frame.length_bytes else [])

    # With no backoff the first frame starts at 0.32 ms, and its sender has arrived by 0.8 ms.
    two = [{"kind": "custom", "positions": [[1, 0], [9, 0]], "power_dbm": -100}]
    keys = {"jammers": two, "mac": {"min_backoff_exponent": 0}}
    told = run(line(rounds=1, **keys), jammer=Teller).jammers
    assert told["start_ms"][0] == pytest.approx(0.8, abs=2e-3)
    # Its ACK starts at 1.984 ms, just before the second round, and its length comes just after.
    planned = run(line(rounds=2, slot_ms=2, deadline_ms=2, **keys), jammer=Planner).jammers
    assert planned[["start_ms", "stop_ms"]].values.tolist() == [pytest.approx([2.176, 4], abs=2e-3)]


@pytest.mark.parametrize(
    ("router", "frames"),
    [
        ("shortest", {("0", "1", 40): 2, ("", "", 5): 2}),
        ("flooding", {("0", "", 48): 2, ("1", "", 48): 2}),
    ],
)
def test_a_jammer_reads_the_length_and_the_addresses(router, frames):
    class Reader(Jammer):
        heard = Counter()

        def hear(self, frame):
            self.heard[frame.sender, frame.receiver, frame.length_bytes] += 1
            return Burst(0, 100, 1) if self.heard == frames else None

    assert len(run(line(rounds=2, jammers=CUSTOM), router=router, jammer=Reader).jammers) == 1


def test_a_reactive_jammer_can_jam_acks_alone():
    jammer = {"kind": "reactive", "node": 0, "burst_ms": 0.15, "power_dbm": 0}
    acks = run(line(rounds=5, jammers=[{**jammer, "max_bytes": 5}]))
    assert acks.summary["delivered"] == 5 and len(acks.jammers) == 5 * 4  # each is tried 4 times
    assert run(line(rounds=5, jammers=[{**jammer, "min_bytes": 100}])).jammers.empty
    with pytest.raises(InputError, match=r"min_bytes \(30\) is above max_bytes \(20\)"):
        run(line(jammers=[{**jammer, "min_bytes": 30, "max_bytes": 20}]))


def test_heard_is_still_a_tuple_of_four():
    frame = Heard(1, 2.0, "a", -70.0, length_bytes=30, receiver="b")
    assert frame == Heard(1, 2.0, "a", -70.0) == Heard._make(frame) == (1, 2.0, "a", -70.0)
    assert frame._fields == ("emitter", "time_ms", "sender", "power_dbm") and frame[-1] == -70
    for same in (pickle.loads(pickle.dumps(frame)), frame._replace(emitter=2)):
        assert (same.length_bytes, same.receiver) == (30, "b")
    assert frame._replace(receiver="c").receiver == "c"

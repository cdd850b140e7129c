"""Sequence numbers come round, and they alone tell a duplicate."""

import json
from pathlib import Path

import pytest
from support import line, run

from ns3_aospr import Choice, Learner
from ns3_aospr.sim.routing.source import agent

CHAIN = {"kind": "graph", "edges": [["a", "b"], ["b", "c"]]}


@pytest.mark.slow
@pytest.mark.parametrize("router", ["aospr-anypath", "aospr-fast", "etx"])
def test_a_relay_takes_no_new_packet_for_an_old_one(router):
    # With room for 7 resends a packet takes 8 numbers, so they come round after 8,192 packets.
    keys = {"rounds": 9000, "slot_ms": 30, "deadline_ms": 600_000, "topology": CHAIN}
    if router == "etx":  # it never resends
        keys["rounds"] = 67_000
    else:
        router += "+resend=7"
    summary = run(keys, router=router, records="summary").summary
    assert summary["delivered"] >= keys["rounds"] - 3


class Counting(Learner):
    reports = silences = 0

    def choose(self):
        Path("counts").write_text(json.dumps([self.reports, self.silences]), "utf-8")
        return Choice(next(iter(self.routes)))

    def update(self, choice, report):
        self.reports += 1
        self.silences += report.silent


@pytest.mark.slow
def test_an_old_packets_timer_does_not_silence_a_new_one():
    # The source waits two deadlines, which is just as long as its numbers take to come round.
    scenario = {"rounds": 8300, "slot_ms": 30, "deadline_ms": 8192 * 15 + 1, "topology": CHAIN}
    run(scenario | {"router": {"resend": 7}}, router=Counting, records="summary")
    reports, silences = json.loads(Path("counts").read_text("utf-8"))
    assert reports > 8290 and silences <= 3


@pytest.mark.parametrize("forwarding", ["strict", "anypath"])
def test_a_destination_tells_a_resent_packet_by_its_header(forwarding, monkeypatch):
    def tell(packet, node, payload):
        with Path("handed up").open("a", encoding="utf-8") as file:
            print(packet, file=file)

    class Telling(agent.Agent):
        def __init__(self, log, graph):
            super().__init__(log, graph, on_delivery=tell if len(graph) == 2 else None)

    run(line(3, rounds=1))  # the process warms up with an agent that tells nothing
    monkeypatch.setattr("ns3_aospr.sim.simulation.Agent", Telling)
    deafen_the_source = {"kind": "constant", "node": 0, "power_dbm": -45}
    scenario = line(2, 60, rounds=5, jammers=[deafen_the_source], radio={"cca_threshold_dbm": -60})
    result = run(scenario, router=f"aospr-fast+forwarding={forwarding}")
    assert result.packets["resends"].min() >= 2 and result.summary["duplicates"] > 40
    assert Path("handed up").read_text("utf-8").split() == ["0", "1", "2", "3", "4"]

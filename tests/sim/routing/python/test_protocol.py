"""A user's protocol on the real MAC. `simulated` runs in this process, so a test can look in."""

import copy
import dataclasses
import math
import struct
import subprocess
import sys
from pathlib import Path

import distributed
import gymnasium
import pytest
from support import ROOT, aospr, line, python, run

import ns3_aospr
import ns3_aospr.gym
from ns3_aospr import InputError, Packet, Protocol, RunError
from ns3_aospr.report.text.trace import trace_packet
from ns3_aospr.sim.routing.python import host
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate
from ns3_aospr.study.request import Request


def chain(nodes=3, **keys):
    return line(nodes, spacing_m=80, **{"rounds": 8, **keys})


def simulated(scenario, protocol):
    request = Request(scenario)
    return score_records(simulate(request.prepare(request.label(protocol))))


class Onward(Protocol):
    """Along a chain, by unicast."""

    header = b""

    def on_packet(self, packet):
        if packet.destination == self.node.name:
            self.node.deliver(packet)
        else:
            self.node.unicast(str(int(self.node.name) + 1), self.header, packet, self.done)

    def on_frame(self, frame):
        self.on_packet(frame.packet)

    def done(self, status, delay_ms):
        pass


class Gossip(Protocol):
    def start(self):
        self.seen = set()

    def on_packet(self, packet):
        self.seen.add(packet)
        self.node.broadcast(packet=packet)

    def on_frame(self, frame):
        if frame.packet not in self.seen:
            self.seen.add(frame.packet)
            if frame.packet.destination == self.node.name:
                self.node.deliver(frame.packet)
            else:
                wait_ms = self.node.rng.uniform(0, 2)
                self.node.after(wait_ms, lambda: self.node.broadcast(packet=frame.packet))


def test_the_classes_import_without_ns3():
    program = "from ns3_aospr import Protocol, Packet; import sys; print('cppyy' in sys.modules)"
    assert python("-c", program).stdout == "False\n"


@pytest.mark.slow
def test_a_flood_has_paths_regret_a_trace_and_captures():
    result = run(chain(4), router=Gossip, regret="screened", pcap=True, out="run")
    assert set(result.packets["path"]) == {"0>1>2>3"} and set(result.packets["hops"]) == {3}
    assert result.summary["regret_ms"] is not None and result.summary["data_frames"] == 24
    assert "2 → all" in trace_packet(result, 7)
    last = b"\x3d\x00" + struct.pack(">HHI", 1, 4, 7) + bytes(20)
    assert last in next(Path("run").rglob("node-3.pcap")).read_bytes()


def test_a_node_is_told_what_the_mac_and_the_radio_saw():
    told, frames = [], []

    class Telling(Onward):
        header = b"abc"

        def done(self, status, delay_ms):
            told.append((status, delay_ms))

        def on_frame(self, frame):
            frames.append((frame, self.node.position, dict(self.node.neighbours), self.node.now_ms))
            super().on_frame(frame)

    scored = simulated(chain(2, failures=[{"kind": "crash", "node": 1, "start_s": 1}]), Telling)
    assert [status for status, _ in told] == ["ok"] * 4 + ["no_ack"] * 4
    assert [ms for _, ms in told] == pytest.approx(scored.hops["delay_ms"].tolist())
    frame, position, neighbours, now_ms = frames[0]
    assert frame[:3] == ("0", b"abc", Packet("0", "1", 0)) and position == (80, 0, 0)
    assert frame.rssi_dbm == pytest.approx(-46.6777 - 30 * math.log10(80), abs=0.1)
    assert neighbours == {"0": pytest.approx(1, abs=0.01)}
    assert now_ms == pytest.approx(scored.packets["delay_ms"][0])


def test_each_frame_has_its_own_fade_and_a_retransmission_is_not_heard_twice():
    powers = []

    class Measuring(Onward):
        def on_frame(self, frame):
            powers.append(frame.rssi_dbm)
            super().on_frame(frame)

    scored = simulated(chain(2, rounds=200, radio={"fading_m": 2}), Measuring)
    assert scored.summary["duplicates"] > 0
    assert len(powers) == scored.summary["delivered"] == len(set(powers))


def test_headers_and_fields_take_their_room_on_the_air():
    class Padded(Onward):
        header = bytes(86)

    plain, padded = (simulated(chain(2), own).summary for own in (Onward, Padded))
    assert plain["airtime_ms"] == pytest.approx(8 * 0.032 * ((6 + 11 + 10 + 20) + (6 + 5)))
    assert padded["airtime_ms"] - plain["airtime_ms"] == pytest.approx(8 * 0.032 * 86)
    with pytest.raises(InputError, match=r"payload_bytes: is 107, .* room for 106"):
        simulated(chain(2, payload_bytes=107), Onward)


def test_a_crash_ends_an_instance_with_its_timers_and_callbacks():
    lives = []

    class Ticking(Onward):
        def start(self):
            self.times = []
            if self.node.name == "0":
                lives.append(self.times)
            self.tick()
            self.node.after(1, lambda: 1 / 0).cancel()

        def tick(self):
            self.done("tick", 0)
            self.node.after(100, self.tick)

        def done(self, status, delay_ms):
            self.times.append(self.node.now_ms)

    crash = {"kind": "crash", "node": 0, "start_s": 0.5002, "stop_s": 1}  # with a frame queued
    scored = simulated(chain(failures=[crash]), Ticking)
    first, second = lives
    assert (first[0], first[-1], second[0]) == (-60_000, 500, 1000)
    assert scored.packets["drop_reason"][2:4].tolist() == ["crashed"] * 2
    assert scored.summary["delivered"] == 6


@pytest.mark.parametrize("forges", [False, True])
def test_a_black_hole_answers_only_if_it_forges(forges):
    answers, statuses = [], []

    class Answering(Onward):
        def on_frame(self, frame):
            if frame.packet is None:
                answers.append(frame.sender)
            else:
                self.node.unicast(frame.sender, b"thanks")
                super().on_frame(frame)

        def done(self, status, delay_ms):
            statuses.append(status)

    scored = simulated(chain(failures=[{"kind": "drop", "node": 1, "forges": forges}]), Answering)
    assert scored.summary["drops"] == {"discarded": 8} and set(scored.packets["drop_node"]) == {"1"}
    assert answers == ["1"] * (8 if forges else 0) and scored.summary["data_frames"] == 8
    assert statuses == ["ok"] * (16 if forges else 8)


def test_sequence_numbers_do_not_come_round(monkeypatch):
    class Late(host.ProtocolHost):
        def send(self, flow, round_number, payload):
            self._sequences[0] = round_number << 16
            super().send(flow, round_number, payload)

    monkeypatch.setattr("ns3_aospr.sim.routing.python.install.ProtocolHost", Late)
    assert simulated(chain(), Gossip).summary["delivered"] == 8


def test_nothing_public_leads_beyond_the_node():
    nodes, packets = [], []

    class Looking(Onward):
        def on_packet(self, packet):
            nodes.append(self.node), packets.append(packet)
            super().on_packet(copy.deepcopy(packet))

    assert simulated(chain(rounds=1), Looking).summary["delivered"] == 1
    assert {name for name in dir(nodes[0]) if name[0] != "_"} == ns3_aospr.Node.__abstractmethods__
    assert len(set(packets)) == 1 and len(set(map(id, packets))) == 3
    with pytest.raises(AttributeError):
        packets[0].destination = "1"
    with pytest.raises(TypeError):
        nodes[0].neighbours["2"] = 1


SHARED = {}
MISTAKES = {
    "has 87 bytes, and there is room for 86": lambda n, p: n.broadcast(bytes(87), p),
    "has 116 bytes, and there is room for 115": lambda n, p: n.broadcast(bytes(116)),
    "'3', which is no neighbour": lambda n, p: n.unicast("3", packet=p),
    "to 2, which .* are '0', '2'": lambda n, p: n.unicast(2, packet=p),
    "ZeroDivisionError: division by zero": lambda n, p: 1 / 0,
    "KeyError: 'x'": lambda n, p: n.after(0, lambda: {}["x"]),
    "ValueError: .*": lambda n, p: n.rng.choice([]),
    "give a packet as packet=": lambda n, p: n.broadcast(p),
    "only its destination": lambda n, p: n.deliver(p),
    "does not hold": lambda n, p: n.broadcast(packet=SHARED["packet"]),
    "does not hold Packet": lambda n, p: n.deliver(dataclasses.replace(p, destination="1")),
    "another instance's": lambda n, p: SHARED["node"].broadcast(),
    "0 ms or more, not nan": lambda n, p: n.after(math.nan, print),
    "a function to call": lambda n, p: n.after(1, None),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_names_the_node_the_time_and_the_line(message):
    class Wrong(Onward):
        def on_packet(self, packet):
            SHARED.update(packet=packet, node=self.node)
            super().on_packet(packet)

        def on_frame(self, frame):
            MISTAKES[message](self.node, frame.packet)

    with pytest.raises(RunError, match=rf"^Wrong at node 1, at 0\.00\d+ s: .*{message}") as caught:
        simulated(chain(4), Wrong)
    assert f"{__file__}, line {MISTAKES[message].__code__.co_firstlineno}: " in str(caught.value)


@pytest.mark.slow
def test_the_example_runs_from_the_command_line_with_options(monkeypatch):
    monkeypatch.delitem(sys.modules, "own_protocol", raising=False)
    aospr("init", "own_protocol")
    assert len(Path("own_protocol.py").read_text().splitlines()) < 40
    words = ["run", "stochastic", "--rounds", 5, "--regret", "none", "--records", "summary"]
    router = "own_protocol.py:Gossip+options.probability=0"
    assert aospr(*words, "--router", router, "--out", "run").exit_code == 0
    assert ns3_aospr.load("run").summary["data_frames"] == 5
    done = aospr(*words, "--router", "own_protocol.py+options.probabilty=0")
    assert done.exit_code == 1 and "did you mean 'probability'" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_a_sweep_of_an_option_is_the_same_on_a_cluster(monkeypatch):
    monkeypatch.delitem(sys.modules, "own_protocol", raising=False)
    study = {"vary": {"router.options.probability": [0, 1]}, "seeds": 1, "regret": "none"}
    study |= {"routers": [f"{ROOT}/scenarios/examples/own_protocol.py"], "plots": False}
    here = ns3_aospr.sweep(chain(), **study, out="here", jobs=1)
    assert here.runs["delivery_ratio"].tolist() == [0, 1]
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1"]
        command += ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        with subprocess.Popen(command) as worker:
            try:
                ns3_aospr.sweep(chain(), **study, out="there", scheduler=address)
            finally:
                worker.kill()
    assert Path("there/comparison.csv").read_bytes() == Path("here/comparison.csv").read_bytes()


@pytest.mark.slow
def test_tshark_reads_its_frames():
    class Greeting(Onward):
        header = b"abc"

        def on_packet(self, packet):
            super().on_packet(packet)
            if self.node.name == "0":
                self.node.broadcast(b"hi")

        def on_frame(self, frame):
            if frame.packet:
                super().on_frame(frame)

    run(chain(2, rounds=2), router=Greeting, pcap=True, out="run")
    command = ["tshark", "-r", "run/pcap/node-0.pcap", "-X", "lua_script:run/pcap/aospr.lua"]
    command += ["-Y", "aospr", "-T", "fields", "-eaospr.header", "-eaospr.packet"]
    rows = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert rows == ["616263\t0", "6869\t", "616263\t1", "6869\t"]


def test_the_guides_protocol_delivers():
    guide = (ROOT / "docs/guide/own-protocol.md").read_text("utf-8")
    names = {}
    exec(guide.split("```python")[1].split("print(")[0], names)
    assert simulated(chain(4), names["Tree"]).summary["delivered"] == 8


@pytest.mark.parametrize("key", ["resend=1", "forwarding=anypath", "max_hops=2", "budget=2"])
def test_a_key_of_other_routers_draws_a_warning(key):
    for router in (f"{__name__}:Gossip", "q-routing"):
        request = Request(chain(), {"router.warmup_s": 2})
        request.plugins.learners[f"{__name__}:Gossip"] = Gossip
        (warning,) = request.prepare_alone(f"{router}+{key}").warnings
        assert warning.startswith(f"router.{key.split('=')[0]} has no effect")


def test_it_is_the_router_under_a_learning_jammer():
    jammer = {"kind": "constant", "node": 1, "power_dbm": 0}
    costs_ms = []
    with gymnasium.make(
        "ns3_aospr/Jamming-v0", scenario=chain(jammers=[jammer]), router=Gossip
    ) as env:
        for weight in (-1.0, 1.0):
            env.reset(seed=1)
            costs_ms.append(sum(env.step([weight])[4]["cost_ms"] for _ in range(8)))
    assert costs_ms[0] < 100 and costs_ms[1] == 8 * 200

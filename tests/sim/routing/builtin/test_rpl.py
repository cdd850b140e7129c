import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import delivered, line, run

from ns3_aospr import InputError, check

DIS, DIO, DAO, DAO_ACK = "0123"
FIELDS = {
    "time": "frame.time_epoch",
    "sender": "wpan.src16",
    "receiver": "wpan.dst16",
    "protocols": "frame.protocols",
    "fcs": "wpan.fcs_ok",
    "malformed": "_ws.malformed",
    "fragment": "6lowpan.frag.size",
    "type": "icmpv6.type",
    "code": "icmpv6.code",
    "checksum": "icmpv6.checksum.status",
    "rank": "icmpv6.rpl.dio.rank",
    "mode": "icmpv6.rpl.dio.flag.mop",
    "root": "icmpv6.rpl.dio.dagid",
    "objective": "icmpv6.rpl.opt.config.ocp",
    "targets": "icmpv6.rpl.opt.target.prefix",
    "lifetimes": "icmpv6.rpl.opt.transit.pathlifetime",
    "down": "ipv6.opt.rpl.flag.o",
    "rank_error": "ipv6.opt.rpl.flag.r",
    "forwarding_error": "ipv6.opt.rpl.flag.f",
}
YES = ("1", "True")
GRID = {"rounds": 80, "topology": {"spacing_m": 90}, "radio": {"fading_m": 0}}
# From s to the root r: two hops through a, or four through b.
DETOUR = [list(link) for link in ("ra", "as", "rd", "dc", "cb", "bs")]


def rpl(scenario, attributes=None, pcap=False, **keys):
    router = {"name": "rpl", "attributes": {"rpl": attributes or {}}, **keys}
    return run(scenario | {"router": router}, **({"pcap": True, "out": "run"} if pcap else {}))


def frames(result):
    """What tshark makes of the frames that were sent, with nodes by name."""
    captures = sorted(Path("run/pcap").glob("*.pcap"))
    subprocess.run(["mergecap", "-w", "all.pcapng", *captures], check=True)
    command = ["tshark", "-r", "all.pcapng", "-T", "fields", *(f"-e{f}" for f in FIELDS.values())]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    table = pd.DataFrame([row.split("\t") for row in output.splitlines()], columns=list(FIELDS))
    names = {f"0x{number:04x}": name for number, name in enumerate(result.network["nodes"], 1)}
    for column in ("sender", "receiver"):
        table[column] = table[column].map(names).fillna("all")
    return table.astype({"time": float})


def graph(edges, *flows, **keys):
    ends = [{"source": source, "destination": destination} for source, destination in flows]
    return {"topology": {"kind": "graph", "edges": edges}, "flows": ends, **keys}


def crash(node, start_s, stop_s=None):
    return [{"kind": "crash", "node": node, "start_s": start_s, "stop_s": stop_s}]


def changing(links, later, *flows, **keys):
    """Perfect links, of which the `later` ones take another delivery ratio after 10 s."""
    rows = [
        f"2018-01-11 16:00:{second:02},{u},{v},26,{-70 if pdr == 1 else -90},{pdr},100"
        for second, ratios in ((0, {}), (10, later))
        for link in links
        for u, v in (link, link[::-1])
        for pdr in [ratios.get(u + v, 1)]
    ]
    header = "{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
    Path("trace.k7").write_text(header + "\n".join(rows))
    return graph([], *flows, **keys) | {"topology": {"kind": "k7", "file": "trace.k7"}}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:router.warmup_s")
def test_tshark_decodes_every_message_and_none_is_fragmented():
    flows = [{"source": 15, "destination": 0}, {"source": 0, "destination": 15}]
    jammers = [{"kind": "constant", "nodes": [5, 6], "power_dbm": -30, "start_s": 5}]
    scenario = GRID | {"flows": flows, "jammers": jammers, "payload_bytes": 97}
    sent = frames(rpl(scenario, {"DioIntervalMin": 9}, pcap=True, warmup_s=15))
    assert sent["fcs"].isin(YES).all() and not (sent["malformed"] + sent["fragment"]).any()
    messages = sent[sent["protocols"].str.contains("icmpv6")]
    assert set(messages["type"]) == {"155"} and set(messages["checksum"]) == {"1"}
    assert set(messages["code"]) == {DIS, DIO, DAO, DAO_ACK}

    dios, daos = (messages[messages["code"] == code] for code in (DIO, DAO))
    assert {*dios["root"], *dios["mode"], *dios["objective"]} == {"fd00::ff:fe00:1", "0x02", "1"}
    assert set(dios.query("sender == '0'")["rank"]) == {"128"}
    assert (dios["receiver"] != "all").any(), "no probe"
    to_root = ",".join(daos.query("receiver == '0'")["targets"]).split(",")
    assert set(to_root) == {f"fd00::ff:fe00:{address:x}" for address in range(2, 17)}
    assert set(",".join(daos["lifetimes"]).split(",")) == {"30", "0"}
    assert daos["targets"].str.count(",").max() == 2

    data = sent[sent["protocols"].str.contains("udp")]
    assert data.query("sender == '0'")["down"].isin(YES).all()
    assert set(data.query("sender == '15'")["down"]) in ({"0"}, {"False"})


@pytest.mark.slow
def test_trickle_doubles_to_its_limit_and_a_solicitation_resets_it():
    scenario = line(2, rounds=110, slot_ms=1000, failures=crash(1, 30, 31))
    scenario["flows"] = [{"source": 1, "destination": 0}]
    sent = frames(rpl(scenario, {"DioIntervalMin": 10, "DioIntervalDoublings": 4}, pcap=True))
    multicast = sent.query("receiver == 'all'")
    times = multicast.query("sender == '0' and code == @DIO")["time"].to_numpy()
    times = times[np.diff(times, prepend=-1) > 0.01]  # the receiver's capture has each one too
    reset = multicast.query("code == @DIS")["time"].max()
    lengths = 1.024 * np.array([1, 2, 4, 8, 16, 16, 16])
    for start in (0, reset):
        into = times[times > start][: len(lengths)] - start - (lengths.cumsum() - lengths)
        assert (lengths / 2 - 0.01 < into).all() and (into < lengths + 0.01).all()


def test_trickle_keeps_quiet_when_it_has_heard_enough():
    def control_frames(redundancy):
        attributes = {"DioIntervalDoublings": 0, "DioRedundancy": redundancy}
        return rpl(line(8, 5, rounds=200), attributes).summary["control_frames"]

    assert control_frames(1) < 0.75 * control_frames(0)


@pytest.mark.filterwarnings("ignore:.*the trace ends after")
@pytest.mark.parametrize(
    ("pdr", "threshold", "switches"), [(0.8, 1.5, False), (0.8, 0.1, True), (0.3, 1.5, True)]
)
def test_a_parent_is_left_only_for_a_much_better_one(pdr, threshold, switches):
    """The way through a is one hop shorter, until the link to it decays."""
    links = ["ra", "as", "rc", "cb", "bs"]
    decayed = {"sa": pdr, "ar": pdr, "as": pdr, "ra": pdr}
    scenario = changing(links, decayed, "sr", rounds=400, mac={"max_retries": 7})
    attributes = {"ParentSwitchThreshold": threshold, "DioIntervalDoublings": 1}
    routes = rpl(scenario, attributes).packets["route"]
    assert set(routes[:40]) == {"s>a>r"}
    assert ("s>b>c>r" in set(routes)) == switches


@pytest.mark.parametrize(("flow", "within_s"), [("sr", 10), ("rs", 45)])
def test_it_repairs_after_a_crash_and_takes_the_node_back(flow, within_s):
    """Upward it waits for DIOs and a no-path DAO; downward for up to two probes as well."""
    scenario = graph(DETOUR, flow, rounds=400, failures=crash("a", 10, 50) + crash("c", 60))
    result = rpl(scenario, root="r")
    hops = result.packets["hops"]
    assert (hops[39], hops[199], hops[399]) == (2, 4, 2)
    assert 0 < result.summary["longest_outage_s"] < within_s
    assert result.packets["drop_reason"][40] == "crashed"


@pytest.mark.parametrize("node", [0, 1, 3])
def test_a_node_that_comes_back_empty_soon_has_its_routes_again(node):
    flows = [{"source": 0, "destination": 3}, {"source": 3, "destination": 0}]
    result = rpl(line(4, 90, flows=flows, rounds=160, failures=crash(node, 5, 6)), root=0)
    assert "no_route" in result.summary["drops"]
    assert delivered(result, last=0.4) == 1


def test_a_branch_that_is_cut_off_turns_round():
    """With a gone, the only way from s to the root is through its own child."""
    edges = [list(link) for link in ("ra", "as", "sb", "bc", "cd", "de", "ef", "fr")]
    result = rpl(graph(edges, "sr", rounds=240, failures=crash("a", 5)))
    assert result.packets["route"].iloc[-1] == "s>b>c>d>e>f>r"
    assert delivered(result, last=0.5) == 1


@pytest.mark.slow
def test_no_loop_lasts_in_a_ring_that_has_lost_the_root():
    edges = [list(link) for link in ("ra", "ab", "bc", "cd", "da", "bd")]
    flows = [source + "r" for source in "abcd"]
    result = rpl(graph(edges, *flows, rounds=280, failures=crash("r", 5, 50)), pcap=True)
    packets, sent = result.packets, frames(result)
    assert sent["rank_error"].isin(YES).any(), "the scenario made no loop"
    assert packets["hops"].max() < 12
    ways = packets.query("sent_ms > 35_000")["route"].dropna().str.split(">")
    assert all(len(way) == len(set(way)) for way in ways)
    assert delivered(result, last=0.1) > 0.99


@pytest.mark.slow
def test_a_packet_in_a_loop_is_dropped_and_says_so():
    scenario = {
        "rounds": 300,
        "flows": [{"source": "all", "destination": 0}],
        "failures": crash(0, 5),
    }
    result = rpl(scenario)
    assert "loop" in result.summary["drops"] and "hop_limit" not in result.summary["drops"]
    looped = result.packets.query("drop_reason == 'loop'")
    assert (looped["route"].str.split(">").str[-1] == looped["drop_node"].astype(str)).all()


def test_a_packet_that_runs_out_of_hops_says_so():
    result = rpl(line(4, 90, rounds=5), {"ns3::Ipv6L3Protocol::DefaultTtl": 2})
    assert result.summary["drops"] == {"hop_limit": 5}
    assert set(result.packets["drop_node"]) == {"2"}


def test_traffic_goes_up_down_and_across_by_the_common_ancestor():
    edges = [list(link) for link in ("ra", "ab", "ac", "rd")]
    result = rpl(graph(edges, "br", "rb", "bc", "cd", rounds=20), root="r")
    assert delivered(result) == 1
    assert set(result.packets["route"]) == {"b>a>r", "r>a>b", "b>a>c", "c>a>r>d"}


def test_the_root_is_the_commonest_destination_unless_it_is_named():
    ring = [list(link) for link in pairwise("abcdea")]
    scenario = graph(ring, "cd", "ba", "ea", rounds=5)
    eager = {"ParentSwitchThreshold": 0.1}
    assert rpl(scenario, eager).packets["route"][0] == "c>b>a>e>d"
    assert rpl(scenario, eager, root="c").packets["route"][0] == "c>d"


def test_a_root_that_cannot_serve_is_named():
    scenario = graph([["a", "b"], ["c", "d"], ["e", "f"]], "ab", "cd")
    with pytest.raises(InputError, match=r"router\.root: unknown node 'z'"):
        rpl(scenario, root="z")
    with pytest.raises(InputError, match="no flow has a route to node e"):
        rpl(scenario, root="e")
    with pytest.warns(UserWarning, match="1 of the 2 flows cannot reach it"):
        check(scenario | {"router": {"name": "rpl"}})
    with pytest.raises(InputError, match="takes 397 hops"):
        rpl(line(200, 90, flows=[{"source": 0, "destination": 1}]), root=199)


def test_it_serves_the_far_end_of_a_long_corridor_in_both_directions():
    flows = [{"source": 139, "destination": 100}, {"source": 100, "destination": 139}]
    scenario = line(140, 90, flows=flows, rounds=10, slot_ms=1000, deadline_ms=500)
    assert delivered(rpl(scenario, root=0)) >= 0.9


def test_it_collects_99_percent_on_a_fading_grid():
    flows = [{"source": "all", "destination": 0}]
    grid = {"topology": {"rows": 5, "columns": 5}, "slot_ms": 10_000, "rounds": 60, "flows": flows}
    assert delivered(rpl(grid)) >= 0.99


def test_it_follows_relays_that_move():
    scenario = {
        "rounds": 600,
        "topology": {"spacing_m": 55},
        "mobility": {"speed_mps": 3, "nodes": list(range(1, 15))},
    }
    result = rpl(scenario)
    assert delivered(result) > 0.8 and result.packets["route"].nunique() > 5

"""The frame codec, and the captures as tshark reads them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, run, tshark

from ns3_aospr.sim.native import loader


def decode(content):
    frame = loader.declare(ROOT / "ns3_aospr/sim/routing/source/strict/frame.h").strict.Frame()
    return frame if frame.Decode(bytearray(content) or bytearray(1), len(content)) else None


def encode(frame):
    buffer = bytearray(116)
    return bytes(buffer[: frame.Encode(buffer)])


@given(
    st.sampled_from([0, 1, 3, 4, 5]),
    st.lists(st.integers(0, 0xFFFF), min_size=2, max_size=56),
    st.data(),
)
def test_a_frame_decodes_to_its_fields_exactly_when_it_fits(flags, route, data):
    position, payload = (
        data.draw(st.integers(0, len(route) - 2)),
        data.draw(st.binary(max_size=110)),
    )
    content = bytes([0x30 | flags, 1, 2, len(route) - 1, position])
    content += b"".join(address.to_bytes(2, "big") for address in route) + payload
    frame = decode(content)
    assert (frame is not None) == (len(content) <= 116)
    if frame:
        assert (frame.kind, frame.sequence, frame.position) == (flags & 3, 258, position)
        assert [frame.route[i] for i in range(frame.hops + 1)] == route
        assert encode(frame) == content


@settings(max_examples=1500)
@given(st.integers(0x2E, 0x39), st.integers(0, 60), st.integers(0, 60), st.binary(max_size=130))
def test_any_bytes_are_refused_or_survive_the_round_trip(first, hops, position, rest):
    for content in (rest, bytes([first, 0, 0, hops, position]) + rest):
        frame = decode(content)
        assert frame is None or encode(frame) == content


@pytest.mark.slow
def test_tshark_shows_our_routes_and_counts_our_frames(tmp_path):
    result = run("multi-source", rounds=20, pcap=True, out="run")
    fields = ["frame.interface_id", "wpan.src16", "aospr.kind", "aospr.route", "aospr.delay_ms"]
    order = [path.stem[5:] for path in sorted((tmp_path / "run/pcap").glob("*.pcap"))]
    address = dict(zip(result.network["nodes"], result.network["addresses"], strict=True))
    sent = [
        row
        for row in tshark(tmp_path / "run/pcap", fields)
        if row[1] == address[order[int(row[0])]]
    ]
    for number, kind in enumerate(("data", "probe", "report", "share")):
        assert sum(row[2] == str(number) for row in sent) == result.summary[f"{kind}_frames"] > 0
    chosen = {">".join(map(address.get, route.split(">"))) for route in result.packets["route"]}
    assert {row[3] for row in sent if row[2] == "0"} == chosen
    assert any(2 < float(row[4].split(",")[0]) < 20 for row in sent if row[4])
    assert result.packets.equals(run("multi-source", rounds=20).packets)


@settings(max_examples=500)
@given(st.integers(0x1F, 0x30), st.binary(max_size=115))
def test_any_bytes_are_refused_as_anypath_or_keep_their_fields(first, rest):
    codec = loader.declare(ROOT / "ns3_aospr/sim/routing/source/anypath/frame.h").anypath
    frame, again, content = codec.Frame(), codec.Frame(), bytearray([first, *rest])
    if frame.Decode(content, len(content)):
        encoded = bytearray(map(ord, frame.Encode()))
        assert first >> 4 == 2 and len(encoded) == frame.Size() == len(content)
        assert encoded[:5] == content[:5] and again.Decode(encoded, len(encoded))
        assert [f.address for f in again.list] == [f.address for f in frame.list]
        assert list(again.payload) == list(frame.payload) and again.source == frame.source


@pytest.mark.slow
def test_tshark_shows_anypaths_lists_receipts_and_reports(tmp_path):
    result = run("siege", router="aospr-anypath", rounds=30, pcap=True, out="run")
    fields = ["frame.interface_id", "wpan.src16", "aospr.kind", "aospr.forwarders"]
    order = [path.stem[5:] for path in sorted((tmp_path / "run/pcap").glob("*.pcap"))]
    address = dict(zip(result.network["nodes"], result.network["addresses"], strict=True))
    rows = tshark(tmp_path / "run/pcap", [*fields, "aospr.delay_ms", "aospr.attempt"])
    sent = [row for row in rows if row[1] == address[order[int(row[0])]]]
    for code, kind in (("0", "data"), ("2", "report"), ("", "control")):
        assert sum(row[2] == code for row in sent) == result.summary[f"{kind}_frames"] > 0
    chosen = {tuple(map(address.get, route.split(">"))) for route in result.packets["route"]}
    lists = [row for row in sent if row[1:3] == [address["5"], "0"] and row[5] == "0"]
    assert {(row[1], *(hop[:6] for hop in row[3].split(">"))) for row in lists} == chosen
    assert any("|" in row[3] for row in lists)
    assert any(1 < float(row[4].split(",")[0]) < 20 for row in sent if row[4])


@pytest.mark.filterwarnings("ignore:router.warmup_s")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("router", "protocol"),
    [
        ("aospr", "aospr"),
        ("aospr-anypath", "aospr"),
        ("aodv", "aodv"),
        ("ripng", "ripng"),
        ("flooding", "6lowpan"),
        ("zigbee", "zbee_nwk"),
    ],
)
def test_no_frame_is_malformed(tmp_path, router, protocol):
    warmup = "+warmup_s=15" * (protocol != "aospr")
    run("oblivious", router=router + warmup, rounds=20, pcap=True, out="run")
    for lua in (False, True):
        rows = tshark(
            tmp_path / "run/pcap", ["frame.protocols", "wpan.fcs_ok", "_ws.malformed"], lua
        )
        assert all(
            row[0].startswith("wpan") and row[1] in ("1", "True") and not row[2] for row in rows
        )
    assert any(protocol in row[0] for row in rows)

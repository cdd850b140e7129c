"""ns-3's own stacks and applications over AosprHelper.net_devices()."""

import fcntl
import json
import os
import subprocess
from pathlib import Path

import pytest
from support import aospr, python

from ns3_aospr.scenario.keys.forwardings import FORWARDINGS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all of xdist's workers, so that the script runs once."""
    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "applications"
    shared.mkdir(exist_ok=True)
    return shared


@pytest.fixture(scope="module")
def found(folder):
    with (folder / "printed").open("a+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        if not (printed := file.read()):
            aospr("init", folder / "own_applications")
            done = python(Path(__file__).with_name("applications_script.py"), cwd=folder)
            assert done.returncode == 0, done.stderr
            file.write(printed := done.stdout)
    return json.loads(printed.splitlines()[-1]) | {"printed": printed}


def test_the_example_gets_round_a_jammer_that_stops_the_best_route(found):
    small, large = found["example"]["aospr-anypath"]
    assert small >= 95 and large >= 85 and max(found["example"]["etx"]) < 20
    jammed, learning = (line for line in found["printed"].splitlines() if "transmitted" in line)
    assert int(jammed.split()[3]) < 20 and int(learning.split()[3]) >= 90


def test_tcp_carries_20_kb_across_three_hops(found):
    assert found["tcp"]


def test_bursts_of_fragments_pass_hidden_terminals_under_any_router(found):
    assert min(found["fragments"].values()) >= 9, found["fragments"]


def test_bursts_that_meet_head_on_mostly_get_through(found):
    assert found["head_on"] >= 28, "of 40"


def test_an_on_off_application_runs_under_every_source_router(found):
    received = found["routers"]
    assert {"aospr", "aospr-anypath", "thompson", "etx"} < set(received)
    assert min(received.values()) >= 1800, received


def test_a_frame_of_the_mtu_fits_under_every_forwarding(found):
    assert found["full_frames"] == {name: [1, 8] for name in FORWARDINGS}


def test_a_multicast_reaches_each_node_once_and_its_frames_are_counted(found):
    line, crowd = found["multicast"]["line"], found["multicast"]["crowd"]
    assert line["received"] == [1] * 11 and crowd["received"] == [1] * 15
    assert line["control_frames"] == line["on air"] and line["airtime_ms"] > line["on air"]
    assert crowd["control_frames"] < 8 * crowd["net_devices"]["multicasts"], "most keep quiet"


def test_the_mtu_leaves_room_for_the_longest_route(found):
    assert found["multicast"]["line"]["net_devices"]["mtu_bytes"] == 107 - 2 * 11


def test_a_duplicate_address_is_detected_four_hops_away(found):
    assert found["duplicate_address"] == [False, True]


def test_no_route_and_a_full_queue_are_counted_drops(found):
    drops = found["drops"]
    assert ["0", "3", "0", "no_route", "0"] in drops["rows"] and drops["unreached"] == ["3", 0]
    assert drops["drops"]["no_route"] > 0 and "no route to node 3" in drops["warnings"][0]
    assert ["0", "2", "0", "queue_full", "0"] in drops["rows"]
    assert drops["drops"]["queue_full"] == 4 * (100 - 33), "one is sent, 32 wait, 4 fragments each"
    assert 31 <= drops["received"][2] <= 33 and drops["longest wait"] > 1000
    assert drops["in order"] and drops["hops match"] and drops["unheard"]


def test_other_traffic_goes_on_beside_the_devices(found):
    beside = found["side_by_side"]
    assert beside["received"] == [5, 5, 5] and beside["own"] == [b"hi".hex()] + ["00" * 20] * 8
    solicited = 1
    assert beside["delivered"] == 1 + 8 + 5 + solicited and beside["second"] == 5 + solicited
    assert beside["indices"][0] == beside["indices"][1], "a second call adds no devices"


def test_misuse_of_the_devices_is_named(found):
    misuse = found["misuse"]
    assert "install" in misuse["early"] and "first packet" in misuse["after sending"]
    assert misuse["accepted"] == [False, False]
    assert "SixLowPanHelper" in misuse["warnings"][0] and "address" in misuse["warnings"][1]


@pytest.mark.parametrize(
    ("capture", "datagram"),
    [
        ("captures/node-9.pcap", ["2001:db8::ff:fe00:6", "2001:db8::ff:fe00:a", "308"]),
        *(
            (f"{name}/node-2.pcap", ["fe80::ff:fe00:1", "fe80::ff:fe00:3", "308"])
            for name in FORWARDINGS
        ),
    ],
)
def test_tshark_decodes_down_to_udp(found, folder, capture, datagram):
    path, fields = folder / capture, ["_ws.malformed", "ipv6.src", "ipv6.dst", "udp.length"]
    command = ["tshark", "-r", path, "-X", f"lua_script:{path.with_name('aospr.lua')}"]
    command += ["-T", "fields", "-e_ws.lua.error", *(f"-e{field}" for field in fields)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = [row.split("\t") for row in output.splitlines()]
    assert not any(error or malformed for error, malformed, *_ in rows)
    assert ["", "", *datagram] in rows and any(row[3].startswith("ff02::1:ff") for row in rows)

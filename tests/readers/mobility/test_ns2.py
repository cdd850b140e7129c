"""ns-2 movement files."""

from pathlib import Path

import pytest

from ns3_aospr import InputError
from ns3_aospr.readers.mobility.ns2 import read_ns2

START = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n"
WALK = START + '$ns_ at 1.0 "$node_(0) setdest 30 40 5"\n'


def read(text, encoding="utf-8"):
    Path("moves.tcl").write_bytes(text.encode(encoding))
    return {name: track.tolist() for name, track in read_ns2(Path("moves.tcl")).items()}


@pytest.mark.parametrize(
    ("more", "rest"),
    [
        ("", [[11, 30, 40, 0]]),
        ('$ns_ at 6 "$node_(0) setdest 15 0 10"', [[6, 15, 20, 0], [8, 15, 0, 0]]),
        ('$ns_ at 6 "$node_(0) setdest 99 99 0.00"', [[6, 15, 20, 0]]),
        ('$ns_ at 6 "$node_(0) set X_ 7"', [[6, 15, 20, 0], [6, 7, 20, 0]]),
        ('$ns_ at 1 "$node_(0) setdest 0 3 4 1"', [[6, 0, 3, 4]]),
    ],
    ids=["arrives", "turns", "stops", "jumps", "climbs"],
)
def test_a_later_order_takes_over_from_where_the_node_is(more, rest):
    assert read(WALK + more) == {"0": [[0, 0, 0, 0], [1, 0, 0, 0], *rest]}


@pytest.mark.parametrize(
    "text",
    [
        "# made by setdest\n$god_ set-dist 0 1 2\n" + WALK + '$ns_ at 2 "$god_ set-dist 0 1 1"',
        "\n".join(reversed(WALK.splitlines())),
        WALK.replace("\n", " ;\r\n").replace(" ", "\t "),
        WALK.replace(' "', " “").replace('"', "”"),
        WALK.replace("30", "3.0E1").replace("$ns_", "$ns"),
    ],
)
def test_the_same_movement_reads_the_same_however_it_is_written(text):
    assert read(text) == read(text, "utf-16") == read(WALK)


def test_nodes_keep_their_numbers_in_numerical_order():
    assert list(read(START.replace("(0)", "(10)") + START.replace("(0)", "(9)"))) == ["9", "10"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "no node is placed"),
        (START + "exec rm x", "line 3: 'exec rm x' is not a movement"),
        (WALK.replace("1.0", "1,5"), "line 3: '1,5' is not a number; write a decimal point"),
        (WALK.replace(" 5", " nan"), "line 3: 'nan' is not a number"),
        (WALK.replace(" 5", " -5"), "line 3: a time or a speed is negative"),
        (WALK.replace("30", "1e99"), "above the limit"),
        (WALK.replace("(0) setdest", "(4) setdest"), "line 3: node 4 has no place to start from"),
        ('$ns_ at 0.0 "$g(0) start"; # SUMO-ID: 0', "SUMO's activity or config file"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)

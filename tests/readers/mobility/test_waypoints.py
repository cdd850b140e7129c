"""BonnMotion's own movements, and those of Cooja's Mobility plugin."""

import pytest
from samples import saved

from ns3_aospr import InputError
from ns3_aospr.readers.mobility.movements import read_movements
from ns3_aospr.readers.positions import read_positions
from ns3_aospr.scenario.files.formats import recognise

BONNMOTION = "0.0 1 2 10.0 31 42\n0.0 5 6\n"
COOJA = "#node time(s) x y\n0 0.0 1 2\n1 0.5 5 6\n\n0 2.0 3 4\n"


@pytest.mark.parametrize(
    ("name", "text", "first", "second"),
    [
        ("a.movements", BONNMOTION, [[0, 1, 2, 0], [10, 31, 42, 0]], [[0, 5, 6, 0]]),
        ("a.txt", BONNMOTION, [[0, 1, 2, 0], [10, 31, 42, 0]], [[0, 5, 6, 0]]),
        ("a.txt", "#3D\n0 1 2 3 9 4 5 6\n0 7 8 9", [[0, 1, 2, 3], [9, 4, 5, 6]], [[0, 7, 8, 9]]),
        (
            "positions.dat",
            COOJA,
            [[0, 1, 2, 0], [2, 1, 2, 0], [2, 3, 4, 0]],
            [[0, 5, 6, 0], [0.5, 5, 6, 0]],
        ),
    ],
)
def test_waypoints(name, text, first, second):
    path = saved(name, text)
    assert recognise(path).kind == "ns2"
    assert {n: t.tolist() for n, t in read_movements(path).items()} == {"0": first, "1": second}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.movements", BONNMOTION + "0 1 2 3", "line 3: 4 numbers"),
        ("a.movements", BONNMOTION + "5 1 2 3 1 2", "line 3: the time goes backwards"),
        ("a.movements", BONNMOTION + "0 NaN 2", "line 3: a value is 'NaN'"),
        ("a.dat", COOJA + "0 1 1 1", "line 6: the time of node 0 goes backwards"),
        ("a.dat", COOJA + "0 3 inf 1", "line 6: a coordinate is 'inf'"),
        ("a.dat", COOJA + "0 3 1", "line 6: a row of Cooja's"),
    ],
)
def test_refusals_name_the_line(name, text, message):
    with pytest.raises(InputError, match=message):
        read_movements(saved(name, text))


@pytest.mark.parametrize("text", [BONNMOTION, COOJA])
def test_movements_given_as_positions_are_told_their_kind(text):
    with pytest.raises(InputError, match='kind = "ns2"'):
        read_positions(saved("a.dat", text))


def test_positions_are_not_taken_for_movements():
    rows = "".join(f"{node} {10 * node} 5 1\n" for node in range(6))
    assert recognise(saved("positions.dat", rows)).kind == "positions"
    assert recognise(saved("a.txt", "# src dst pdr rssi\n0 1 1 -70\n0 2 1 -70")).kind == "graph"
    with pytest.raises(InputError, match="listed twice"):
        recognise(saved("a.txt", rows + "5 70 5 1\n"))

"""The choice of width, on synthetic losses."""

from collections import Counter

import numpy as np

from ns3_aospr import Choice
from ns3_aospr.learning.corridor.widths import WidthChooser
from ns3_aospr.learning.learner import ROUTED_WIDTHS, Trip

CALM = {"narrow": 0.06, "medium": 0.06, "wide": 0.06, "flood": 0.06}
JAMMED = {"narrow": 0.3, "medium": 0.2, "wide": 0.2, "flood": 0.08}


def favourite(chooser, losses, load=0.0):
    """The width that is played most in the last 100 of 600 packets."""
    rng, played = np.random.default_rng(1), []
    for _ in range(60):
        widths = [chooser.choose() for _ in range(10)]
        packets = [(Choice((), width=w), losses[w] * rng.uniform(0.7, 1.3)) for w in widths]
        chooser.update(Trip(path=[0, 1], packets=packets, load=load))
        played += widths
    return Counter(played[-100:]).most_common(1)[0][0]


def test_it_widens_under_a_jam_and_narrows_again_after_it():
    chooser = WidthChooser(airtime_price=0.3)
    assert favourite(chooser, CALM) in ROUTED_WIDTHS
    assert favourite(chooser, JAMMED) == "flood"
    assert favourite(chooser, CALM) != "flood"


def test_load_makes_airtime_dearer():
    losses = {"narrow": 0.09, "medium": 0.08, "wide": 0.08, "flood": 0.06}
    assert favourite(WidthChooser(0.1), losses) == "flood"
    assert favourite(WidthChooser(0.1), losses, load=0.2) != "flood"


def test_silence_brings_a_flood_unless_the_channel_is_crowded():
    for load, width in ((0, "flood"), (0.2, "medium")):
        chooser = WidthChooser(airtime_price=0.3)
        for _ in range(3):
            chooser.update(Trip(load=load))
        assert chooser.choose() == width


def test_an_unknown_width_soon_needs_a_report_and_a_known_one_does_not():
    chooser = WidthChooser(airtime_price=0.3)
    for _ in range(4):
        assert not chooser.needs_report
        chooser.choose()
    assert chooser.needs_report
    favourite(chooser, CALM)
    for _ in range(10):
        chooser.choose()
    assert not chooser.needs_report

"""The choice of width, on synthetic losses."""

from collections import Counter

import numpy as np

from ns3_aospr import Choice
from ns3_aospr.learning.corridor.widths import WidthChooser
from ns3_aospr.learning.learner import Trip

CALM = {"narrow": 0.06, "medium": 0.06, "flood": 0.06}
JAMMED = {"narrow": 0.3, "medium": 0.2, "flood": 0.08}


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
    assert favourite(chooser, CALM) == "narrow"
    assert favourite(chooser, JAMMED) == "flood"
    assert favourite(chooser, CALM) != "flood"


def test_load_makes_airtime_dearer():
    losses = {"narrow": 0.09, "medium": 0.08, "flood": 0.06}
    assert favourite(WidthChooser(0.1), losses) == "flood"
    assert favourite(WidthChooser(0.1), losses, load=0.2) != "flood"


def test_silence_brings_a_flood_unless_the_channel_is_crowded():
    for load, width in ((0, "flood"), (0.2, "medium")):
        chooser = WidthChooser(airtime_price=0.3)
        for _ in range(3):
            chooser.update(Trip(load=load))
        assert chooser.choose() == width

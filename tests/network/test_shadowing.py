import numpy as np
import pytest

from ns3_aospr.network.channels import CHANNELS
from ns3_aospr.network.paths import Paths
from ns3_aospr.network.radio import Radio

PLACES = np.random.default_rng(1).uniform(0, 200, (200, 3))
U, V = np.triu_indices(len(PLACES), 1)


def shadowing_db(senders=U, receivers=V, places=PLACES, **keys):
    return Paths(places, Radio(**keys)).shadowing_db(senders, receivers)


@pytest.mark.parametrize("sigma_db", [2, 6.3, 12])
def test_it_is_nearly_normal_with_the_sigma_that_was_asked_for(sigma_db):
    deviations = shadowing_db(shadowing_db=sigma_db) / sigma_db
    assert (deviations.mean(), deviations.std()) == pytest.approx((0, 1), abs=0.07)
    assert (abs(deviations) > 2).mean() == pytest.approx(0.046, abs=0.015)


@pytest.mark.parametrize("scale", [1, 0.03])
def test_the_two_directions_differ_as_measured_in_a_field_and_in_a_room(scale):
    keys = {"places": scale * PLACES, "shadowing_db": 9}
    assert (shadowing_db(**keys) - shadowing_db(V, U, **keys)).std() == pytest.approx(1.0, abs=0.15)


def test_channels_differ_as_in_grenoble_and_neighbouring_ones_less():
    by_channel = np.array([shadowing_db(shadowing_db=9, channel=c) for c in CHANNELS])
    assert np.sqrt(by_channel.var(axis=0, ddof=1).mean()) == pytest.approx(3.7, abs=0.5)
    assert np.diff(by_channel, axis=0).std() / np.sqrt(2) == pytest.approx(1.5, abs=0.4)


def test_two_ends_at_one_place_have_none():
    assert not shadowing_db(U, U, shadowing_db=9).any()

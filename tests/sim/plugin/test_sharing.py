"""A helper shares its channel and its devices."""

import json
from pathlib import Path

import pytest
from support import python

from ns3_aospr.sim.plugin.addresses import MacAddress, in_one_pan


@pytest.mark.slow
def test_each_user_of_a_channel_or_a_device_gets_only_its_own():
    done = python(Path(__file__).with_name("sharing_script.py"))
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    for router in ("aospr", "aospr-anypath"):
        expected = {"delivered": [40, 0], "received": 0, "acknowledged": 0}
        assert found[f"two networks, {router}"] == expected
    assert found["two helpers on the same devices"] == [[40, 40, 40], [10, 10, 10]]
    assert found["beside a stack"] == [[10, 40, 0], [10, 40, 0]]
    assert found["broadcasts beside a stack"] == [10, 40]
    assert found["callbacks that are set later"] == [5, 5, 40]
    assert found["currents"] == [8.5, 11]
    assert "device 1 serves another helper" in found["a device in use"]
    assert found["its helper"] == 40
    delivered, (warning,) = found["one address twice"]
    assert delivered == 40 and "from device 1 on, get a new PAN or short address" in warning


def test_only_the_addresses_that_cannot_serve_are_changed():
    given = [MacAddress(5, 0xFFFF), MacAddress(5, 1), MacAddress(6, 1), MacAddress(5, 9)]
    assert in_one_pan(given) == [(5, 2), (5, 1), (5, 3), (5, 9)]

"""NS_LOG says why a frame went as it did."""

import os

import pytest
from support import python

RUNS = """
import ns3_aospr
scenario = {"rounds": 1, "topology": {"kind": "graph", "edges": [[0, 1], [1, 2]]}}
for router in ("etx", "aospr-anypath", "rpl"):
    ns3_aospr.run(scenario, router=router, regret="none")
"""


@pytest.mark.slow
def test_each_component_speaks_only_when_it_is_named():
    def log(components):
        done = python("-c", RUNS, env=os.environ | {"NS_LOG": components})
        assert done.returncode == 0, done.stderr
        return done.stderr

    strict, others = log("AosprStrict"), log("AosprAnypath:Rpl=info")
    assert [line.partition(" ")[2] for line in strict.splitlines()] == [
        "AosprStrict 0x0001: message 0 of 0x0001 goes on to 0x0002",
        "AosprStrict 0x0002: message 0 of 0x0001 goes on to 0x0003",
        "AosprStrict 0x0003: message 0 of 0x0001 has arrived, from 0x0002",
    ]
    assert "AosprAnypath 0x0001: message 0 of 0x0001 was heard further on" in others
    assert "Rpl 0x0001: takes 0x0002 for its parent" in others and "Strict" not in others

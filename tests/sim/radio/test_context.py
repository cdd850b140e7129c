"""Each node's events run in that node's context, by which ns-3 checks arrivals and signs logs."""

import os
import re

import pytest
from support import python

RUNS = """
import sys, ns3_aospr
scenario = {
    "rounds": 12,
    "slot_ms": 100,
    "topology": {"kind": "grid", "rows": 3, "columns": 3, "spacing_m": 60},
    "flows": [{"source": 0, "destination": 8}, {"source": 2, "destination": 6}],
    "failures": [{"kind": "crash", "node": 4, "start_s": 0.3, "stop_s": 0.6}],
    "mac": {"busy_retries": 3},
}
for router in sys.argv[1:]:
    print("run of", router, file=sys.stderr, flush=True)
    ns3_aospr.run(scenario, router=router, regret="none")
"""
OURS = ["etx", "aospr", "aospr-anypath", "aospr-corridor", "gradient", "q-routing"]
BUILT_IN = ["aodv", "olsr", "dsdv", "dsr", "zigbee", "flooding", "ripng", "rpl"]
STATE_CHANGE = re.compile(r"^(\S+) \[\S+ \| (\S+)\] .*change lrwpan mac state", re.MULTILINE)
BEING_BUILT = "00:00:00:00:00:00:00:00"


@pytest.mark.slow
def test_a_mac_acts_only_in_its_own_nodes_context():
    logging = {"NS_LOG": "LrWpanMac=logic|prefix_node"}
    done = python("-c", RUNS, *OURS, *BUILT_IN, env=os.environ | logging)
    assert done.returncode == 0, done.stderr[-2000:]
    strays = {}
    for log in done.stderr.split("run of ")[1:]:
        pairs = {pair for pair in STATE_CHANGE.findall(log) if pair[1] != BEING_BUILT}
        assert len(pairs) >= 4
        if len(pairs) > len({mac for _, mac in pairs}) or "-1" in dict(pairs):
            strays[log.split()[0]] = sorted(pairs)
    assert not strays, str(strays)

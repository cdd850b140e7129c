"""Loading the C++: compiled or through cling, and beside ns-3's own bindings."""

import os

import pytest
from support import ROOT, python, run

TOTAL_COSTS = """
import ns3_aospr
for router in ("aospr", "aodv"):
    print(ns3_aospr.run("mixed", router=router, rounds=40, regret="none").packets["cost_ms"].sum())
print("/simulation-" in open("/proc/self/maps").read())
"""


@pytest.mark.slow
def test_without_a_compiler_cling_gives_the_same_packets():
    done = python("-c", TOTAL_COSTS, env=os.environ | {"CXX": "no-such-compiler"})
    costs = [run("mixed", router=r, rounds=40).packets["cost_ms"].sum() for r in ("aospr", "aodv")]
    assert done.stdout.split() == [*map(str, costs), "False"], done.stderr


@pytest.mark.slow
def test_with_the_library_cppyy_reads_no_header_of_ns3():
    done = python("-c", f"{TOTAL_COSTS}import cppyy; print(hasattr(cppyy.gbl, 'ns3'))")
    assert done.stdout.split()[2:] == ["True", "False"], done.stderr


@pytest.mark.slow
def test_the_helper_works_when_ns3s_bindings_come_after_a_run():
    script = (ROOT / "scenarios/examples/own_script.py").read_text("utf-8")
    done = python("-c", TOTAL_COSTS + script)
    assert done.returncode == 0 and "node 6 got b'hello'" in done.stdout, done.stderr

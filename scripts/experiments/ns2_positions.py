"""Our nodes' places against those that ns-3's Ns2MobilityHelper gives.

See docs/evidence/validation.md.
"""

import argparse
import math
from pathlib import Path

import numpy as np

from ns3_aospr.readers.mobility.ns2 import read_ns2
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.native import events, loader
from ns3_aospr.sim.radio.radios import build_radios

from ..markdown import print_table

TIMES = 2000


def largest_gap_m(file: Path) -> float:
    """Both move in one simulator, and are compared at evenly spaced times."""
    tracks = read_ns2(file)
    end_s = 1 + max(track[-1, 0] for track in tracks.values())
    first, start = next((name, track[0, 1:]) for name, track in tracks.items())
    count = max(map(int, tracks)) + 1
    scenario = {
        "rounds": math.ceil(end_s),
        "slot_ms": 1000,
        "topology": {"kind": "ns2", "file": file, "standing": [start]},
        "flows": [{"source": first, "destination": count}],
    }
    radios = build_radios(prepare(load_scenario(scenario)), origin_ms=0)
    theirs = loader.declare(Path(__file__).with_name("ns2_helper.h")).Ns2Nodes(str(file), count)
    gap_m = 0.0
    for time_s in np.linspace(0, end_s, TIMES).tolist():
        events.run_until(1000 * time_s)
        for node, name in enumerate(tracks):
            place = [theirs.Coordinate(int(name), axis) for axis in range(3)]
            gap_m = max(gap_m, math.dist(radios.position(node), place))
    return gap_m


def main() -> None:
    """A row a file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="ns-2 movement files")
    rows = [[file.name, f"{largest_gap_m(file):.1e}"] for file in parser.parse_args().files]
    print_table(f"The largest gap at {TIMES:,} times", ["File", "Metres"], rows)


if __name__ == "__main__":
    main()

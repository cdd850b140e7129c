"""A flood on the `Protocol` interface against ns-3's in C++: docs/reference/protocol.md."""

import argparse
import time

from ns3_aospr import Frame, Packet, Protocol
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.output.tables import score_records
from ns3_aospr.sim.simulation import simulate
from ns3_aospr.study.request import Request, RouterChoice

from ..markdown import print_table

_HUNDRED = {"kind": "grid", "rows": 10, "columns": 10, "spacing_m": 45}
CASES = {
    "`stochastic`": ("stochastic", {}),
    "`oblivious`": ("oblivious", {}),
    "`reactive`": ("reactive", {}),
    "100 nodes": ("stochastic", {"topology": _HUNDRED, "flows": []}),
}


class Flood(Protocol):
    """Each relay passes each packet on once, after up to 2 ms, as `flooding` does."""

    def start(self) -> None:
        self.seen: set[Packet | None] = set()

    def on_packet(self, packet: Packet) -> None:
        self.seen.add(packet)
        self.node.broadcast(packet=packet)

    def on_frame(self, frame: Frame) -> None:
        node, packet = self.node, frame.packet
        if packet and packet not in self.seen:
            self.seen.add(packet)
            if packet.destination == node.name:
                node.deliver(packet)
            else:
                node.after(node.rng.uniform(0, 2), lambda: node.broadcast(packet=packet))


def measure(request: Request, router: RouterChoice) -> tuple[float, float]:
    """CPU milliseconds a round, and the percentage delivered."""
    prepared = request.prepare(request.label(router))
    preload([prepared])
    start = time.process_time()
    records = simulate(prepared)
    spent_ms = 1000 * (time.process_time() - start)
    delivered = score_records(records).summary["delivery_ratio"]
    return spent_ms / prepared.scenario.rounds, 100 * delivered


def main() -> None:
    """A row a scenario."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2000, help="a fifth of these on 100 nodes")
    rounds = parser.parse_args().rounds
    measure(Request("stochastic", {"rounds": 1}), Flood)  # cppyy's first calls are slow
    rows = []
    for name, (scenario, keys) in CASES.items():
        request = Request(scenario, {**keys, "rounds": max(1, rounds // 5) if keys else rounds})
        (ours_ms, ours), (theirs_ms, theirs) = (measure(request, r) for r in (Flood, "flooding"))
        times = f"{ours_ms:.2f} / {theirs_ms:.2f}", f"{ours_ms / theirs_ms:.2f}×"
        rows.append([name, f"{ours:.1f} / {theirs:.1f}", *times])
    headings = ["Scenario", "Delivered (%), Python / `flooding`", "CPU ms a round", "Ratio"]
    print_table("A flood in Python", headings, rows)


if __name__ == "__main__":
    main()

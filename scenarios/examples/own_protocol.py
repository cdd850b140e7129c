"""A protocol of your own, on every node: gossip, against ns-3's flooding.

From the command line: aospr compare oblivious --routers own_protocol.py,flooding,q-routing
"""

import ns3_aospr
from ns3_aospr import Frame, Packet, Protocol


class Gossip(Protocol):
    """Each node passes a packet on once, after a short random wait, or else keeps it."""

    probability = 0.9  # a scenario sets it with router.options.probability

    def start(self) -> None:
        self.seen: set[Packet] = set()

    def on_packet(self, packet: Packet) -> None:
        self.node.broadcast(packet=packet)

    def on_frame(self, frame: Frame) -> None:
        node, packet = self.node, frame.packet
        if packet is None or packet.source == node.name or packet in self.seen:
            return
        self.seen.add(packet)
        node.after(10_000, lambda: self.seen.discard(packet))  # so that memory stays constant
        if packet.destination == node.name:
            node.deliver(packet)
        elif node.rng.random() < self.probability:
            node.after(node.rng.uniform(0, 2), lambda: node.broadcast(packet=packet))


if __name__ == "__main__":
    for router in (Gossip, "flooding"):
        print(ns3_aospr.run("oblivious", router=router, rounds=200))

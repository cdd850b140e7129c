"""plain.cc's traffic, forwarded by Python callbacks on ns-3's own bindings. Same arguments."""

import struct
import sys
import time
from pathlib import Path
from typing import Any

from ns import ns

HOP = struct.Struct("HB?")  # round, the addressee's place in the route, whether it is a report


class Network:
    """A grid on the stock channel."""

    def __init__(self, rows: int, columns: int, routes: list[list[int]]) -> None:
        self.routes = routes
        self.last_sent: dict[int, tuple[int, int, bool]] = {}
        self.last_heard: dict[int, tuple[int, bool]] = {}
        self.channel = channel = ns.CreateObject[ns.SingleModelSpectrumChannel]()
        channel.SetPropagationDelayModel(ns.CreateObject[ns.ConstantSpeedPropagationDelayModel]())
        channel.AddPropagationLossModel(ns.CreateObject[ns.LogDistancePropagationLossModel]())
        fading = ns.CreateObject[ns.NakagamiPropagationLossModel]()
        for m in ("m0", "m1", "m2"):
            fading.SetAttribute(m, ns.DoubleValue(3))
        channel.AddPropagationLossModel(fading)
        self.macs = []
        for i in range(rows * columns):
            node = ns.CreateObject[ns.Node]()
            place = ns.CreateObject[ns.ConstantPositionMobilityModel]()
            place.SetPosition(ns.Vector(70 * (i % columns), 70 * (i // columns), 0))
            node.AggregateObject(place)
            device = ns.CreateObject[ns.lrwpan.LrWpanNetDevice]()
            device.SetChannel(channel)
            node.AddDevice(device)
            self.macs.append(device.GetMac())
            self.macs[i].SetShortAddress(ns.Mac16Address(f"{(i + 1) >> 8:02x}:{(i + 1) & 255:02x}"))

    def send(self, node: int, number: int, to: int = 1, report: bool = False) -> None:
        route = self.routes[number]
        request = ns.lrwpan.McpsDataRequestParams()
        request.m_dstPanId = 0
        request.m_dstAddr = self.macs[route[to]].GetShortAddress()
        request.m_txOptions = 1
        self.last_sent[node] = (number, to, report)
        content = bytearray(
            HOP.pack(number, to, report).ljust(2 * len(route) + (3 if report else 25))
        )
        self.macs[node].McpsDataRequest(request, ns.Packet(content, len(content)).Copy())

    def receive(self, node: int, msdu: Any) -> None:
        content = bytearray(HOP.size)
        msdu.CopyData(content, HOP.size)
        number, to, report = HOP.unpack(content)
        if self.last_heard.get(node) != (number, report):
            self.last_heard[node] = (number, report)
            report = report or to + 1 == len(self.routes[number])
            if not report or to > 0:
                self.send(node, number, to - 1 if report else to + 1, report)

    def confirm(self, node: int, succeeded: bool) -> None:
        number, to, report = self.last_sent[node]
        if not succeeded and not report and to > 1:
            self.send(node, number, to - 2, True)


def main() -> None:
    """The first round compiles the bindings that it uses, and is not timed."""
    routes = [[int(node) for node in line.split()] for line in sys.stdin]
    network = Network(int(sys.argv[1]), int(sys.argv[2]), routes)
    ns.cppyy.include(str(Path(__file__).with_name("callbacks.h")))
    glue = ns.cppyy.gbl.baseline
    handlers = (network.receive, network.confirm, lambda n: network.send(routes[n][0], n))
    glue.onFrame, glue.onConfirm, glue.onRound = handlers
    for node, mac in enumerate(network.macs):
        glue.Connect(node, mac)
    for number in range(len(routes)):
        glue.ScheduleRound(number)
    ns.Simulator.Stop(ns.Seconds(1.9))
    ns.Simulator.Run()
    start = time.perf_counter()
    ns.Simulator.Run()
    print((time.perf_counter() - start) * len(routes) / (len(routes) - 1), glue.frames, flush=True)
    ns.Simulator.Destroy()


if __name__ == "__main__":
    main()

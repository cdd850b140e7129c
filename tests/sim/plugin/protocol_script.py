"""Protocols in a user's own script. test_helper.py reads what it prints."""

import json

import networkx as nx
from ns import ns

from ns3_aospr import AosprHelper, InputError, Protocol


class Direct(Protocol):
    to = None

    def on_packet(self, packet):
        self.node.unicast(self.to or packet.destination, packet=packet)

    def on_frame(self, frame):
        self.node.deliver(frame.packet)


def installed(router, **keys):
    nodes = ns.NodeContainer()
    nodes.Create(3)
    places = ns.CreateObject[ns.ListPositionAllocator]()
    for x in (0, 80, 160):
        places.Add(ns.Vector(x, 0, 0))
    placer = ns.MobilityHelper()
    placer.SetPositionAllocator(places)
    placer.Install(nodes)
    channel = AosprHelper.fast_channel()
    channel.AddPropagationLossModel(ns.CreateObject[ns.LogDistancePropagationLossModel]())
    devices = [ns.CreateObject[ns.lrwpan.LrWpanNetDevice]() for _ in range(3)]
    for index, device in enumerate(devices):
        device.SetChannel(channel)
        nodes.Get(index).AddDevice(device)
    helper = AosprHelper(router, **keys)
    helper.install(devices, nx.path_graph(3))
    return helper


found = {"payloads": []}

helper = installed("q-routing")
helper.add_flow(0, 2, rounds=20, start_s=3)
helper.add_jammer("constant", position=[80, 3], start_s=6.9, stop_s=9)
ns.Simulator.Run()  # it must end, although the protocol's timers never do
found["q-routing"] = helper.results().packets["status"].tolist()
try:
    helper.net_devices()
except InputError as error:
    found["net_devices"] = str(error)
ns.Simulator.Destroy()

helper = installed(Direct)
helper.on_receive(lambda *got: found["payloads"].append([*got[:2], list(got[2])]))
helper.send(0, 1, b"\0\xffa", at_s=1)
ns.Simulator.Run()
helper.send(2, 1, b"b")
ns.Simulator.Run()
ns.Simulator.Destroy()

installed(Direct, options={"to": "2"}).send(0, 1, b"c", at_s=1)
try:
    ns.Simulator.Run()
except Exception as error:
    found["mistake"] = str(error)
ns.Simulator.Destroy()

print(json.dumps(found))

"""Several simulations of a user's own in one process. test_helper.py reads what it prints."""

import gc
import json

import networkx as nx
from ns import ns

import ns3_aospr
from ns3_aospr import AosprHelper


def build(channel=None, mobility="ns3::ConstantPositionMobilityModel", spacing_m=80):
    nodes = ns.NodeContainer()
    nodes.Create(3)
    places = ns.CreateObject[ns.ListPositionAllocator]()
    for x in (0, spacing_m, 2 * spacing_m):
        places.Add(ns.Vector(x, 0, 0))
    placer = ns.MobilityHelper()
    placer.SetMobilityModel(mobility)
    placer.SetPositionAllocator(places)
    placer.Install(nodes)
    channel = channel or ns.CreateObject[ns.SingleModelSpectrumChannel]()
    channel.AddPropagationLossModel(ns.CreateObject[ns.LogDistancePropagationLossModel]())
    devices = ns.NetDeviceContainer()
    for index in range(3):
        device = ns.CreateObject[ns.lrwpan.LrWpanNetDevice]()
        device.SetChannel(channel)
        nodes.Get(index).AddDevice(device)
        devices.Add(device)
    return nodes, devices


def finish(helper):
    ns.Simulator.Run()
    ns.Simulator.Destroy()
    return helper.results()


found = {}

for attempt in ("first", "second"):
    helper = AosprHelper()
    helper.install(build()[1])
    found["streams"] = helper.assign_streams(100)
    helper.add_flow(0, 2, rounds=30)
    found[attempt] = finish(helper).packets["delay_ms"].tolist()

helper = AosprHelper("shortest")
helper.install(build()[1], nx.path_graph(3))
helper.enable_pcap()
helper.add_flow(0, 2, rounds=40)
helper.add_jammer("reactive", position=[80, 3], burst_ms=0.2, start_s=6, stop_s=12)
found["inside a frame"] = finish(helper).packets["status"].tolist()
helper.write_pcap("captures")

nodes, devices = build(AosprHelper.fast_channel(), "ns3::ConstantVelocityMobilityModel")
helper = AosprHelper("shortest")
helper.install(devices)
nodes.Get(2).GetObject[ns.ConstantVelocityMobilityModel]().SetVelocity(ns.Vector(10, 0, 0))
helper.add_flow(0, 2, rounds=40)
found["walking away"] = finish(helper).packets["status"].tolist()


def replication(**options):
    helper = AosprHelper("random", **options)
    helper.install(build()[1], nx.complete_graph(3))
    helper.add_flow(0, 2, rounds=30)
    helper.add_jammer("random", position=[80, 3], stop_s=9)
    results = finish(helper)
    return str([*results.packets["route"], *results.jammers["start_ms"]])


found["replications"] = [replication(), replication(seed=1)]
ns.RngSeedManager.SetRun(2)
found["replications"] += [replication(seed=1), replication()]
ns.RngSeedManager.SetSeed(9)
found["replications"].append(replication())
ns.RngSeedManager.SetSeed(1)


def route_when(adjust):
    """The nodes are 40 m apart, so only a poor direct link makes the relay worth its hop."""
    helper, (_, devices) = AosprHelper("etx"), build(spacing_m=40)
    adjust([ns.DynamicCast[ns.lrwpan.LrWpanNetDevice](devices.Get(i)).GetPhy() for i in range(3)])
    helper.install(devices)
    helper.add_flow(0, 2, rounds=5)
    results = finish(helper)
    return [results.packets["route"][0], results.summary["delivered"]]


found["own PHYs"] = [
    route_when(lambda phys: None),
    route_when(lambda phys: phys[2].SetRxSensitivity(-97)),
    route_when(lambda phys: phys[0].GetChannel().SetAttribute("MaxLossDb", ns.DoubleValue(100))),
]

helper, received = AosprHelper("aospr-anypath"), []
helper.install(build(spacing_m=55)[1], nx.path_graph(3))
helper.on_receive(lambda source, destination, payload: received.append(payload[0]))
for number in range(60):
    helper.send(0, 2, bytes([number]), at_s=1 + number)
found["anypath"] = [finish(helper).summary["duplicates"], received]

helper = AosprHelper()
helper.install(build()[1])
helper.add_jammer("constant", position=[900, 900], stop_s=1)
found["warnings"] = finish(helper).summary["warnings"]


def ping_pong():
    helper = AosprHelper()
    helper.install(build()[1])

    def received(source, destination, payload):
        found.setdefault("payloads", []).append([source, destination, list(payload)])
        if destination == 2:
            helper.send(2, 0, payload[::-1])

    helper.on_receive(received)
    helper.send(0, 2, b"\0\xffa", at_s=1)


ping_pong()
gc.collect()  # nothing of the user's refers to that helper now
found["a run beside it"] = ns3_aospr.run("stochastic", rounds=5, regret="none").summary["sent"]
ns.Simulator.Run()
ns.Simulator.Destroy()


class Broken(ns3_aospr.Learner):
    def choose(self):
        return 1 / 0


helper = AosprHelper(Broken)
helper.install(build()[1])
helper.add_flow(0, 2, rounds=1)
try:
    ns.Simulator.Run()
except ZeroDivisionError:
    found["raised"] = True
ns.Simulator.Destroy()
print(json.dumps(found))

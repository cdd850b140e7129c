"""Several users of one channel or device. test_sharing.py reads what it prints."""

import json
import warnings

import networkx as nx
from ns import ns

from ns3_aospr import AosprHelper, InputError

ROUNDS = 40


def build(*places, addresses=None):
    nodes = ns.NodeContainer()
    nodes.Create(len(places))
    allocator = ns.CreateObject[ns.ListPositionAllocator]()
    for x, y in places:
        allocator.Add(ns.Vector(x, y, 0))
    placer = ns.MobilityHelper()
    placer.SetPositionAllocator(allocator)
    placer.Install(nodes)
    channel = ns.CreateObject[ns.SingleModelSpectrumChannel]()
    channel.AddPropagationLossModel(ns.CreateObject[ns.LogDistancePropagationLossModel]())
    devices = []
    for index in range(len(places)):
        devices.append(ns.CreateObject[ns.lrwpan.LrWpanNetDevice]())
        devices[-1].SetChannel(channel)
        nodes.Get(index).AddDevice(devices[-1])
        if addresses:
            devices[-1].GetMac().SetPanId(addresses[index][0])
            devices[-1].GetMac().SetShortAddress(ns.Mac16Address(f"00:{addresses[index][1]:02x}"))
    return nodes, devices


def pair(router, devices, rounds=ROUNDS, **keys):
    helper = AosprHelper(router, **keys)
    helper.install(devices, nx.path_graph(2))
    helper.add_flow(0, 1, rounds=rounds, start_s=3)
    return helper


def finish(*helpers):
    ns.Simulator.Stop(ns.Seconds(20))
    ns.Simulator.Run()
    ns.Simulator.Destroy()
    return [helper.results() for helper in helpers]


found = {}

# The second network's receiver is out of reach, but the first one's has the same address.
for router in ("aospr", "aospr-anypath"):
    _, devices = build((0, 0), (40, 0), (20, 20), (0, 5000))
    near, far = finish(pair(router, devices[:2]), pair(router, devices[2:]))
    found[f"two networks, {router}"] = {
        "delivered": [near.summary["delivered"], far.summary["delivered"]],
        "received": int(far.hops["received"].sum()),
        "acknowledged": int(far.hops.query("kind == 'data'")["receiver"].count())
        if "anypath" in router
        else int((far.hops["status"] == "ok").sum()),
    }

_, devices = build((0, 0), (40, 0))
results = finish(pair("etx", devices), pair("shortest", devices, 10))
found["two helpers on the same devices"] = [
    [each.summary[key] for key in ("delivered", "data_frames", "ack_frames")] for each in results
]


def datagrams(router, helper_first):
    """The script's own UDP over 6LoWPAN, on the devices that the helper uses."""
    nodes, devices = build((0, 0), (40, 0), addresses=[(1, 1), (1, 2)])
    helper = pair(router, devices, slot_ms=50) if helper_first else None
    container = ns.NetDeviceContainer()
    for device in devices:
        container.Add(device)
    ns.InternetStackHelper().Install(nodes)
    addresses = ns.Ipv6AddressHelper()
    addresses.SetBase(ns.Ipv6Address("2001:db8::"), ns.Ipv6Prefix(64))
    interfaces = addresses.Assign(ns.SixLowPanHelper().Install(container))
    server = ns.UdpServerHelper(9).Install(nodes.Get(1))
    client = ns.UdpClientHelper(interfaces.GetAddress(1, 1).ConvertTo(), 9)
    client.SetAttribute("MaxPackets", ns.UintegerValue(10))
    client.SetAttribute("PacketSize", ns.UintegerValue(20))
    client.SetAttribute("Interval", ns.TimeValue(ns.MilliSeconds(100)))
    client.Install(nodes.Get(0)).Start(ns.Seconds(3))
    helper = helper or pair(router, devices, slot_ms=50)
    ns.Simulator.Stop(ns.Seconds(20))
    ns.Simulator.Run()
    received = server.Get(0).GetObject[ns.UdpServer]().GetReceived()
    ns.Simulator.Destroy()
    ns.Ipv6AddressGenerator.Reset()
    summary = helper.results().summary
    return [received, summary["delivered"], summary["control_frames"]]


found["beside a stack"] = [datagrams("aospr", True), datagrams("aospr", False)]
found["broadcasts beside a stack"] = datagrams("aospr-anypath", False)[:2]

ns.cppyy.cppdef("""
int indications = 0, confirms = 0;
void CountAt(ns3::Ptr<ns3::lrwpan::LrWpanMac> mac) {
    using namespace ns3::lrwpan;
    mac->SetMcpsDataIndicationCallback(
        [](McpsDataIndicationParams, ns3::Ptr<ns3::Packet>) { indications++; });
    mac->SetMcpsDataConfirmCallback([](McpsDataConfirmParams) { confirms++; });
}
void SendOwn(ns3::Ptr<ns3::lrwpan::LrWpanNetDevice> from, ns3::Address to, int ms) {
    ns3::Simulator::Schedule(
        ns3::MilliSeconds(ms), [=] { from->Send(ns3::Create<ns3::Packet>(20), to, 0); });
}
""")
_, devices = build((0, 0), (40, 0))
helper = pair("aospr", devices)
for device in devices:
    ns.cppyy.gbl.CountAt(device.GetMac())
for number in range(5):  # each just before one of the helper's, so that they share the queue
    ns.cppyy.gbl.SendOwn(devices[0], devices[1].GetAddress(), 2999 + 250 * number)
(result,) = finish(helper)
counts = [ns.cppyy.gbl.indications, ns.cppyy.gbl.confirms]
found["callbacks that are set later"] = [*counts, result.summary["delivered"]]

_, devices = build((0, 0), (5, 0))
spectra = ns.lrwpan.LrWpanSpectrumValueHelper()
for device, dbm in zip(devices, (-25, -10), strict=True):
    device.GetPhy().SetTxPowerSpectralDensity(spectra.CreateTxPowerSpectralDensity(dbm, 11))
(result,) = finish(pair("etx", devices))
found["currents"] = (result.nodes["tx_mj"] / result.nodes["tx_ms"] / 3e-3).round(2).tolist()

_, devices = build((0, 0), (40, 0), (80, 0), addresses=[(1, 7), (1, 8), (2, 8)])
first = pair("etx", devices[:2])
try:
    AosprHelper().install([devices[2], devices[1]])
except InputError as error:
    found["a device in use"] = str(error)
found["its helper"] = finish(first)[0].summary["delivered"]

_, devices = build((0, 0), (40, 0), addresses=[(1, 7), (1, 7)])
with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    (result,) = finish(pair("etx", devices))
found["one address twice"] = [result.summary["delivered"], result.summary["warnings"]]

print(json.dumps(found))

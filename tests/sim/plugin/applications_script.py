"""ns-3's applications on net_devices(), in one process. test_net_devices.py reads its last line."""

import contextlib
import io
import json
import random
import runpy
import sys
import warnings

import numpy as np
from ns import ns

import ns3_aospr
from ns3_aospr import AosprHelper, InputError
from ns3_aospr.scenario.keys.forwardings import FORWARDINGS
from ns3_aospr.scenario.keys.routers import ROUTERS

warnings.simplefilter("ignore", ns3_aospr.ResultWarning)


def grid(columns, rows=1, spacing_m=70):
    return [(spacing_m * (n % columns), spacing_m * (n // columns)) for n in range(columns * rows)]


def radios(positions):
    nodes, devices = ns.NodeContainer(), ns.NetDeviceContainer()
    nodes.Create(len(positions))
    places = ns.CreateObject[ns.ListPositionAllocator]()
    for x, y in positions:
        places.Add(ns.Vector(x, y, 0))
    placer = ns.MobilityHelper()
    placer.SetPositionAllocator(places)
    placer.Install(nodes)
    channel = AosprHelper.fast_channel()
    channel.AddPropagationLossModel(ns.CreateObject[ns.LogDistancePropagationLossModel]())
    for index in range(len(positions)):
        device = ns.CreateObject[ns.lrwpan.LrWpanNetDevice]()
        device.SetChannel(channel)
        nodes.Get(index).AddDevice(device)
        devices.Add(device)
    return nodes, devices


def ipv6(devices, prefix):
    addresses = ns.Ipv6AddressHelper()
    addresses.SetBase(ns.Ipv6Address(prefix), ns.Ipv6Prefix(64))
    return addresses.Assign(ns.SixLowPanHelper().Install(devices))


def run_until(seconds):
    ns.Simulator.Stop(ns.Seconds(seconds) - ns.Simulator.Now())
    ns.Simulator.Run()


class Mesh:
    def __init__(self, positions, router="aospr-anypath", before=lambda helper: None, **keys):
        self.nodes, self.radios = radios(positions)
        self.helper, self.servers = AosprHelper(router, **keys), []
        self.helper.install(self.radios)
        self.helper.assign_streams(0)
        before(self.helper)
        ns.InternetStackHelper().Install(self.nodes)
        self.interfaces = ipv6(self.helper.net_devices(), "2001:db8::")

    def address(self, node, link_local=False):
        return self.interfaces.GetAddress(node, 0 if link_local else 1)

    def listen(self, node, port):
        server = ns.UdpServerHelper(port).Install(self.nodes.Get(node)).Get(0)
        self.servers.append(ns.DynamicCast[ns.UdpServer](server))

    def udp(self, source, sink, size, count=10, start_s=3, gap_s=1, to=None):
        port = 4000 + len(self.servers)
        self.listen(sink, port)
        client = ns.UdpClientHelper((to or self.address(sink)).ConvertTo(), port)
        client.SetAttribute("PacketSize", ns.UintegerValue(size))
        client.SetAttribute("MaxPackets", ns.UintegerValue(count))
        client.SetAttribute("Interval", ns.TimeValue(ns.Seconds(gap_s)))
        client.Install(self.nodes.Get(source)).Start(ns.Seconds(start_s))

    def socket(self, node, protocol):
        factory = ns.TypeId.LookupByName(f"ns3::{protocol}SocketFactory")
        return ns.Socket.CreateSocket(self.nodes.Get(node), factory)

    def finish(self, seconds=14):
        run_until(seconds)
        received = [server.GetReceived() for server in self.servers]
        ns.Simulator.Destroy()
        self.results = self.helper.results()
        return {"received": received, **self.results.summary}


def refusal(action):
    try:
        action()
    except InputError as error:
        return str(error)


def example():
    printed = {}
    for router in ("etx", "aospr-anypath"):  # the last one's captures stay
        with contextlib.redirect_stdout(io.StringIO()) as text:
            sys.argv[1:] = [router]
            kept.append(runpy.run_path("own_applications.py"))
        printed[router] = [int(line.split()[0]) for line in text.getvalue().splitlines()[:2]]
    return printed


def tcp():
    mesh, content = Mesh(grid(4)), random.Random(1).randbytes(20_000)
    accepted = ns.PacketSinkHelper(
        "ns3::TcpSocketFactory", ns.Inet6SocketAddress(ns.Ipv6Address.GetAny(), 80).ConvertTo()
    ).Install(mesh.nodes.Get(3))
    ns.cppyy.cppdef("""
        std::vector<uint8_t> streamed;
        void KeepStream(ns3::Ptr<ns3::Application> sink) {
            void (*keep)(ns3::Ptr<const ns3::Packet>, const ns3::Address&) = [](auto p, auto&) {
                streamed.resize(streamed.size() + p->GetSize());
                p->CopyData(&*(streamed.end() - p->GetSize()), p->GetSize());
            };
            sink->TraceConnectWithoutContext("Rx", ns3::MakeCallback(keep));
        }""")
    ns.cppyy.gbl.KeepStream(accepted.Get(0))
    run_until(3)
    sender = mesh.socket(0, "Tcp")
    sender.Bind6()
    sender.Connect(ns.Inet6SocketAddress(mesh.address(3), 80).ConvertTo())
    sender.Send(ns.Packet(np.frombuffer(content, np.uint8).copy(), len(content)).Copy(), 0)
    mesh.finish(40)
    return bytes(map(ord, ns.cppyy.gbl.streamed)) == content


class Cheapest(ns3_aospr.Learner):
    def choose(self):
        return ns3_aospr.Choice(self.routes.cheapest(1 / self.routes.quality))


def fragments():
    received = {}
    for name, router, keys in (
        ("ours", "aospr-anypath", {}),
        *((name, "aospr", {"forwarding": name}) for name in FORWARDINGS),
        ("own", Cheapest, {}),
        ("fixed", "fixed", {"route": list(range(7))}),
    ):
        mesh = Mesh(grid(7), router, **keys)
        mesh.udp(0, 6, 1000, count=5, start_s=8, gap_s=4)
        mesh.udp(6, 0, 1000, count=5, start_s=10, gap_s=4, to=mesh.address(0, link_local=True))
        received[name] = sum(mesh.finish(29)["received"])
    return received


def head_on():
    mesh = Mesh(grid(5, 3))
    mesh.udp(5, 9, 300, count=20, start_s=8)
    mesh.udp(9, 5, 300, count=20, start_s=8)
    return sum(mesh.finish(29)["received"])


def routers():
    """ns-3's OnOffApplication, under each source router that the helper takes."""
    received = {}
    for name, kind in ROUTERS.items():
        if name == "fixed" or not kind.at_source or refusal(lambda name=name: AosprHelper(name)):
            continue
        mesh = Mesh(grid(3, 2), name)
        port = ns.Inet6SocketAddress(mesh.address(5), 9).ConvertTo()
        sink = ns.PacketSinkHelper("ns3::UdpSocketFactory", port).Install(mesh.nodes.Get(5)).Get(0)
        sender = ns.OnOffHelper("ns3::UdpSocketFactory", port)
        sender.SetConstantRate(ns.DataRate("1600bps"), 200)
        sender.SetAttribute("MaxBytes", ns.UintegerValue(2000))
        sender.Install(mesh.nodes.Get(0)).Start(ns.Seconds(5))
        run_until(17)
        received[name] = ns.DynamicCast[ns.PacketSink](sink).GetTotalRx()
        mesh.finish(18)
    return received


def full_frames():
    """With the widest addresses, on the longest route. Nothing of IPv6 is needed."""
    found = {}
    for name in FORWARDINGS:
        _, devices = radios(grid(9))
        for node in range(9):
            mac = ns.DynamicCast[ns.lrwpan.LrWpanNetDevice](devices.Get(node)).GetMac()
            mac.SetShortAddress(ns.Mac16Address(f"7f:0{node}"))
        helper = AosprHelper("aospr", forwarding=name)
        helper.install(devices)
        first, last = (helper.net_devices().Get(node) for node in (0, 8))
        for to in (last.GetAddress(), first.GetBroadcast()):
            first.Send(ns.Create[ns.Packet](first.GetMtu()), to, 0x88B5)
            run_until(ns.Simulator.Now().GetSeconds() + 2)
        ns.Simulator.Destroy()
        summary = helper.results().summary
        found[name] = [summary["delivered"], summary["net_devices"]["multicast_receptions"]]
    return found


def multicast():
    found = {}
    for name, positions in (("line", grid(12)), ("crowd", grid(4, 4, spacing_m=30))):
        mesh = Mesh(positions)
        for node in range(1, len(positions)):
            mesh.listen(node, 9)
        run_until(20)
        sender = mesh.socket(0, "Udp")
        sender.Bind6()
        sender.BindToNetDevice(mesh.nodes.Get(0).GetDevice(3))
        everyone = ns.Inet6SocketAddress(ns.Ipv6Address("ff02::1"), 9).ConvertTo()
        sender.SendTo(ns.Create[ns.Packet](200), 0, everyone)
        found[name] = mesh.finish(24) | {"on air": int(mesh.results.nodes["frames_sent"].sum())}
    return found


def duplicate_address():
    mesh = Mesh(grid(5))
    stacks = [mesh.nodes.Get(node).GetObject[ns.Ipv6]() for node in (0, 4)]
    for stack, until_s in zip(stacks, (3, 6), strict=True):
        stack.AddAddress(1, ns.Ipv6InterfaceAddress(ns.Ipv6Address("2001:db8::77"), 64))
        run_until(until_s)
    invalid = [s.GetAddress(1, 2).GetState() == ns.Ipv6InterfaceAddress.INVALID for s in stacks]
    mesh.finish(7)
    return invalid


def drops():
    mesh = Mesh([*grid(3), (900, 0)])
    mesh.udp(0, 3, 20, count=1)
    mesh.udp(0, 2, 20, count=1)
    mesh.udp(0, 2, 300, count=100, start_s=8, gap_s=1e-6)
    summary, packets, hops = mesh.finish(), mesh.results.packets, mesh.results.hops
    lost = packets[packets["status"] == "dropped"]
    columns = ["source", "destination", "drop_node", "drop_reason", "path"]
    firsts = hops[hops["kind"] == "data"].groupby("packet")["sender"].first()
    return summary | {
        "rows": lost[columns].drop_duplicates().to_numpy().tolist(),
        "in order": bool(packets["sent_ms"].is_monotonic_increasing),
        "hops match": bool((firsts == packets["source"][firsts.index]).all()),
        "longest wait": packets["waited_ms"].max(),
        "unheard": bool(hops[hops["status"] == "queue_full"]["rssi_dbm"].isna().all()),
        "unreached": mesh.results.flows.iloc[-1][["destination", "delivered"]].tolist(),
    }


def side_by_side():
    """The helper's own traffic, a stack on the raw devices, and a second helper's devices."""
    mesh, own = Mesh(grid(4), before=lambda helper: helper.add_flow(0, 3, 8, start_s=20.5)), []
    mesh.helper.on_receive(lambda *packet: own.append(packet[2].hex()))
    mesh.helper.send(3, 0, b"hi", at_s=19.8)
    mesh.helper.enable_pcap()
    second = AosprHelper("etx")
    second.install(mesh.radios)
    raw, other = ipv6(mesh.radios, "2001:db8:1::"), ipv6(second.net_devices(), "2001:db8:2::")
    mesh.udp(0, 3, 20, 5, start_s=20.1)
    mesh.udp(0, 1, 20, 5, start_s=20.35, to=raw.GetAddress(1, 1))
    mesh.udp(0, 3, 20, 5, start_s=20.6, to=other.GetAddress(3, 1))
    indices = [mesh.helper.net_devices().Get(0).GetIfIndex() for _ in range(2)]
    found = mesh.finish(26) | {"own": own, "indices": indices}
    return found | {"second": second.results().summary["delivered"]}


def captures():
    for name in FORWARDINGS:
        mesh = Mesh(grid(3), "aospr", forwarding=name)
        mesh.helper.enable_pcap()
        mesh.helper.send(0, 2, b"hello is no IPv6", at_s=2)
        mesh.udp(0, 2, 300, count=3, to=mesh.address(2, link_local=True))
        mesh.finish(7)
        mesh.helper.write_pcap(name)


def misuse():
    helper = AosprHelper()
    found = {"early": refusal(helper.net_devices)}
    helper.install(radios(grid(2))[1])
    helper.send(0, 1, b"x", at_s=1)
    run_until(2)
    found["after sending"] = refusal(helper.net_devices)
    ns.Simulator.Destroy()

    mesh = Mesh(grid(2))
    device, stranger = mesh.helper.net_devices().Get(0), ns.Mac48Address("02:00:00:00:07:07")
    found["accepted"] = [
        device.Send(ns.Create[ns.Packet](size), to, 0x88B5)
        for size, to in ((200, device.GetBroadcast()), (10, stranger.ConvertTo()))
    ]
    return found | mesh.finish(1)


kept = []
cases = (
    *(tcp, fragments, head_on, routers, full_frames, multicast, duplicate_address, drops),
    *(side_by_side, captures, misuse, example),
)
found = {case.__name__: case() for case in cases}

unfinished = Mesh(grid(3))  # the process must end well with frames in the queues
unfinished.udp(0, 2, 1000, gap_s=0.01)
run_until(3.2)
print(json.dumps(found, default=int))

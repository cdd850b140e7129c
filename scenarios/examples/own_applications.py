"""ns-3's own IPv6, UDP and ping over our routing, across four hops, with a jammer on the way.

Give it a router's name to compare, such as `etx`, which keeps to the best route.
"""

import sys

from ns import ns

from ns3_aospr import AosprHelper

SOURCE, SINK, DATAGRAMS = 5, 9, 100  # the ends of the middle row

nodes = ns.NodeContainer()
nodes.Create(15)
places = ns.CreateObject[ns.ListPositionAllocator]()
for number in range(15):  # 3 rows of 5, 70 m apart
    places.Add(ns.Vector(70 * (number % 5), 70 * (number // 5), 0))
mobility = ns.MobilityHelper()
mobility.SetPositionAllocator(places)
mobility.Install(nodes)

wpan = ns.LrWpanHelper()  # keep it until the end: destroying it disposes of its channel
wpan.AddPropagationLossModel("ns3::LogDistancePropagationLossModel")
wpan.SetPropagationDelayModel("ns3::ConstantSpeedPropagationDelayModel")

aospr = AosprHelper(sys.argv[1] if len(sys.argv) > 1 else "aospr-anypath")
aospr.install(wpan.Install(nodes))
aospr.assign_streams(0)
aospr.add_jammer("constant", position=[140, 75], power_dbm=-22, start_s=10, stop_s=120)
aospr.enable_pcap()

# From here on it is plain ns-3, to which the whole mesh is one link.
ns.InternetStackHelper().Install(nodes)
lowpan = ns.SixLowPanHelper().Install(aospr.net_devices())
addresses = ns.Ipv6AddressHelper()
addresses.SetBase(ns.Ipv6Address("2001:db8::"), ns.Ipv6Prefix(64))
sink = addresses.Assign(lowpan).GetAddress(SINK, 1).ConvertTo()

servers = {}
for port, size, start_s in ((4000, 20, 10.0), (4001, 300, 10.3)):
    servers[size] = ns.UdpServerHelper(port).Install(nodes.Get(SINK)).Get(0)
    client = ns.UdpClientHelper(sink, port)
    client.SetAttribute("PacketSize", ns.UintegerValue(size))
    client.SetAttribute("MaxPackets", ns.UintegerValue(DATAGRAMS))
    client.Install(nodes.Get(SOURCE)).Start(ns.Seconds(start_s))  # one a second

ping = ns.PingHelper(sink)
ping.SetAttribute("Count", ns.UintegerValue(DATAGRAMS))
ping.SetAttribute("VerboseMode", ns.StringValue("Quiet"))
ping.Install(nodes.Get(SOURCE)).Start(ns.Seconds(10.7))

ns.Simulator.Stop(ns.Seconds(120))
ns.Simulator.Run()

for size, server in servers.items():
    received = ns.DynamicCast[ns.UdpServer](server).GetReceived()
    print(f"{received} of {DATAGRAMS} datagrams of {size} bytes arrived")
print(aospr.results().packets["path"].value_counts().head(4))
aospr.write_pcap("captures")  # wireshark -X lua_script:captures/aospr.lua captures/node-9.pcap
ns.Simulator.Destroy()

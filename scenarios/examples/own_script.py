"""An ordinary ns-3 script, with our routing and a jammer on its own nodes and channel."""

from ns import ns

from ns3_aospr import AosprHelper

nodes = ns.NodeContainer()
nodes.Create(9)
places = ns.CreateObject[ns.ListPositionAllocator]()
for number in range(9):  # 3 × 3, 70 m apart
    places.Add(ns.Vector(70 * (number % 3), 70 * (number // 3), 0))
mobility = ns.MobilityHelper()
mobility.SetPositionAllocator(places)
mobility.Install(nodes)

wpan = ns.LrWpanHelper()  # keep it until the end: destroying it disposes of its channel
wpan.AddPropagationLossModel("ns3::LogDistancePropagationLossModel")
wpan.SetPropagationDelayModel("ns3::ConstantSpeedPropagationDelayModel")
devices = wpan.Install(nodes)

aospr = AosprHelper("aospr-anypath")
aospr.install(devices)
aospr.assign_streams(0)
aospr.add_flow(source=0, destination=8, rounds=200)
aospr.add_jammer("constant", position=[75, 75], power_dbm=-22, start_s=20, stop_s=60)

aospr.send(2, 6, b"hello", at_s=30.1)
aospr.on_receive(lambda source, _, payload: source == 2 and print("node 6 got", payload))

ns.Simulator.Stop(ns.Seconds(60))
ns.Simulator.Run()

results = aospr.results()
print(f"delivered {results.summary['delivered']} of {results.summary['sent']}")
print(results.packets["route"].value_counts().head(4))
ns.Simulator.Destroy()

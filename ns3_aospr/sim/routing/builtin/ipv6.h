// IPv6 over 6LoWPAN.
#pragma once

#include "udp.h"

#include "ns3/inet6-socket-address.h"
#include "ns3/ipv6-interface.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ndisc-cache.h"
#include "ns3/sixlowpan-net-device.h"

namespace aospr
{
class Ipv6Builtin : public UdpBuiltin
{
  public:
    using UdpBuiltin::UdpBuiltin;

    void Install() override
    {
        SetDefault("ns3::Icmpv6L4Protocol::DAD", "false");
        SetDefault("ns3::Ipv6L3Protocol::SendIcmpv6Redirect", "false");
        InternetStackHelper stack;
        stack.SetIpv4StackInstall(false);
        Prepare(stack);
        for (int i = 0; i < m_radios->Count(); ++i)
        {
            stack.Install(NodeOf(i));
            AddInterface(i);
        }
        OpenSockets(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
    }

  protected:
    // Before the stack is installed.
    virtual void Prepare(InternetStackHelper&)
    {
    }

    // After a radio has its 6LoWPAN device.
    virtual void Extend(int, Ptr<SixLowPanNetDevice>)
    {
    }

    // The address to which a radio's flows are sent.
    virtual Ipv6Address IpOf(int radio) const = 0;

    Address Endpoint(int radio) const override
    {
        return Inet6SocketAddress(IpOf(radio), PORT);
    }

    Address MacOf(int radio) const
    {
        return m_radios->devices[radio]->GetAddress();
    }

    Ipv6Address LinkLocal(int radio) const
    {
        return Ipv6Address::MakeAutoconfiguredLinkLocalAddress(MacOf(radio));
    }

    // Fills the neighbour cache, as 6LoWPAN's address registration would.
    void Introduce(int radio, int neighbour)
    {
        Ptr<NdiscCache> cache = m_interfaces[radio]->GetNdiscCache();
        for (Ipv6Address address : {LinkLocal(neighbour), IpOf(neighbour)})
        {
            if (!cache->Lookup(address))
            {
                NdiscCache::Entry* entry = cache->Add(address);
                entry->SetMacAddress(MacOf(neighbour));
                entry->MarkPermanent();
            }
        }
    }

  private:
    void AddInterface(int i)
    {
        AsNode owner(NodeOf(i)->GetId()); // of the timers that its protocols start
        Ptr<LrWpanNetDevice> radio = m_radios->devices[i];
        auto device = CreateObject<SixLowPanNetDevice>();
        NodeOf(i)->AddDevice(device);
        device->SetNetDevice(radio);
        Extend(i, device);

        auto ip = NodeOf(i)->GetObject<Ipv6L3Protocol>();
        uint32_t interface = ip->AddInterface(device);
        if (!IpOf(i).IsLinkLocal())
        {
            ip->AddAddress(interface, Ipv6InterfaceAddress(IpOf(i), Ipv6Prefix(64)));
        }
        ip->SetForwarding(interface, true); // also spares the network router solicitations
        ip->SetUp(interface);
        m_interfaces.push_back(ip->GetInterface(interface));

        Listen(i, [=, this](int sender, McpsDataIndicationParams frame, Ptr<Packet> msdu) {
            Introduce(i, sender);
            radio->McpsDataIndication(frame, msdu);
        });
    }

    std::vector<Ptr<Ipv6Interface>> m_interfaces;
};
} // namespace aospr

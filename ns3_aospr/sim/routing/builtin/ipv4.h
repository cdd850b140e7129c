// IPv4 over LR-WPAN, whose device carries no protocol number: a virtual device adds one byte.
#pragma once

#include "udp.h"

#include "ns3/arp-cache.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/virtual-net-device.h"

namespace aospr
{
class Ipv4Builtin : public UdpBuiltin
{
  public:
    using UdpBuiltin::UdpBuiltin;

    void Install() override
    {
        InternetStackHelper stack;
        stack.SetIpv6StackInstall(false);
        Prepare(stack);
        for (int i = 0; i < m_radios->Count(); ++i)
        {
            AsNode owner(NodeOf(i)->GetId()); // of the timers that its protocols start
            stack.Install(NodeOf(i));
            Extend(i);
            AddInterface(i);
        }
        OpenSockets(InetSocketAddress(Ipv4Address::GetAny(), PORT));
    }

  protected:
    // Before the stack is installed, and after it is on one node.
    virtual void Prepare(InternetStackHelper&)
    {
    }

    virtual void Extend(int)
    {
    }

    static Ipv4Address IpOf(int radio)
    {
        return Ipv4Address(0x0a000001 + radio);
    }

    Address Endpoint(int radio) const override
    {
        return InetSocketAddress(IpOf(radio), PORT);
    }

    static constexpr int FRAME_BYTES = 114;

    virtual int Mtu() const
    {
        return FRAME_BYTES - 1;
    }

    // From IP to the radio.
    virtual bool Transmit(int radio, Ptr<Packet> packet, const Address& to, uint8_t dispatch)
    {
        Ptr<Packet> msdu = Create<Packet>(&dispatch, 1);
        msdu->AddAtEnd(packet);
        return m_radios->devices[radio]->Send(msdu, to, 0);
    }

    // From a sender, by a radio, to IP. Null if the packet is not whole yet.
    virtual Ptr<Packet> Assemble(int, int, Ptr<Packet> packet, uint8_t)
    {
        return packet;
    }

    static uint8_t TakeByte(Ptr<Packet> packet)
    {
        uint8_t byte = 0;
        packet->CopyData(&byte, 1);
        packet->RemoveAtStart(1);
        return byte;
    }

  private:
    static constexpr uint8_t IPV4_DISPATCH = 0x38;
    static constexpr uint8_t ARP_DISPATCH = 0x39;

    void AddInterface(int i)
    {
        Ptr<LrWpanNetDevice> radio = m_radios->devices[i];
        auto shim = CreateObject<VirtualNetDevice>();
        shim->SetAddress(radio->GetAddress());
        shim->SetMtu(Mtu());
        shim->SetNeedsArp(true); // without it every frame is a broadcast
        shim->SetIsPointToPoint(false);
        shim->SetSendCallback(VirtualNetDevice::SendCallback(
            [=, this](Ptr<Packet> packet, const Address&, const Address& to, uint16_t protocol) {
                return Transmit(i, packet, to, protocol == 0x0800 ? IPV4_DISPATCH : ARP_DISPATCH);
            }));
        NodeOf(i)->AddDevice(shim);

        auto ip = NodeOf(i)->GetObject<Ipv4L3Protocol>();
        uint32_t interface = ip->AddInterface(shim);
        ip->AddAddress(interface, Ipv4InterfaceAddress(IpOf(i), Ipv4Mask("255.255.0.0")));
        ip->SetUp(interface);

        Ptr<ArpCache> arp = ip->GetInterface(interface)->GetArpCache();
        Listen(i, [=, this](int sender, McpsDataIndicationParams frame, Ptr<Packet> msdu) {
            // A neighbour once heard needs no ARP, whose failures block it for 100 s.
            Address from = m_radios->devices[sender]->GetAddress();
            if (!arp->Lookup(IpOf(sender)))
            {
                ArpCache::Entry* entry = arp->Add(IpOf(sender));
                entry->SetMacAddress(from);
                entry->MarkPermanent();
            }
            uint8_t dispatch = TakeByte(msdu);
            Ptr<Packet> packet = Assemble(sender, i, msdu, dispatch);
            if (!packet)
            {
                return;
            }
            bool toAll = frame.m_dstAddr.IsBroadcast();
            shim->Receive(packet,
                          dispatch == ARP_DISPATCH ? 0x0806 : 0x0800,
                          from,
                          toAll ? shim->GetBroadcast() : shim->GetAddress(),
                          toAll ? NetDevice::PACKET_BROADCAST : NetDevice::PACKET_HOST);
        });
    }
};

// A protocol that needs nothing but its helper.
template <typename Helper>
class PlainIpv4Builtin : public Ipv4Builtin
{
  public:
    using Ipv4Builtin::Ipv4Builtin;

  protected:
    void Prepare(InternetStackHelper& stack) override
    {
        stack.SetRoutingHelper(Helper());
    }
};
} // namespace aospr

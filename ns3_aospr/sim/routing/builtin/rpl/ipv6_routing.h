// Joins a node's Router to ns-3's IPv6: messages in and out, and the routing of data.
#pragma once

#include "../../../score/packet_log.h"
#include "forwarding.h"

#include "ns3/icmpv6-header.h"
#include "ns3/ipv6-extension-demux.h"
#include "ns3/ipv6-extension.h"
#include "ns3/ipv6-interface.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6-routing-protocol.h"
#include "ns3/node.h"
#include "ns3/udp-l4-protocol.h"

#include <memory>

namespace aospr::rpl
{
// Steps over the hop-by-hop header. ns-3's own handler would discard the unknown option.
class HopByHop : public Ipv6ExtensionHopByHop
{
  public:
    uint8_t Process(Ptr<Packet>& packet,
                    uint8_t,
                    const Ipv6Header&,
                    Ipv6Address,
                    uint8_t* nextHeader,
                    bool&,
                    bool&,
                    Ipv6L3Protocol::DropReason&) override
    {
        if (nextHeader)
        {
            packet->CopyData(nextHeader, 1);
        }
        return sizeof(DataOption::Wire);
    }
};

class Ipv6Routing : public Ipv6RoutingProtocol
{
  public:
    // A restart replaces it.
    std::unique_ptr<Router> router;

    // Before the device has its IPv6 interface, so that this hears of a packet first.
    Ipv6Routing(Ptr<NetDevice> device, int self, PacketLog* log)
        : m_device(PeekPointer(device)),
          m_self(self),
          m_log(log)
    {
        Ptr<Node> node = device->GetNode();
        m_ip = PeekPointer(node->GetObject<Ipv6L3Protocol>());
        m_ip->GetAttribute("DefaultTtl", m_hopLimit);
        m_ip->AddMulticastAddress(m_allRplNodes);
        m_ip->TraceConnectWithoutContext("LocalDeliver", MakeCallback(&Ipv6Routing::Receive, this));
        Ptr<Ipv6ExtensionDemux> extensions = node->GetObject<Ipv6ExtensionDemux>();
        extensions->Remove(extensions->GetExtension(Ipv6Header::IPV6_EXT_HOP_BY_HOP));
        extensions->Insert(CreateObject<HopByHop>());
        node->GetObject<UdpL4Protocol>()->SetDownTarget6(
            MakeCallback(&Ipv6Routing::Originate, this));
        node->RegisterProtocolHandler(MakeCallback(&Ipv6Routing::NoteSender, this),
                                      Ipv6L3Protocol::PROT_NUMBER,
                                      device);
    }

    void SendMessage(int receiver, const Bytes& bytes)
    {
        Ipv6Address from = AddressOf(m_self, LINK_PREFIX);
        Ipv6Address to = receiver == ALL_NODES ? m_allRplNodes : AddressOf(receiver, LINK_PREFIX);
        Icmpv6Header header;
        header.SetType(bytes[0]);
        header.SetCode(bytes[1]);
        header.CalculatePseudoHeaderChecksum(from, to, bytes.size(), Ipv6Header::IPV6_ICMPV6);
        Ptr<Packet> packet = Create<Packet>(&bytes[4], bytes.size() - 4);
        packet->AddHeader(header);
        Transmit(packet, from, to, Ipv6Header::IPV6_ICMPV6, 255, to);
    }

    // A socket learns only its source address here. Originate chooses the next hop.
    Ptr<Ipv6Route> RouteOutput(Ptr<Packet>,
                               const Ipv6Header& header,
                               Ptr<NetDevice>,
                               Socket::SocketErrno& error) override
    {
        error = Socket::ERROR_NOTERROR;
        return Via(header.GetDestination());
    }

    // It claims every packet, since an ICMPv6 error would only add to the load.
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv6Header& header,
                    Ptr<const NetDevice> device,
                    const UnicastForwardCallback& forward,
                    const MulticastForwardCallback&,
                    const LocalDeliverCallback&,
                    const ErrorCallback&) override
    {
        if (header.GetNextHeader() != Ipv6Header::IPV6_EXT_HOP_BY_HOP)
        {
            return true;
        }
        DataOption::Wire wire;
        packet->CopyData(wire.data(), wire.size());
        DataOption option = DataOption::Decode(wire);
        int next = Forwarding(*router, NodeAt(header.GetDestination()), option).Relay(m_sender);
        if (next == NO_NODE)
        {
            AOSPR_LOG(rpl, m_self, "drops a packet: it has no parent, and no route down");
            return true;
        }
        if (next == IN_A_LOOP || header.GetHopLimit() <= 1)
        {
            AOSPR_LOG(rpl,
                      m_self,
                      "drops a packet: " << (next == IN_A_LOOP ? "it is in a loop"
                                                               : "its hop limit is used up"));
            m_log->Refuse(*packet, next == IN_A_LOOP ? Refusal::LOOP : Refusal::HOP_LIMIT);
            return true;
        }
        Ptr<Packet> rest = packet->CreateFragment(wire.size(), packet->GetSize() - wire.size());
        forward(device, Via(AddressOf(next, LINK_PREFIX)), With(option, rest), header);
        return true;
    }

    // There is one interface, and its addresses never change.
    // clang-format off
    void NotifyInterfaceUp(uint32_t) override {}
    void NotifyInterfaceDown(uint32_t) override {}
    void NotifyAddAddress(uint32_t, Ipv6InterfaceAddress) override {}
    void NotifyRemoveAddress(uint32_t, Ipv6InterfaceAddress) override {}
    void NotifyAddRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override {}
    void NotifyRemoveRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override {}
    void SetIpv6(Ptr<Ipv6>) override {}
    void PrintRoutingTable(Ptr<OutputStreamWrapper>, Time::Unit) const override {}
    // clang-format on

  private:
    void NoteSender(Ptr<NetDevice>,
                    Ptr<const Packet>,
                    uint16_t,
                    const Address& sender,
                    const Address&,
                    NetDevice::PacketType)
    {
        m_sender = NodeAt(Ipv6Address::MakeAutoconfiguredLinkLocalAddress(sender));
    }

    void Receive(const Ipv6Header& header, Ptr<const Packet> packet, uint32_t)
    {
        if (header.GetNextHeader() == Ipv6Header::IPV6_ICMPV6)
        {
            Bytes bytes(packet->GetSize());
            packet->CopyData(bytes.data(), bytes.size());
            if (bytes[0] == ICMP_TYPE)
            {
                router->Hear(m_sender, header.GetDestination().IsMulticast(), Decode(bytes));
            }
        }
    }

    void Originate(Ptr<Packet> packet,
                   Ipv6Address from,
                   Ipv6Address to,
                   uint8_t protocol,
                   Ptr<Ipv6Route>)
    {
        DataOption option{protocol};
        int next = Forwarding(*router, NodeAt(to), option).Originate();
        if (next == NO_NODE)
        {
            AOSPR_LOG(rpl, m_self, "drops its own packet: it has no parent, and no route down");
            return;
        }
        Ipv6Address gateway = AddressOf(next, LINK_PREFIX);
        Transmit(With(option, packet),
                 from,
                 to,
                 Ipv6Header::IPV6_EXT_HOP_BY_HOP,
                 m_hopLimit.Get(),
                 gateway);
    }

    // Ipv6L3Protocol::Send would set a flow label, which takes three bytes of every frame.
    void Transmit(Ptr<Packet> packet,
                  Ipv6Address from,
                  Ipv6Address to,
                  uint8_t nextHeader,
                  uint8_t hopLimit,
                  Ipv6Address gateway)
    {
        Ipv6Header header;
        header.SetFlowLabel(0);
        header.SetSource(from);
        header.SetDestination(to);
        header.SetNextHeader(nextHeader);
        header.SetHopLimit(hopLimit);
        header.SetPayloadLength(packet->GetSize());
        m_ip->GetInterface(m_ip->GetInterfaceForDevice(m_device))->Send(packet, header, gateway);
    }

    static Ptr<Packet> With(const DataOption& option, Ptr<const Packet> rest)
    {
        DataOption::Wire wire = option.Encode();
        Ptr<Packet> packet = Create<Packet>(wire.data(), wire.size());
        packet->AddAtEnd(rest);
        return packet;
    }

    Ptr<Ipv6Route> Via(Ipv6Address gateway) const
    {
        Ptr<Ipv6Route> route = Create<Ipv6Route>();
        route->SetSource(AddressOf(m_self, NETWORK_PREFIX));
        route->SetGateway(gateway);
        route->SetOutputDevice(m_device);
        return route;
    }

    const Ipv6Address m_allRplNodes{"ff02::1a"};
    NetDevice* m_device;
    Ipv6L3Protocol* m_ip;
    int m_self;
    UintegerValue m_hopLimit;
    int m_sender = NO_NODE; // of the packet that is on its way up the stack
    PacketLog* m_log;
};
} // namespace aospr::rpl

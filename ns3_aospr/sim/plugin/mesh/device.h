// The NetDevice that a node's stack sees. It knows nothing of how its frames travel.
#pragma once

#include "../../native/bridge.h"

#include "ns3/channel.h"
#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/packet.h"

namespace aospr
{
// Lists the devices, for those of ns-3's helpers that ask who is on a link.
class MeshChannel : public Channel
{
  public:
    std::vector<Ptr<NetDevice>> devices;

    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("aospr::MeshChannel").SetParent<Channel>();
        return id;
    }

    std::size_t GetNDevices() const override
    {
        return devices.size();
    }

    Ptr<NetDevice> GetDevice(std::size_t i) const override
    {
        return devices[i];
    }
};

class MeshNetDevice : public NetDevice
{
  public:
    using Sender = std::function<bool(Ptr<Packet>, Mac48Address to, uint16_t etherType)>;

    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("aospr::MeshNetDevice").SetParent<NetDevice>();
        return id;
    }

    // The address from which IPv6 derives RFC 6282's identifier, 0000:00ff:fe00:XXXX.
    static Mac48Address AddressFor(int shortAddress)
    {
        const uint8_t bytes[] = {0x02, 0, 0, 0, uint8_t(shortAddress >> 8), uint8_t(shortAddress)};
        Mac48Address address;
        address.CopyFrom(bytes);
        return address;
    }

    MeshNetDevice(Ptr<Channel> channel, int shortAddress, int mtu, Sender sender)
        : m_channel(channel),
          m_address(AddressFor(shortAddress)),
          m_mostMtu(mtu),
          m_mtu(mtu),
          m_sender(std::move(sender))
    {
    }

    void Receive(Ptr<Packet> packet, uint16_t etherType, Address from, bool multicast)
    {
        if (!m_promiscuous.IsNull())
        {
            Address to = multicast ? GetBroadcast() : GetAddress();
            PacketType type = multicast ? PACKET_MULTICAST : PACKET_HOST;
            m_promiscuous(this, packet, etherType, from, to, type);
        }
        m_receive(this, packet, etherType, from);
    }

    bool Send(Ptr<Packet> packet, const Address& to, uint16_t etherType) override
    {
        return m_sender && Mac48Address::IsMatchingType(to) &&
               m_sender(packet, Mac48Address::ConvertFrom(to), etherType);
    }

    bool SendFrom(Ptr<Packet>, const Address&, const Address&, uint16_t) override
    {
        return false;
    }

    bool SupportsSendFrom() const override
    {
        return false;
    }

    void SetAddress(Address) override
    {
        throw std::invalid_argument("a mesh device's address follows its radio's short address; "
                                    "set that before install");
    }

    Address GetAddress() const override
    {
        return m_address;
    }

    // It can only be lowered, since the routes must still fit.
    bool SetMtu(uint16_t mtu) override
    {
        if (mtu > m_mostMtu)
        {
            return false;
        }
        m_mtu = mtu;
        return true;
    }

    uint16_t GetMtu() const override
    {
        return m_mtu;
    }

    void SetIfIndex(uint32_t index) override
    {
        m_index = index;
    }

    uint32_t GetIfIndex() const override
    {
        return m_index;
    }

    Ptr<Channel> GetChannel() const override
    {
        return m_channel;
    }

    bool IsLinkUp() const override
    {
        return true;
    }

    void AddLinkChangeCallback(Callback<void>) override
    {
    }

    bool IsBroadcast() const override
    {
        return true;
    }

    Address GetBroadcast() const override
    {
        return Mac48Address::GetBroadcast();
    }

    bool IsMulticast() const override
    {
        return true;
    }

    Address GetMulticast(Ipv4Address group) const override
    {
        return Mac48Address::GetMulticast(group);
    }

    Address GetMulticast(Ipv6Address group) const override
    {
        return Mac48Address::GetMulticast(group);
    }

    bool IsBridge() const override
    {
        return false;
    }

    bool IsPointToPoint() const override
    {
        return false;
    }

    bool NeedsArp() const override
    {
        return true;
    }

    Ptr<Node> GetNode() const override
    {
        return m_node;
    }

    void SetNode(Ptr<Node> node) override
    {
        m_node = node;
    }

    void SetReceiveCallback(ReceiveCallback callback) override
    {
        m_receive = callback;
    }

    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override
    {
        m_promiscuous = callback;
    }

  private:
    void DoDispose() override
    {
        m_node = nullptr;
        m_channel = nullptr;
        m_sender = nullptr;
        NetDevice::DoDispose();
    }

    Ptr<Node> m_node;
    Ptr<Channel> m_channel;
    Mac48Address m_address;
    uint16_t m_mostMtu;
    uint16_t m_mtu;
    uint32_t m_index = 0;
    Sender m_sender;
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscuous;
};
} // namespace aospr

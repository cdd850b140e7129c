// Joins the devices to Python, which routes their unicasts, and to the flood of their multicasts.
#include "../../link/flood.h"
#include "container.h"
#include "device.h"
#include "originals.h"

namespace aospr
{
class Mesh : public Owned
{
  public:
    NetDeviceContainer devices;
    Flood flood;
    MulticastTotals multicasts = {};

    Mesh(Radios* radios, PacketLog* log, int mtu, uint64_t seed, Hook<Outgoing> outgoing)
        : flood(radios,
                log,
                seed,
                [this](int node, int source, ByteSpan payload, int label) {
                    multicasts.receptions++;
                    HandUp(node, source, payload, label, true);
                }),
          m_mtu(mtu),
          m_outgoing(outgoing)
    {
        Ptr<MeshChannel> channel = CreateObject<MeshChannel>();
        for (int node = 0; node < radios->Count(); ++node)
        {
            auto send = [this, node](Ptr<Packet> packet, Mac48Address to, uint16_t etherType) {
                return Send(node, *packet, to, etherType);
            };
            auto device = CreateObject<MeshNetDevice>(channel, radios->Address(node), mtu, send);
            radios->devices[node]->GetNode()->AddDevice(device);
            channel->devices.push_back(device);
            devices.Add(device);
            m_nodeAt[MeshNetDevice::AddressFor(radios->Address(node))] = node;
        }
    }

    // In an event of its own, since a stack may answer at once, while a forwarder is at work.
    void HandUp(int node, int source, ByteSpan payload, int label, bool multicast)
    {
        auto device = StaticCast<MeshNetDevice>(devices.Get(node));
        uint16_t etherType = payload[0] << 8 | payload[1];
        Ptr<Packet> packet = m_originals.Restore(label, payload.subspan(ETHER_TYPE_BYTES));
        Address from = devices.Get(source)->GetAddress();
        Simulator::ScheduleWithContext(device->GetNode()->GetId(), Time(), [=] {
            device->Receive(packet, etherType, from, multicast);
        });
    }

  private:
    static constexpr int ETHER_TYPE_BYTES = 2;

    // Python also hears of the frames that are refused, to count them.
    bool Send(int source, const Packet& packet, Mac48Address to, uint16_t etherType)
    {
        std::vector<uint8_t> payload = {uint8_t(etherType >> 8), uint8_t(etherType)};
        payload.resize(ETHER_TYPE_BYTES + packet.GetSize());
        packet.CopyData(payload.data() + ETHER_TYPE_BYTES, packet.GetSize());
        int node = NodeAt(to.IsGroup() ? EndingLike(to) : to);
        Addressee addressee = Addressee::NODE;
        if (to.IsGroup())
        {
            addressee = Addressee::GROUP;
        }
        else if (node == NOBODY || node == source)
        {
            addressee = Addressee::UNKNOWN;
        }
        m_outgoing({.payload = reinterpret_cast<const char*>(payload.data()),
                    .size = int32_t(payload.size()),
                    .label = m_originals.Keep(packet),
                    .source = source,
                    .addressee = addressee,
                    .node = node});
        return addressee != Addressee::UNKNOWN && int(packet.GetSize()) <= m_mtu;
    }

    static Mac48Address EndingLike(Mac48Address group)
    {
        uint8_t bytes[6];
        group.CopyTo(bytes);
        return MeshNetDevice::AddressFor(bytes[4] << 8 | bytes[5]);
    }

    int NodeAt(Mac48Address address) const
    {
        auto found = m_nodeAt.find(address);
        return found == m_nodeAt.end() ? NOBODY : found->second;
    }

    int m_mtu;
    Hook<Outgoing> m_outgoing;
    Originals m_originals;
    std::map<Mac48Address, int> m_nodeAt;
};

Mesh*
NewMesh(Radios* radios, PacketLog* log, int mtu, uint64_t seed, HookNumber outgoing)
{
    return new Mesh(radios, log, mtu, seed, {outgoing});
}

void
AddMeshLink(Mesh* mesh, int one, int other)
{
    mesh->flood.AddLink(one, other);
}

NetDeviceContainer
MeshDevices(Mesh* mesh)
{
    return mesh->devices;
}

void
Multicast(Mesh* mesh, int source, const char* payload, int size, int label)
{
    mesh->multicasts.sent++;
    if (!mesh->flood.Send(source, {reinterpret_cast<const uint8_t*>(payload), size_t(size)}, label))
    {
        mesh->multicasts.queueFull++;
    }
}

void
HandToStack(Mesh* mesh, int node, int source, const char* payload, int size, int label)
{
    ByteSpan bytes(reinterpret_cast<const uint8_t*>(payload), size);
    mesh->HandUp(node, source, bytes, label, false);
}

MulticastTotals
MulticastTotalsOf(Mesh* mesh)
{
    return mesh->multicasts;
}
} // namespace aospr

// 6LoWPAN's mesh-under flooding: to IPv6, the whole network is one link.
#include "ipv6.h"

#include "ns3/pointer.h"
#include "ns3/sixlowpan-header.h"
#include "ns3/string.h"
#include "ns3/virtual-net-device.h"

// After 6LoWPAN's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Flooding : public Ipv6Builtin
{
  public:
    using Ipv6Builtin::Ipv6Builtin;

    void Install() override
    {
        Ipv6Builtin::Install();
        for (auto [source, destination] : m_flows)
        {
            Introduce(source, destination);
        }
    }

  protected:
    static constexpr double NEVER_MS = 1e12; // a longer draw would overflow ns-3's clock

    // ns-3 cuts the jitter to whole milliseconds, so that relays often draw the same. Here the
    // frames wait in a device below 6LoWPAN instead.
    void Extend(int i, Ptr<SixLowPanNetDevice> device) override
    {
        PointerValue attribute;
        device->GetAttribute("MeshUnderJitter", attribute);
        auto jitter = attribute.Get<RandomVariableStream>();
        device->SetAttribute("MeshUnderJitter",
                             StringValue("ns3::ConstantRandomVariable[Constant=0]"));

        Ptr<LrWpanNetDevice> radio = m_radios->devices[i];
        auto shim = CreateObject<VirtualNetDevice>();
        shim->SetAddress(radio->GetAddress());
        shim->SetMtu(radio->GetMtu());
        shim->SetSendCallback(VirtualNetDevice::SendCallback(
            [=](Ptr<Packet> packet, const Address&, const Address& to, uint16_t) {
                SixLowPanMesh mesh;
                packet->PeekHeader(mesh);
                bool own = mesh.GetOriginator() == Address(radio->GetMac()->GetShortAddress());
                double waitMs = own ? 0 : std::fmin(std::fmax(0, jitter->GetValue()), NEVER_MS);
                Simulator::Schedule(Ms(waitMs), [=] { radio->Send(packet, to, 0); });
                return true;
            }));
        device->SetNetDevice(shim); // it still receives from the radio
    }

    void Empty(int radio) override
    {
        for (uint32_t i = 0; i < NodeOf(radio)->GetNDevices(); ++i)
        {
            if (auto device = DynamicCast<SixLowPanNetDevice>(NodeOf(radio)->GetDevice(i)))
            {
                (PeekPointer(device)->*hidden::FloodsSeen()).clear();
            }
        }
    }

    Ipv6Address IpOf(int radio) const override
    {
        return LinkLocal(radio);
    }
};

Builtin*
NewFlooding(Radios* radios, PacketLog* log)
{
    return new Flooding(radios, log);
}
} // namespace aospr

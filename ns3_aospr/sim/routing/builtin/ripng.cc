// RIPng, which routes between networks: so each node is a /64 of its own.
#include "ipv6.h"

#include "ns3/ripng-helper.h"
#include "ns3/ripng.h"

// After RIPng's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Ripng : public Ipv6Builtin
{
  public:
    using Ipv6Builtin::Ipv6Builtin;

  protected:
    void Prepare(InternetStackHelper& stack) override
    {
        stack.SetRoutingHelper(RipNgHelper());
    }

    // ns-3 aborts if a relay with no global address must report an error, as it does in a loop.
    // So a relay that is not announced gets one too, of which RIPng is not told.
    void Extend(int radio, Ptr<SixLowPanNetDevice> device) override
    {
        if (IpOf(radio).IsLinkLocal())
        {
            Simulator::ScheduleWithContext(NodeOf(radio)->GetId(), NanoSeconds(1), [=, this] {
                auto ip = NodeOf(radio)->GetObject<Ipv6L3Protocol>();
                ip->GetInterface(ip->GetInterfaceForDevice(device))
                    ->AddAddress(Ipv6InterfaceAddress(GlobalOf(radio), Ipv6Prefix(64)));
            });
        }
    }

    // A router that starts asks its neighbours for their tables (RFC 2080, section 2.4.1).
    void Empty(int radio) override
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<RipNg>());
        (protocol->*hidden::RipngRoutes()).remove_if([](auto& entry) {
            bool learned = entry.first->IsGateway();
            if (learned)
            {
                entry.second.Cancel();
                delete entry.first;
            }
            return learned;
        });
        (protocol->*hidden::RipngAsk())();
    }

    Ipv6Address IpOf(int radio) const override
    {
        auto endsHere = [=](auto flow) { return flow.first == radio || flow.second == radio; };
        if (!settings.at("relays_announced") &&
            std::none_of(m_flows.begin(), m_flows.end(), endsHere))
        {
            return LinkLocal(radio);
        }
        return GlobalOf(radio);
    }

  private:
    // The prefix is a local one, since ns-3 does not forward 2001:db8::/32.
    static Ipv6Address GlobalOf(int radio)
    {
        uint8_t bytes[16] = {0xfd, 0, 0, 0, 0, 0, uint8_t(radio >> 8), uint8_t(radio)};
        bytes[15] = 1;
        return Ipv6Address(bytes);
    }
};

Builtin*
NewRipng(Radios* radios, PacketLog* log)
{
    return new Ripng(radios, log);
}
} // namespace aospr

// RIPng, which routes between networks: so each node is a /64 of its own.
#include "ipv6.h"

#include "ns3/ripng-helper.h"
#include "ns3/ripng.h"

// After RIPng's headers.
#include "../native/private_access.h"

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

    // The prefix is a local one, since ns-3 does not forward 2001:db8::/32.
    Ipv6Address IpOf(int radio) const override
    {
        auto endsHere = [=](auto flow) { return flow.first == radio || flow.second == radio; };
        if (!settings.at("relays_announced") &&
            std::none_of(m_flows.begin(), m_flows.end(), endsHere))
        {
            return LinkLocal(radio);
        }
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

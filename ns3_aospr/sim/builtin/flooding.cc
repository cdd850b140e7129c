// 6LoWPAN's mesh-under flooding: to IPv6, the whole network is one link.
#include "ipv6.h"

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
    void Prepare(InternetStackHelper&) override
    {
        SetDefault("ns3::SixLowPanNetDevice::UseMeshUnder", "true");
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

// OLSR. ns-3 holds what a topology message says for three intervals, and a route needs a message
// from nearly every node on it. Over many hops, three in a row are often lost. So here a node
// can send several in each interval, at random times.
#include "ipv4.h"

#include "ns3/olsr-helper.h"
#include "ns3/olsr-routing-protocol.h"

// After OLSR's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Olsr : public PlainIpv4Builtin<OlsrHelper>
{
  public:
    using PlainIpv4Builtin::PlainIpv4Builtin;

  protected:
    void Extend(int radio) override
    {
        if (settings.at("topology_messages") > 1)
        {
            m_random = m_random ? m_random : CreateObject<UniformRandomVariable>();
            SendTopologyLater(radio);
        }
    }

    void Empty(int radio) override
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<olsr::RoutingProtocol>());
        protocol->*hidden::OlsrKnowledge() = olsr::OlsrState();
        (protocol->*hidden::OlsrClearRoutes())();
    }

  private:
    void SendTopologyLater(int radio)
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<olsr::RoutingProtocol>());
        TimeValue interval;
        protocol->GetAttribute("TcInterval", interval);
        Time wait =
            interval.Get() * (m_random->GetValue(0.5, 1.5) / settings.at("topology_messages"));
        Simulator::ScheduleWithContext(NodeOf(radio)->GetId(), wait, [=, this] {
            (protocol->*hidden::OlsrTopologyTimer()).Cancel();
            (protocol->*hidden::OlsrTopologyDue())();
            SendTopologyLater(radio);
        });
    }

    Ptr<UniformRandomVariable> m_random;
};

Builtin*
NewOlsr(Radios* radios, PacketLog* log)
{
    return new Olsr(radios, log);
}
} // namespace aospr

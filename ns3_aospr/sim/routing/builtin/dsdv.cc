// DSDV. In ns-3 all nodes send their updates in the same millisecond, and pass news on within
// another, so hidden neighbours collide every time. Here the updates are spread over their
// period, and broadcasts have a jitter (RFC 5148).
#include "ipv4.h"

#include "ns3/dsdv-helper.h"
#include "ns3/dsdv-routing-protocol.h"

// After DSDV's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Dsdv : public PlainIpv4Builtin<DsdvHelper>
{
  public:
    using PlainIpv4Builtin::PlainIpv4Builtin;

  protected:
    void Extend(int radio) override
    {
        // After the first update, each node keeps a phase of its own.
        Simulator::ScheduleWithContext(NodeOf(radio)->GetId(), MilliSeconds(2), [=, this] {
            auto* protocol = PeekPointer(NodeOf(radio)->GetObject<dsdv::RoutingProtocol>());
            TimeValue period;
            protocol->GetAttribute("PeriodicUpdateInterval", period);
            Timer& timer = protocol->*hidden::DsdvUpdateTimer();
            timer.Cancel();
            timer.Schedule(period.Get() * m_random->GetValue());
        });
    }

    void Empty(int radio) override
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<dsdv::RoutingProtocol>());
        for (int other = 0; other < m_radios->Count(); ++other)
        {
            (protocol->*hidden::DsdvRoutes()).DeleteRoute(IpOf(other));
            (protocol->*hidden::DsdvNews()).ForceDeleteIpv4Event(IpOf(other));
            (protocol->*hidden::DsdvNews()).DeleteRoute(IpOf(other));
            (protocol->*hidden::DsdvQueue()).DropPacketWithDst(IpOf(other));
        }
    }

    bool Transmit(int radio, Ptr<Packet> packet, const Address& to, uint8_t dispatch) override
    {
        if (!Mac48Address::ConvertFrom(to).IsBroadcast())
        {
            return Ipv4Builtin::Transmit(radio, packet, to, dispatch);
        }
        Time& due = m_due[radio];
        if (due <= Simulator::Now())
        {
            due = Simulator::Now() + Ms(m_random->GetValue(0, JITTER_MS));
        }
        Simulator::Schedule(due - Simulator::Now(),
                            [=, this] { Ipv4Builtin::Transmit(radio, packet, to, dispatch); });
        return true;
    }

  private:
    static constexpr double JITTER_MS = 50;

    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
    std::map<int, Time> m_due;
};

Builtin*
NewDsdv(Radios* radios, PacketLog* log)
{
    return new Dsdv(radios, log);
}
} // namespace aospr

// AODV. ns-3 tells it of MAC failures only on Wi-Fi; here LR-WPAN's reach it too.
#include "ipv4.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-routing-protocol.h"
#include "ns3/wifi-mac-header.h"

// After AODV's headers.
#include "../../native/private_access.h"

namespace aospr
{
class StockAodv : public PlainIpv4Builtin<AodvHelper>
{
  public:
    using PlainIpv4Builtin::PlainIpv4Builtin;

  protected:
    void Empty(int radio) override
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<aodv::RoutingProtocol>());
        (protocol->*hidden::AodvNeighbours()).Clear();
        for (int other = 0; other < m_radios->Count(); ++other)
        {
            (protocol->*hidden::AodvRoutes()).DeleteRoute(IpOf(other));
            (protocol->*hidden::AodvQueue()).DropPacketWithDst(IpOf(other));
        }
    }
};

class Aodv : public StockAodv
{
  public:
    using StockAodv::StockAodv;

  protected:
    void Extend(int radio) override
    {
        auto on = [=, this](const char* trace, std::function<void(Ptr<const Packet>)> action) {
            m_radios->Mac(radio)->TraceConnectWithoutContext(trace, OnFrame::Of(action));
        };
        on("MacTxEnqueue",
           [this](Ptr<const Packet> frame) { m_queued.insert(PeekPointer(frame)); });
        on("MacTxDequeue", [this](Ptr<const Packet> frame) { m_queued.erase(PeekPointer(frame)); });
        for (bool acknowledged : {true, false})
        {
            on(acknowledged ? "MacTxOk" : "MacTxDrop", [=, this](Ptr<const Packet> frame) {
                int neighbour = m_radios->IndexOf(MacAddressing(*frame).destination);
                // A frame that a full queue refused says nothing of the link.
                if (neighbour != NOBODY && m_queued.count(PeekPointer(frame)))
                {
                    Simulator::ScheduleNow([=, this] { Tell(radio, neighbour, acknowledged); });
                }
            });
        }
        TimeValue life;
        NodeOf(radio)->GetObject<aodv::RoutingProtocol>()->GetAttribute("ActiveRouteTimeout", life);
        m_routeLife = life.Get();
    }

  private:
    // One failure is often just a fade, and a new discovery costs more than the packet did.
    // With the default retries this is two frames.
    static constexpr int ATTEMPTS_IN_A_ROW = 8;

    // Without hellos a source does not list its next hop as a neighbour, and would ignore the
    // failure. So every unicast keeps its neighbour listed, as RFC 3561 allows in section 6.10.
    void Tell(int radio, int neighbour, bool acknowledged)
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<aodv::RoutingProtocol>());
        aodv::Neighbors& neighbours = protocol->*hidden::AodvNeighbours();
        neighbours.Update(IpOf(neighbour), m_routeLife);
        int& failures = m_failures[{radio, neighbour}];
        failures = acknowledged ? 0 : failures + 1 + m_radios->Mac(radio)->GetMacMaxFrameRetries();
        if (failures >= ATTEMPTS_IN_A_ROW)
        {
            failures = 0; // a route that is found over this link again starts afresh
            WifiMacHeader header;
            header.SetAddr1(Mac48Address::ConvertFrom(m_radios->devices[neighbour]->GetAddress()));
            neighbours.GetTxErrorCallback()(header);
        }
    }

    std::map<std::pair<int, int>, int> m_failures;
    std::set<const Packet*> m_queued;
    Time m_routeLife;
};

Builtin*
NewAodv(Radios* radios, PacketLog* log)
{
    return new Aodv(radios, log);
}

Builtin*
NewStockAodv(Radios* radios, PacketLog* log)
{
    return new StockAodv(radios, log);
}
} // namespace aospr

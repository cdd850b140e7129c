// Puts RPL on every node, over IPv6 and 6LoWPAN, and tells it what the MAC learns.
#include "../ipv6.h"
#include "ipv6_routing.h"

namespace aospr
{
namespace rpl
{
NS_OBJECT_ENSURE_REGISTERED(Settings);
}

class Rpl : public Ipv6Builtin
{
  public:
    using Ipv6Builtin::Ipv6Builtin;

  protected:
    Ipv6Address IpOf(int radio) const override
    {
        return rpl::AddressOf(m_radios->Address(radio), rpl::NETWORK_PREFIX);
    }

    void Extend(int radio, Ptr<SixLowPanNetDevice> device) override
    {
        // With the prefix as a context, an address takes two bytes or none.
        uint8_t prefix[16];
        IpOf(radio).CombinePrefix(Ipv6Prefix(64)).GetBytes(prefix);
        device->AddContext(0, Ipv6Prefix(prefix, 64), true, Time::Max() - Simulator::Now());

        m_nodes.push_back(
            {CreateObject<rpl::Ipv6Routing>(device, m_radios->Address(radio), m_log)});
        NodeOf(radio)->GetObject<Ipv6>()->SetRoutingProtocol(m_nodes[radio].routing);
        WatchMac(radio);
        Boot(radio);
    }

    void Empty(int radio) override
    {
        Boot(radio);
    }

  private:
    struct NodeState
    {
        Ptr<rpl::Ipv6Routing> routing;
        MacStatus lastStatus = MacStatus::SUCCESS;
    };

    void Boot(int radio)
    {
        auto endsHere = [=](auto flow) { return flow.second == radio; };
        rpl::Router::Role role{m_radios->Address(radio),
                               radio == settings.at("root"),
                               m_settings->announceAll || std::ranges::any_of(m_flows, endsHere)};
        auto send = [=, this](int receiver, const rpl::Message& message) {
            m_nodes[radio].routing->SendMessage(receiver,
                                                rpl::Encoder::Encode(message, *m_settings));
        };
        m_nodes[radio].routing->router =
            std::make_unique<rpl::Router>(*m_settings, m_jitter, role, send);
    }

    // The MAC confirms a frame, and then traces its attempts. A busy channel or a full queue says
    // nothing of the link.
    void WatchMac(int radio)
    {
        LrWpanMac* mac = m_radios->Mac(radio);
        mac->SetMcpsDataConfirmCallback(Handler<McpsDataConfirmParams>::Of(
            [=, this](McpsDataConfirmParams end) { m_nodes[radio].lastStatus = end.m_status; }));
        auto sent = [=, this](Ptr<const Packet> frame, uint8_t attempts, uint8_t) {
            MacStatus status = m_nodes[radio].lastStatus;
            int receiver = MacAddressing(*frame).destination;
            if (status == MacStatus::SUCCESS || status == MacStatus::NO_ACK)
            {
                Simulator::ScheduleNow([=, this] { // once the MAC has finished with the frame
                    rpl::Router& router = *m_nodes[radio].routing->router;
                    router.HearMac(receiver, attempts, status == MacStatus::SUCCESS);
                });
            }
        };
        mac->TraceConnectWithoutContext("MacSentPkt",
                                        Handler<Ptr<const Packet>, uint8_t, uint8_t>::Of(sent));
    }

    Ptr<rpl::Settings> m_settings = CreateObject<rpl::Settings>();
    rpl::Jitter m_jitter;
    std::vector<NodeState> m_nodes;
};

Builtin*
NewRpl(Radios* radios, PacketLog* log)
{
    return new Rpl(radios, log);
}
} // namespace aospr

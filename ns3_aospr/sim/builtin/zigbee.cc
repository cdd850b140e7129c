// Zigbee mesh routing. In ns-3.44 a route expires for good, a broken one is never repaired, and
// a discovery can leave a loop. So routes are kept alive, and a flow that has gone quiet makes
// every node forget its route, which starts a new discovery.
#include "builtin.h"

#include "ns3/zigbee-nwk.h"
#include "ns3/zigbee-stack.h"

// After Zigbee's headers.
#include "../native/private_access.h"

namespace aospr
{
class Zigbee : public Builtin
{
  public:
    using Builtin::Builtin;

    void Install() override
    {
        m_watch.resize(m_flows.size());
        for (int i = 0; i < m_radios->Count(); ++i)
        {
            m_radios->Mac(i)->SetShortAddress(Mac16Address::GetBroadcast());
            m_radios->Mac(i)->SetPanId(0xffff);
            m_radios->Mac(i)->SetExtendedAddress(Mac64Address(uint64_t(i + 1)));
            auto stack = CreateObject<zigbee::ZigbeeStack>();
            stack->SetNetDevice(m_radios->devices[i]);
            NodeOf(i)->AggregateObject(stack);
            m_nwks.push_back(PeekPointer(stack->GetNwk()));
            m_nwks[i]->*hidden::ZigbeeRouteLife() = Days(3650);
            At(i, MilliSeconds(1), [=, this] {
                Wire(i);
            }); // the stack sets the MAC's callbacks at 0
        }
        At(Coordinator(), MilliSeconds(2), [=, this] { Form(); });
    }

  protected:
    void Carry(int flow, Ptr<Packet> payload) override
    {
        m_carrying = true;
        Mac16Address destination = m_nwks[m_flows[flow].second]->GetNetworkAddress();
        if (destination.IsBroadcast()) // it has not joined
        {
            return;
        }
        Watch& watch = m_watch[flow];
        if (++watch.unanswered > QUIET_PACKETS && NowMs() - watch.renewedMs > DISCOVERY_MS)
        {
            watch = {0, NowMs()};
            ForgetRoutesTo(destination);
        }
        zigbee::NldeDataRequestParams request;
        request.m_dstAddrMode = zigbee::UCST_BCST;
        request.m_dstAddr = destination;
        request.m_discoverRoute = 1;
        request.m_radius = RADIUS;
        m_nwks[m_flows[flow].first]->NldeDataRequest(request, payload);
    }

  private:
    static constexpr int QUIET_PACKETS = 3;
    static constexpr double DISCOVERY_MS = 2000;
    static constexpr int RADIUS = 60;
    static constexpr uint32_t CHANNEL_11 = 1 << 11;

    struct Watch
    {
        int unanswered = 0;
        double renewedMs = 0;
    };

    int Coordinator() const
    {
        return m_flows[0].second;
    }

    void At(int radio, Time delay, std::function<void()> action)
    {
        Simulator::ScheduleWithContext(NodeOf(radio)->GetId(), delay, action);
    }

    void ForgetRoutesTo(Mac16Address destination)
    {
        for (zigbee::ZigbeeNwk* nwk : m_nwks)
        {
            (nwk->*hidden::ZigbeeRoutes()).Delete(destination);
            (nwk->*hidden::ZigbeeDiscoveries()).Dispose();
            (nwk->*hidden::ZigbeeRetries()).Dispose();
            (nwk->*hidden::ZigbeeDropPending())();
        }
    }

    void Form()
    {
        zigbee::NlmeNetworkFormationRequestParams request;
        request.m_scanChannelList.channelPageCount = 1;
        // With one channel in the mask, formation aborts. It settles on the first.
        request.m_scanChannelList.channelsField[0] = CHANNEL_11 | CHANNEL_11 << 1;
        request.m_scanDuration = 0;
        request.m_superFrameOrder = 15;
        request.m_beaconOrder = 15;
        m_nwks[Coordinator()]->NlmeNetworkFormationRequest(request);
    }

    // One node joins at a time, and none once traffic flows: ns-3 aborts if a beacon is asked
    // of a busy MAC. A node that fails, or never finishes, waits for another turn.
    void NextTurn(Time pause)
    {
        int turn = ++m_turn;
        Simulator::Schedule(pause, [=, this] {
            if (turn != m_turn || m_carrying || m_outside.empty())
            {
                return;
            }
            std::rotate(m_outside.begin(), m_outside.begin() + 1, m_outside.end());
            int radio = m_outside.back();
            At(radio, Time(), [=, this] {
                zigbee::NlmeNetworkDiscoveryRequestParams request;
                request.m_scanChannelList.channelPageCount = 1;
                request.m_scanChannelList.channelsField[0] = CHANNEL_11;
                request.m_scanDuration = 2;
                m_nwks[radio]->NlmeNetworkDiscoveryRequest(request);
            });
            NextTurn(Seconds(2));
        });
    }

    void Discovered(int radio, const zigbee::NlmeNetworkDiscoveryConfirmParams& found)
    {
        if (found.m_status != zigbee::NwkStatus::SUCCESS || found.m_netDescList.empty())
        {
            NextTurn(MilliSeconds(20));
            return;
        }
        zigbee::CapabilityInformation capability;
        capability.SetDeviceType(zigbee::ROUTER);
        capability.SetAllocateAddrOn(true);
        zigbee::NlmeJoinRequestParams request;
        request.m_rejoinNetwork = zigbee::JoiningMethod::ASSOCIATION;
        request.m_capabilityInfo = capability.GetCapability();
        request.m_extendedPanId = found.m_netDescList[0].m_extPanId;
        At(radio, Time(), [=, this] { m_nwks[radio]->NlmeJoinRequest(request); });
    }

    void Wire(int i)
    {
        zigbee::ZigbeeNwk* nwk = m_nwks[i];
        Listen(i, [nwk](int, McpsDataIndicationParams frame, Ptr<Packet> msdu) {
            if (!nwk->GetNetworkAddress().IsBroadcast())
            {
                nwk->McpsDataIndication(frame, msdu);
            }
        });
        // A beacon makes its sender a neighbour, to which Zigbee then sends directly.
        m_radios->Mac(i)->SetMlmeBeaconNotifyIndicationCallback(
            [=, this](MlmeBeaconNotifyIndicationParams beacon) {
                Mac16Address sender = beacon.m_panDescriptor.m_coorShortAddr;
                if (IsAllowed(m_radios->IndexOf(sender.ConvertToInt()), i))
                {
                    nwk->MlmeBeaconNotifyIndication(beacon);
                }
            });
        nwk->SetNlmeNetworkFormationConfirmCallback(
            [=, this](zigbee::NlmeNetworkFormationConfirmParams result) {
                if (result.m_status == zigbee::NwkStatus::SUCCESS)
                {
                    m_radios->RestoreLevels(i);
                    NextTurn(MilliSeconds(200));
                }
                else
                {
                    At(i, Seconds(1), [=, this] { Form(); });
                }
            });
        nwk->SetNlmeNetworkDiscoveryConfirmCallback(
            [=, this](zigbee::NlmeNetworkDiscoveryConfirmParams found) { Discovered(i, found); });
        nwk->SetNlmeJoinConfirmCallback([=, this](zigbee::NlmeJoinConfirmParams result) {
            if (result.m_status == zigbee::NwkStatus::SUCCESS)
            {
                m_outside.erase(std::remove(m_outside.begin(), m_outside.end(), i),
                                m_outside.end());
                At(i, Time(), [=, this] { nwk->NlmeStartRouterRequest({}); });
            }
            NextTurn(MilliSeconds(200));
        });
        nwk->SetNldeDataIndicationCallback(
            [=, this](zigbee::NldeDataIndicationParams frame, Ptr<Packet> payload) {
                Arrive(*payload);
                int source = m_radios->IndexOf(frame.m_srcAddr.ConvertToInt());
                for (size_t flow = 0; flow < m_flows.size(); ++flow)
                {
                    if (m_flows[flow] == std::pair(source, i))
                    {
                        m_watch[flow].unanswered = 0;
                    }
                }
            });
        if (i != Coordinator())
        {
            m_outside.push_back(i);
        }
    }

    std::vector<zigbee::ZigbeeNwk*> m_nwks;
    std::vector<Watch> m_watch;
    std::vector<int> m_outside;
    int m_turn = 0;
    bool m_carrying = false;
};

Builtin*
NewZigbee(Radios* radios, PacketLog* log)
{
    return new Zigbee(radios, log);
}
} // namespace aospr

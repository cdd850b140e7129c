// Zigbee mesh routing. In ns-3.44 a route expires for good, a broken one is never repaired, and
// a discovery can leave a loop. So routes are kept alive, a reply that would close a loop is
// ignored, and a flow that has gone quiet makes every node forget its route, which starts a new
// discovery.
#include "builtin.h"

#include "ns3/zigbee-nwk.h"
#include "ns3/zigbee-stack.h"

// After Zigbee's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Zigbee : public Builtin
{
  public:
    using Builtin::Builtin;

    void Install() override
    {
        m_unanswered.resize(m_flows.size());
        // Joining is not scored, and ns-3's scans expect the standard's MAC.
        m_radios->SetAccess(3, 3, 5, 4);
        m_radios->SetQueueSize(32);
        Simulator::Schedule(Ms(settings.at("traffic_ms") - 1), [this] { UseScenariosMac(); });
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
            MakeRoom(m_nwks[i]);
            At(i, MilliSeconds(1), [=, this] {
                Wire(i);
            }); // the stack sets the MAC's callbacks at 0
        }
        At(Coordinator(), MilliSeconds(2), [=, this] { Form(); });
    }

  protected:
    void Carry(int flow, Ptr<Packet> payload) override
    {
        Mac16Address destination = m_nwks[m_flows[flow].second]->GetNetworkAddress();
        if (destination.IsBroadcast()) // it has not joined
        {
            return;
        }
        double& renewedMs = m_renewedMs[m_flows[flow].second];
        if (++m_unanswered[flow] > QUIET_PACKETS &&
            NowMs() - renewedMs > settings.at("discovery_ms"))
        {
            m_unanswered[flow] = 0;
            renewedMs = NowMs();
            ForgetRoutesTo(destination);
        }
        zigbee::NldeDataRequestParams request;
        request.m_dstAddrMode = zigbee::UCST_BCST;
        request.m_dstAddr = destination;
        request.m_discoverRoute = 1;
        request.m_radius = settings.at("radius");
        m_nwks[m_flows[flow].first]->NldeDataRequest(request, payload);
    }

    // A Zigbee device keeps its address and its neighbours in lasting memory, and needs no rejoin.
    void Empty(int radio) override
    {
        (m_nwks[radio]->*hidden::ZigbeeRoutes()).Dispose();
        ForgetDiscoveries(m_nwks[radio]);
    }

  private:
    static constexpr int QUIET_PACKETS = 3;
    static constexpr double TURN_MS = 2000;
    static constexpr uint32_t CHANNEL_11 = 1 << 11;

    int Coordinator() const
    {
        return m_flows[0].second;
    }

    void At(int radio, Time delay, std::function<void()> action)
    {
        Simulator::ScheduleWithContext(NodeOf(radio)->GetId(), delay, action);
    }

    void UseScenariosMac()
    {
        m_radios->SetAccess(settings.at("max_retries"),
                            settings.at("min_backoff_exponent"),
                            settings.at("max_backoff_exponent"),
                            settings.at("max_backoffs"));
        m_radios->SetQueueSize(settings.at("queue_frames"));
    }

    // ns-3's tables hold 32 entries each.
    void MakeRoom(zigbee::ZigbeeNwk* nwk)
    {
        uint32_t room = 32 + m_radios->Count();
        (nwk->*hidden::ZigbeeRoutes()).SetMaxTableSize(room);
        (nwk->*hidden::ZigbeeNeighbours()).SetMaxTableSize(room);
        (nwk->*hidden::ZigbeeDiscoveries()).*hidden::ZigbeeDiscoveryRoom() = 32 * m_flows.size();
    }

    void ForgetRoutesTo(Mac16Address destination)
    {
        for (zigbee::ZigbeeNwk* nwk : m_nwks)
        {
            (nwk->*hidden::ZigbeeRoutes()).Delete(destination);
            ForgetDiscoveries(nwk);
            // ns-3 sends straight to a node that was once a neighbour, however far it has gone.
            Ptr<zigbee::NeighborTableEntry> entry;
            zigbee::NeighborTable& neighbours = nwk->*hidden::ZigbeeNeighbours();
            if (settings.at("moves") && neighbours.LookUpEntry(destination, entry))
            {
                neighbours.Delete(entry->GetExtAddr());
            }
        }
    }

    static void ForgetDiscoveries(zigbee::ZigbeeNwk* nwk)
    {
        (nwk->*hidden::ZigbeeDiscoveries()).Dispose();
        (nwk->*hidden::ZigbeeRetries()).Dispose();
        (nwk->*hidden::ZigbeeDropPending())();
    }

    // In ns-3 any node with a route answers a request, even one from further along that route.
    // This tells whether a frame is such a reply.
    bool OffersLoop(int sender, int radio, Ptr<Packet> msdu)
    {
        zigbee::ZigbeeNwkHeader header;
        msdu->RemoveHeader(header);
        if (header.GetFrameType() != zigbee::NWK_COMMAND)
        {
            return false;
        }
        zigbee::ZigbeePayloadType command;
        msdu->RemoveHeader(command);
        if (command.GetCmdType() != zigbee::ROUTE_REP_CMD)
        {
            return false;
        }
        zigbee::ZigbeePayloadRouteReplyCommand reply;
        msdu->RemoveHeader(reply);
        Ptr<zigbee::RoutingTableEntry> route;
        int at = sender;
        for (int left = m_radios->Count(); left && at != radio; --left)
        {
            if (at == NOBODY ||
                !(m_nwks[at]->*hidden::ZigbeeRoutes()).LookUpEntry(reply.GetRespAddr(), route))
            {
                return false;
            }
            at = m_radios->IndexOf(route->GetNextHopAddr().ConvertToInt());
        }
        return true;
    }

    void Form()
    {
        // A scan changes channel, at which ns-3 aborts if the CCA threshold is high.
        m_radios->Phy(Coordinator())->SetRxSensitivity(SENSITIVITY_DBM);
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
            if (turn != m_turn || NowMs() + TURN_MS > settings.at("traffic_ms"))
            {
                return;
            }
            auto next = std::find_if(m_outside.begin(), m_outside.end(), [this](int radio) {
                return HasParent(radio);
            });
            if (next == m_outside.end())
            {
                return;
            }
            if (!AllIdle())
            {
                NextTurn(MilliSeconds(20));
                return;
            }
            std::rotate(m_outside.begin(), next + 1, m_outside.end());
            int radio = m_outside.back();
            At(radio, Time(), [=, this] {
                zigbee::NlmeNetworkDiscoveryRequestParams request;
                request.m_scanChannelList.channelPageCount = 1;
                request.m_scanChannelList.channelsField[0] = CHANNEL_11;
                request.m_scanDuration = 2;
                m_nwks[radio]->NlmeNetworkDiscoveryRequest(request);
            });
            NextTurn(Ms(TURN_MS));
        });
    }

    bool HasParent(int radio) const
    {
        return std::any_of(m_inside.begin(), m_inside.end(), [=, this](int parent) {
            return IsAllowed(parent, radio);
        });
    }

    bool AllIdle() const
    {
        return std::all_of(m_inside.begin(), m_inside.end(), [this](int radio) {
            return StateOf(m_radios->Mac(radio)) == MAC_IDLE;
        });
    }

    // Addresses are drawn at random, and ns-3 resolves no conflict. A node that has drawn
    // another's gives it back, and joins again.
    void Joined(int radio)
    {
        auto same = [=, this](int other) {
            return m_radios->Address(other) == m_radios->Address(radio);
        };
        if (std::none_of(m_inside.begin(), m_inside.end(), same))
        {
            std::erase(m_outside, radio);
            m_inside.push_back(radio);
            m_nwks[radio]->NlmeStartRouterRequest({});
            return;
        }
        for (int parent : m_inside)
        {
            (m_nwks[parent]->*hidden::ZigbeeNeighbours())
                .Delete(m_radios->Mac(radio)->GetExtendedAddress());
        }
        m_nwks[radio]->*hidden::ZigbeeAddress() = Mac16Address::GetBroadcast();
        m_radios->Mac(radio)->SetShortAddress(Mac16Address::GetBroadcast());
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
        Listen(i, [=, this](int sender, McpsDataIndicationParams frame, Ptr<Packet> msdu) {
            if (!nwk->GetNetworkAddress().IsBroadcast() && !OffersLoop(sender, i, msdu->Copy()))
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
                At(i, Time(), [=, this] { Joined(i); });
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
                        m_unanswered[flow] = 0;
                    }
                }
            });
        (i == Coordinator() ? m_inside : m_outside).push_back(i);
    }

    std::vector<zigbee::ZigbeeNwk*> m_nwks;
    std::vector<int> m_unanswered;     // by flow
    std::map<int, double> m_renewedMs; // by destination
    std::vector<int> m_inside;
    std::vector<int> m_outside;
    int m_turn = 0;
};

Builtin*
NewZigbee(Radios* radios, PacketLog* log)
{
    return new Zigbee(radios, log);
}
} // namespace aospr

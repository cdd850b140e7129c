// On which channel the scored frames went, and how strongly they arrived.
#pragma once

#include "../radio/received_power.h"
#include "hop_log.h"

#include <cmath>
#include <deque>

namespace aospr
{
class ReceptionLog
{
  public:
    explicit ReceptionLog(Radios* radios)
        : m_radios(radios),
          m_nodes(radios->Count())
    {
        for (int channel = 0; channel < CHANNEL_COUNT; ++channel)
        {
            m_channels.push_back({.channel = FIRST_CHANNEL + channel});
        }
        // The PHY has let go of a frame's power by the time that the MAC has the frame.
        for (int i = 0; i < radios->Count(); ++i)
        {
            LrWpanPhy* phy = radios->Phy(i);
            phy->TraceConnectWithoutContext(
                "PhyRxEnd",
                Handler<Ptr<const Packet>, double>::Of([this, i, phy](Ptr<const Packet>, double) {
                    m_nodes[i].lastDbm = ReceivedPowerDbm(phy);
                }));
        }
    }

    const std::vector<ChannelRecord>& Channels() const
    {
        return m_channels;
    }

    void Transmitted(HopRecord& hop)
    {
        m_nodes[hop.sender].wasHeard = false;
        if (ChannelRecord* counts = Tried(hop))
        {
            counts->transmissions++;
        }
    }

    void FoundBusy(HopRecord& hop)
    {
        if (ChannelRecord* counts = Tried(hop))
        {
            counts->busy++;
        }
    }

    // Call it before the hop is marked as received. Until a broadcast has a receiver, its RSSI is
    // the strongest.
    void Received(HopRecord& hop, Row row, int node)
    {
        Node& receiver = m_nodes[node];
        if (!hop.received)
        {
            hop.rssiDbm = receiver.lastDbm;
        }
        if (hop.receiver == NOBODY)
        {
            hop.rssiDbm = std::max(hop.rssiDbm, receiver.lastDbm);
            Remember(receiver, row);
        }
        ChannelRecord* counts = CountsOf(hop);
        if (counts && !std::exchange(m_nodes[hop.sender].wasHeard, true))
        {
            counts->received++;
        }
    }

    // A broadcast has got its receiver.
    void TakenOn(HopRecord& hop, Row row)
    {
        const auto& heard = m_nodes[hop.receiver].broadcasts;
        auto found = std::ranges::find(heard.rbegin(), heard.rend(), row, &Broadcast::row);
        hop.rssiDbm = found == heard.rend() ? NAN : found->dbm;
    }

  private:
    static constexpr int REMEMBERED_S = 30; // a frame may wait for seconds in a relay's full queue

    struct Broadcast
    {
        Row row;
        float dbm;
        uint32_t heardS;
    };

    struct Node
    {
        float lastDbm = NAN;
        bool wasHeard = false; // its own last transmission
        std::deque<Broadcast> broadcasts;
    };

    static void Remember(Node& receiver, Row row)
    {
        uint32_t nowS = NowNs() / 1'000'000'000;
        receiver.broadcasts.push_back({row, receiver.lastDbm, nowS});
        while (nowS - receiver.broadcasts.front().heardS > REMEMBERED_S)
        {
            receiver.broadcasts.pop_front();
        }
    }

    // A retry after a lost ACK leaves the row with the channel on which the frame arrived.
    ChannelRecord* Tried(HopRecord& hop)
    {
        if (!hop.received)
        {
            hop.channel = m_radios->Channel();
        }
        return CountsOf(hop);
    }

    // Null unless it is a data frame.
    ChannelRecord* CountsOf(const HopRecord& hop)
    {
        if (hop.kind != FrameKind::DATA)
        {
            return nullptr;
        }
        return &m_channels.at(m_radios->Channel() - FIRST_CHANNEL);
    }

    Radios* m_radios;
    std::vector<Node> m_nodes;
    std::vector<ChannelRecord> m_channels;
};
} // namespace aospr

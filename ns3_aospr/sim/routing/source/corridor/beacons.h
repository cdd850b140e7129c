// Renews the heights where nodes move: each destination floods a beacon now and then.
#pragma once

#include "../../../radio/received_power.h"
#include "../interface.h"
#include "heights.h"

namespace aospr::corridor
{
// A node takes the lowest sum of a beacon's height and the length of the link that it came by,
// which it judges from the frame's power. It passes the beacon on once, the sooner the lower it is.
class Beacons
{
  public:
    Beacons(Link& link, Radios* radios, PacketLog* log, Heights& heights, double intervalMs)
        : m_link(link),
          m_radios(radios),
          m_log(log),
          m_heights(heights),
          m_intervalMs(intervalMs),
          m_lastPowerDbm(link.Count())
    {
        for (int node = 0; node < link.Count(); ++node)
        {
            LrWpanPhy* phy = radios->Phy(node);
            auto note = [=, this](Ptr<const Packet>) {
                m_lastPowerDbm[node] = ReceivedPowerDbm(phy);
            };
            phy->TraceConnectWithoutContext("PhyRxBegin", OnFrame::Of(note));
        }
    }

    // The destination sends beacons from now on, until there has been no such call for a while.
    void KeepUp(int destination)
    {
        auto [entry, isNew] = m_gradients.try_emplace(destination);
        Gradient& gradient = entry->second;
        if (isNew)
        {
            gradient.heard.assign(m_link.Count(), NONE);
            gradient.parents.assign(m_link.Count(), 0);
            m_heights.Over(destination).assign(m_link.Count(), FAR);
            m_heights.Over(destination)[destination] = 0;
        }
        if (std::exchange(gradient.beaconsLeft, BEACONS_AFTER_USE) == 0)
        {
            double turnMs = std::fmod(STAGGER_MS * (m_gradients.size() - 1), m_intervalMs);
            m_link.After(destination, turnMs, [=, this] { Start(destination); });
        }
    }

    void Receive(int node, const Frame& beacon, int sender)
    {
        int destination = m_radios->IndexOf(beacon.source);
        if (node == destination)
        {
            return;
        }
        int& heard = m_gradients.at(destination).heard[node];
        int& parent = m_gradients.at(destination).parents[node];
        uint16_t& own = m_heights.Over(destination)[node];
        Height length = LengthOfLastLink(node), offered = std::min(FAR, beacon.height + length);
        if (heard == NONE || int16_t(beacon.sequence - heard) > 0)
        {
            heard = beacon.sequence;
            own = offered;
            parent = sender;
            double waitMs = WAIT_MS_A_HOP * length / HOP;
            m_link.After(node, waitMs, [=, this] { Send(node, destination, beacon.sequence); });
        }
        else if (heard == beacon.sequence && offered < own)
        {
            own = offered;
            parent = sender;
        }
    }

    // The address from which the node has its height.
    int Parent(int node, int destination) const
    {
        return m_gradients.at(destination).parents[node];
    }

  private:
    static constexpr int NONE = -1;
    static constexpr int BEACONS_AFTER_USE = 3; // so that a simulation with no traffic can end
    static constexpr double STAGGER_MS = 130;   // between destinations: about one flood's time
    static constexpr double WAIT_MS_A_HOP =
        15; // long against the backoff, so short ways come first
    static constexpr double HOP_MARGIN_DB =
        5;                                    // a link of one HOP is this far above the sensitivity
    static constexpr double DB_A_DECADE = 30; // of distance
    static constexpr double LEAST_LENGTH = 0.25; // in hops: a relay costs time, however near it is

    struct Gradient
    {
        int sequence = 0;
        int beaconsLeft = 0;
        std::vector<int> heard; // by node: the newest beacon's sequence number
        std::vector<int> parents;
    };

    Height LengthOfLastLink(int node) const
    {
        double marginDb = m_lastPowerDbm[node] - m_radios->Phy(node)->GetRxSensitivity();
        double hops = std::pow(10, (HOP_MARGIN_DB - marginDb) / DB_A_DECADE);
        return std::ceil(HOP * (LEAST_LENGTH + (1 - LEAST_LENGTH) * hops));
    }

    void Start(int destination)
    {
        Gradient& gradient = m_gradients.at(destination);
        gradient.sequence = uint16_t(gradient.sequence + 1);
        Send(destination, destination, gradient.sequence);
        if (--gradient.beaconsLeft > 0)
        {
            m_link.After(destination, m_intervalMs, [=, this] { Start(destination); });
        }
    }

    void Send(int node, int destination, int sequence)
    {
        Frame beacon{.form = Form::BEACON,
                     .sequence = sequence,
                     .addressBits = m_addressBits,
                     .height = m_heights.Over(destination)[node],
                     .source = m_link.AddressOf(destination)};
        FrameTag tag = m_log->TagOf(0, FrameKind::CONTROL);
        m_link.Send(node, BROADCAST, beacon.Encode(), FrameKind::CONTROL, tag);
    }

    Link& m_link;
    Radios* m_radios;
    PacketLog* m_log;
    Heights& m_heights;
    double m_intervalMs;
    int m_addressBits = AddressBits(m_radios);
    std::vector<double> m_lastPowerDbm;  // by node
    std::map<int, Gradient> m_gradients; // by destination
};
} // namespace aospr::corridor

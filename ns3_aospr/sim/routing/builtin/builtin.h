// What ns-3's own routing protocols share here: flows in, arrivals out, and the MAC's filters.
#pragma once

#include "../../radio/as_node.h"
#include "../../score/packet_log.h"
#include "interface.h"

#include <map>
#include <set>

namespace aospr
{
class Builtin : public Owned
{
  public:
    Builtin(Radios* radios, PacketLog* log)
        : m_radios(radios),
          m_log(log)
    {
        radios->failures.OnRestart([this](int radio) { Empty(radio); });
    }

    void Allow(int sender, int receiver)
    {
        m_allowed.insert({sender, receiver});
    }

    // The numbers that the protocol's Python file has fit to the scenario, by name.
    std::map<std::string, double> settings;

    virtual void Install() = 0;

    void AddFlow(int source, int destination)
    {
        m_flows.push_back({source, destination});
    }

    // A negative `packet` is warm-up traffic, which leaves no record.
    void Send(int flow, int packet, int bytes)
    {
        if (m_radios->failures.IsDown(m_flows[flow].first))
        {
            return;
        }
        Ptr<Packet> payload = Create<Packet>(bytes);
        if (packet >= 0)
        {
            m_log->TagOf(packet, FrameKind::DATA).Attach(payload);
        }
        Simulator::ScheduleWithContext(NodeOf(m_flows[flow].first)->GetId(), Time(), [=, this] {
            Carry(flow, payload);
        });
    }

  protected:
    virtual void Carry(int flow, Ptr<Packet> payload) = 0;

    // A node is back from a crash, with its radio on: it must forget its routes and neighbours.
    virtual void Empty(int)
    {
    }

    // A relay throws a frame away, and pretends otherwise. For most, the MAC's ACK has done that.
    virtual void Forge(int /*radio*/, int /*sender*/, FrameTag)
    {
    }

    Ptr<Node> NodeOf(int radio) const
    {
        return m_radios->devices[radio]->GetNode();
    }

    void Arrive(const Packet& payload)
    {
        FrameTag tag;
        if (tag.Read(payload))
        {
            m_log->Arrive(tag);
        }
    }

    // Where nodes move, only broadcasts are filtered, by the present distance. That keeps routes
    // off poor links as they form, and loses no frame that the MAC has acknowledged.
    bool IsAllowed(int sender, int receiver, bool unicast = false) const
    {
        if (sender == NOBODY)
        {
            return false;
        }
        if (auto reach = settings.find("reach_m"); reach != settings.end())
        {
            return unicast || ApparentMetres(sender, receiver) <= reach->second;
        }
        return m_allowed.empty() || m_allowed.count({sender, receiver});
    }

    // The distance at which a link with no shadowing is as strong as this one's weaker direction.
    double ApparentMetres(int sender, int receiver) const
    {
        Ptr<MobilityModel> a = m_radios->Phy(sender)->GetMobility();
        Ptr<MobilityModel> b = m_radios->Phy(receiver)->GetMobility();
        double metres = b->GetDistanceFrom(a);
        if (const PropagationLossModel* shadowing = PeekPointer(m_radios->shadowing))
        {
            double gainDb = std::min((shadowing->*hidden::OwnRxPower())(0, a, b),
                                     (shadowing->*hidden::OwnRxPower())(0, b, a));
            metres *= std::pow(10, -gainDb / (10 * settings.at("path_loss_exponent")));
        }
        return metres;
    }

    using Pass = std::function<void(int sender, McpsDataIndicationParams, Ptr<Packet>)>;

    // Passes up a radio's frames, less those of strangers and the MAC's duplicates.
    void Listen(int radio, Pass pass)
    {
        m_radios->Mac(radio)->SetMcpsDataIndicationCallback(
            OnIndication::Of([=, this](McpsDataIndicationParams frame, Ptr<Packet> msdu) {
                int sender = m_radios->IndexOf(frame.m_srcAddr.ConvertToInt());
                if (!IsAllowed(sender,
                               radio,
                               frame.m_dstAddr.ConvertToInt() == m_radios->Address(radio)))
                {
                    return;
                }
                Last& last = m_last[{sender, radio}];
                bool repeated =
                    last.sequence == frame.m_dsn && NowNs() - last.atNs < RetryNs(sender);
                last = {frame.m_dsn, NowNs()};
                if (!repeated)
                {
                    Accept(radio, sender, frame, msdu, pass);
                }
            }));
    }

    Radios* m_radios;
    PacketLog* m_log;
    std::vector<std::pair<int, int>> m_flows;

  private:
    // Long enough for a retry's backoff, and too short for a sequence number to come round.
    int64_t RetryNs(int sender) const
    {
        constexpr int64_t BACKOFFS_NS = 200e6; // of one CSMA/CA, with a first window of 16 or less
        int window = 1 << m_radios->devices[sender]->GetCsmaCa()->GetMacMinBE();
        int runs = 1 + m_radios->busyRetries;
        return BACKOFFS_NS * std::max(1, window / 16) * runs;
    }

    // Only data has a tag, so a protocol's own messages pass.
    void Accept(int radio,
                int sender,
                const McpsDataIndicationParams& frame,
                Ptr<Packet> msdu,
                const Pass& pass)
    {
        FrameTag tag;
        if (!tag.Read(*msdu))
        {
            pass(sender, frame, msdu);
        }
        else if (!Discards(radio, tag))
        {
            msdu->RemoveAllByteTags();
            m_log->Inherit(tag, m_radios->Address(sender)).Attach(msdu);
            pass(sender, frame, msdu);
        }
        else if (m_radios->failures.Forges(radio))
        {
            Forge(radio, sender, tag);
        }
    }

    bool Discards(int radio, FrameTag tag)
    {
        auto [source, destination] = m_flows[m_log->FlowOf(tag.packet)];
        return radio != source && radio != destination &&
               m_radios->failures.Discards(radio, tag.packet, int(FrameKind::DATA), 0);
    }

    struct Last
    {
        int sequence = -1;
        int64_t atNs = 0;
    };

    std::set<std::pair<int, int>> m_allowed;
    std::map<std::pair<int, int>, Last> m_last;
};
} // namespace aospr

// The records of one network's packets, read from the MAC's traces, the same for every router.
#pragma once

#include "capture.h"
#include "hop_log.h"
#include "reception_log.h"

namespace aospr
{
class PacketLog : public Owned
{
  public:
    PacketLog(Radios* radios, bool shared)
        : m_radios(radios),
          m_shared(shared),
          m_owesAck(radios->Count()),
          m_hops(radios),
          m_receptions(radios)
    {
        using Step = void (PacketLog::*)(int, const Packet&);
        const std::pair<const char*, Step> steps[] = {{"MacTxEnqueue", &PacketLog::Enqueued},
                                                      {"MacTx", &PacketLog::Transmitted},
                                                      {"MacTxDrop", &PacketLog::Dropped},
                                                      {"MacTxDequeue", &PacketLog::Dequeued},
                                                      {"MacRx", &PacketLog::Received}};
        for (int i = 0; i < radios->Count(); ++i)
        {
            for (const auto& entry : steps)
            {
                Step step = entry.second;
                radios->Mac(i)->TraceConnectWithoutContext(
                    entry.first,
                    OnFrame::Of([this, i, step](Ptr<const Packet> f) { (this->*step)(i, *f); }));
            }
        }
    }

    int Network() const
    {
        return m_network;
    }

    // The number of a second network, whose frames count from now on as this one's control frames.
    int OpenControlNetwork()
    {
        m_begun = true;
        return m_controlNetwork = ++s_networks;
    }

    FrameTag TagOf(int packet, FrameKind kind, int copy = 0) const
    {
        return {.network = m_network, .packet = packet, .kind = kind, .copy = uint8_t(copy)};
    }

    void AddFlow(int source, int destination)
    {
        m_flows.push_back({source, destination});
    }

    // Frames count from the first packet on, so a warm-up is not scored.
    int Begin(int flow, int round)
    {
        m_begun = true;
        m_packets.push_back(
            {.sentNs = NowNs(), .arrivedNs = -1, .flow = flow, .round = round, .hops = 0});
        m_pathEnds.push_back({NO_ROW, m_flows[flow].source});
        return m_firstPacket + m_packets.size() - 1;
    }

    // The tag of a frame that has just come from this address, for whatever carries its packet on.
    FrameTag Inherit(FrameTag tag, int senderAddress) const
    {
        tag.from = m_hops.LastSent(m_radios->IndexOf(senderAddress));
        return tag;
    }

    // A copy of a packet has reached its destination's application. The tag is an inherited one.
    void Arrive(FrameTag tag)
    {
        if (CountIfOverdue(tag.packet))
        {
            return;
        }
        PacketRecord& packet = m_packets[tag.packet - m_firstPacket];
        if (packet.arrivedNs < 0)
        {
            packet.arrivedNs = NowNs();
            EndPath(tag.packet, {tag.from, m_flows[packet.flow].destination});
        }
    }

    // A broadcast's receiver is the first node to carry it on.
    void TakenOn(Row row, int node)
    {
        if (HopRecord* hop = m_hops.At(row); hop && hop->receiver == NOBODY)
        {
            hop->receiver = node;
            m_receptions.TakenOn(*hop, row);
            if (hop->kind == FrameKind::DATA)
            {
                ExtendPath(hop->packet, {row, node});
            }
        }
    }

    void Refuse(const Packet& bytes, Refusal why)
    {
        FrameTag tag;
        if (tag.Read(bytes) && !CountIfOverdue(tag.packet))
        {
            m_refusals.push_back({tag.packet, why});
        }
    }

    // Only for a scenario's traffic, in which the flows take turns.
    int FlowOf(int packet) const
    {
        return packet % m_flows.size();
    }

    // The cost of the packets whose fate has been settled since the last call, oldest first.
    // A `flow` of NOBODY is every flow.
    double TakeCostMs(int flow, double deadlineMs)
    {
        double costMs = 0;
        for (; m_costed < m_firstPacket + int(m_packets.size()); ++m_costed)
        {
            const PacketRecord& packet = m_packets[m_costed - m_firstPacket];
            if (flow != NOBODY && packet.flow != flow)
            {
                continue;
            }
            bool arrived = packet.arrivedNs >= 0;
            double ageMs = ((arrived ? packet.arrivedNs : NowNs()) - packet.sentNs) / 1e6;
            if (!arrived && ageMs < deadlineMs)
            {
                break;
            }
            costMs += std::min(ageMs, deadlineMs);
        }
        return costMs;
    }

    // Frees the records of the packets before this one.
    void ForgetBefore(int packet)
    {
        m_packets.erase(m_packets.begin(), m_packets.begin() + (packet - m_firstPacket));
        m_pathEnds.erase(m_pathEnds.begin(), m_pathEnds.begin() + (packet - m_firstPacket));
        m_firstPacket = packet;
        m_costed = std::max(m_costed, packet);
        m_hops.ForgetBefore(packet);
        std::erase_if(m_refusals, [packet](RefusalRecord each) { return each.packet < packet; });
        m_radios->failures.ForgetBefore(packet);
    }

    void KeepFrames()
    {
        m_capture.Start();
    }

    // They last until the next call, or the simulator's next event.
    std::string_view Bytes(LogTable table)
    {
        switch (table)
        {
        case LogTable::PACKETS:
            return BytesOf(m_packets);
        case LogTable::HOPS:
            return BytesOf(m_hops.Records());
        case LogTable::PATHS:
            return BytesOf(m_numbers = Paths());
        case LogTable::REFUSALS:
            return BytesOf(m_refusals);
        case LogTable::DISCARDS:
            return BytesOf(m_radios->failures.Discarded());
        case LogTable::CHANNELS:
            return BytesOf(m_receptions.Channels());
        case LogTable::TOTALS:
            return {reinterpret_cast<const char*>(&m_totals), sizeof m_totals};
        case LogTable::ADDRESSES:
            return BytesOf(m_numbers = Addresses());
        case LogTable::CAPTURE:
            return m_capture.Bytes();
        }
        return {};
    }

  private:
    struct Flow
    {
        int source;
        int destination;
    };

    // A node that has a copy of a packet, and the hop that brought it there.
    struct PathEnd
    {
        Row row;
        int node;
    };

    void EndPath(int packet, PathEnd end)
    {
        m_pathEnds[packet - m_firstPacket] = end;
        m_packets[packet - m_firstPacket].hops = m_hops.HopsThrough(end.row);
    }

    // Until a packet arrives, its path is that of the copy that has made the most hops.
    void ExtendPath(int packet, PathEnd end)
    {
        if (packet >= m_firstPacket)
        {
            const PacketRecord& record = m_packets[packet - m_firstPacket];
            if (record.arrivedNs < 0 && m_hops.HopsThrough(end.row) >= record.hops)
            {
                EndPath(packet, end);
            }
        }
    }

    std::vector<uint16_t> Paths()
    {
        std::vector<uint16_t> nodes;
        for (size_t packet = 0; packet < m_packets.size(); ++packet)
        {
            auto [row, node] = m_pathEnds[packet];
            size_t first = nodes.size();
            nodes.push_back(node);
            for (; m_hops.At(row); row = m_hops.Before(row))
            {
                nodes.push_back(m_hops.At(row)->sender);
            }
            std::reverse(nodes.begin() + first, nodes.end());
        }
        return nodes;
    }

    std::vector<uint16_t> Addresses() const
    {
        std::vector<uint16_t> addresses;
        for (int i = 0; i < m_radios->Count(); ++i)
        {
            addresses.push_back(m_radios->Address(i));
        }
        return addresses;
    }

    // Whether the packet's record has been forgotten.
    bool CountIfOverdue(int packet)
    {
        bool overdue = packet < m_firstPacket;
        if (overdue)
        {
            m_totals.overdue++;
        }
        return overdue;
    }

    int64_t& FramesOf(FrameKind kind)
    {
        switch (kind)
        {
        case FrameKind::DATA:
            return m_totals.dataFrames;
        case FrameKind::PROBE:
            return m_totals.probeFrames;
        case FrameKind::REPORT:
            return m_totals.reportFrames;
        case FrameKind::SHARE:
            return m_totals.shareFrames;
        default:
            return m_totals.controlFrames;
        }
    }

    // In a scenario, the frames that have no tag are a built-in router's own messages.
    bool IsOurs(const Packet& frame) const
    {
        FrameTag tag;
        return !m_shared ||
               (tag.Read(frame) && (tag.network == m_network || tag.network == m_controlNetwork));
    }

    Row Open(int node, const Packet& frame, HopStatus status)
    {
        FrameTag tag;
        if (!tag.Read(frame) || tag.network != m_network || tag.kind == FrameKind::CONTROL)
        {
            return NO_ROW;
        }
        CountIfOverdue(tag.packet);
        if (tag.kind == FrameKind::DATA)
        {
            ExtendPath(tag.packet, {tag.from, node});
        }
        return m_hops.Open(node, frame, tag, status);
    }

    void Enqueued(int node, const Packet& frame)
    {
        m_hops.Enqueued(node, frame, Open(node, frame, HopStatus::IN_FLIGHT));
    }

    void Transmitted(int node, const Packet& frame)
    {
        m_capture.Add(node, frame);
        HopRecord* hop = m_hops.Transmitted(node, frame);
        if (hop)
        {
            m_receptions.Transmitted(*hop);
        }
        bool ack = MacAddressing(frame).ack;
        if (!m_begun || !(ack ? m_owesAck[node] : IsOurs(frame)))
        {
            return;
        }
        m_totals.bytesOnAir += PHY_HEADER_BYTES + frame.GetSize();
        if (ack)
        {
            m_totals.ackFrames++;
        }
        else
        {
            FramesOf(hop ? hop->kind : FrameKind::CONTROL)++;
        }
    }

    // The trace also fires for a frame that the queue refuses.
    void Dropped(int node, const Packet& frame)
    {
        if (m_hops.IsHead(node, frame))
        {
            HopRecord* hop = m_hops.HeadFailed(node);
            if (hop && hop->status == HopStatus::CHANNEL_BUSY)
            {
                m_receptions.FoundBusy(*hop);
            }
        }
        else
        {
            bool down = m_radios->failures.IsDown(node);
            Open(node, frame, down ? HopStatus::CRASHED : HopStatus::QUEUE_FULL);
        }
    }

    void Dequeued(int node, const Packet& frame)
    {
        m_hops.Dequeued(node, frame);
    }

    void Received(int node, const Packet& frame)
    {
        MacAddressing addressing(frame);
        if (!addressing.ack || StateOf(m_radios->Mac(node)) == MAC_ACK_PENDING)
        {
            m_capture.Add(node, frame);
        }
        if (addressing.ack)
        {
            return;
        }
        m_owesAck[node] = IsOurs(frame);
        Row row = m_hops.LastSent(m_radios->IndexOf(addressing.source));
        if (HopRecord* hop = m_owesAck[node] ? m_hops.At(row) : nullptr)
        {
            m_receptions.Received(*hop, row, node);
            hop->received = true;
            if (hop->kind == FrameKind::DATA)
            {
                ReceivedData(node, *hop, row);
            }
        }
    }

    void ReceivedData(int node, const HopRecord& hop, Row row)
    {
        if (hop.packet < m_firstPacket)
        {
            return;
        }
        const PacketRecord& packet = m_packets[hop.packet - m_firstPacket];
        if (packet.arrivedNs >= 0 && node == m_flows[packet.flow].destination)
        {
            m_totals.duplicates++;
        }
        if (hop.receiver ==
            node) // whoever hears a broadcast has the packet only if it passes it on
        {
            ExtendPath(hop.packet, {row, node});
        }
    }

    static inline int s_networks = 0;

    Radios* m_radios;
    int m_network = ++s_networks;
    int m_controlNetwork = m_network;
    bool m_shared;
    std::vector<bool> m_owesAck; // by node: whether the frame that it last received was ours
    std::vector<PacketRecord> m_packets;
    std::vector<PathEnd> m_pathEnds; // one for each of those
    int m_firstPacket = 0;           // those before it are forgotten
    int m_costed = 0;                // by TakeCostMs
    std::vector<Flow> m_flows;
    bool m_begun = false;
    HopLog m_hops;
    ReceptionLog m_receptions;
    std::vector<RefusalRecord> m_refusals;
    Totals m_totals = {};
    Capture m_capture;
    std::vector<uint16_t> m_numbers; // the last table that was made on request
};
} // namespace aospr

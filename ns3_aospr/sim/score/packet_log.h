// The records of one network's packets, read from the MAC's traces, the same for every router.
#pragma once

#include "capture.h"
#include "hop_log.h"

namespace aospr
{
class PacketLog : public Owned
{
  public:
    explicit PacketLog(Radios* radios)
        : m_radios(radios),
          m_hops(radios)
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

    FrameTag TagOf(int packet, FrameKind kind, int copy = 0) const
    {
        return {.network = m_network, .packet = packet, .kind = kind, .copy = uint8_t(copy)};
    }

    // Frames count from the first packet on, so a warm-up is not scored.
    int Begin(int flow, int round)
    {
        m_packets.push_back({.sentNs = NowNs(), .arrivedNs = -1, .flow = flow, .round = round});
        m_flows = std::max(m_flows, flow + 1);
        return m_firstPacket + m_packets.size() - 1;
    }

    // A copy of a packet has reached its destination's application.
    void Arrive(FrameTag tag)
    {
        if (CountIfOverdue(tag.packet))
        {
            return;
        }
        int64_t& arrivedNs = m_packets[tag.packet - m_firstPacket].arrivedNs;
        if (arrivedNs < 0)
        {
            arrivedNs = NowNs();
        }
        else
        {
            m_totals.duplicates++;
        }
    }

    // The row of the frame that this node has just sent.
    Row LastSent(int node) const
    {
        return m_hops.LastSent(node);
    }

    // A broadcast's receiver is the first node to carry it on.
    void TakenOn(Row row, int node)
    {
        if (HopRecord* hop = m_hops.At(row); hop && hop->receiver == NOBODY)
        {
            hop->receiver = node;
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
        return packet % m_flows;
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
        case LogTable::REFUSALS:
            return BytesOf(m_refusals);
        case LogTable::DISCARDS:
            return BytesOf(m_radios->failures.Discarded());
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
    template <typename Record>
    static std::string_view BytesOf(const std::vector<Record>& records)
    {
        return {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record)};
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

    Row Open(int node, const Packet& frame, HopStatus status)
    {
        FrameTag tag;
        if (!tag.Read(frame) || tag.kind == FrameKind::CONTROL)
        {
            return NO_ROW;
        }
        CountIfOverdue(tag.packet);
        return m_hops.Open(node, frame, tag, status);
    }

    void Enqueued(int node, const Packet& frame)
    {
        m_hops.Enqueued(node, frame, Open(node, frame, HopStatus::IN_FLIGHT));
    }

    void Transmitted(int node, const Packet& frame)
    {
        m_capture.Add(node, frame);
        if (m_flows == 0)
        {
            return;
        }
        const HopRecord* hop = m_hops.Transmitted(node, frame);
        m_totals.bytesOnAir += PHY_HEADER_BYTES + frame.GetSize();
        if (MacAddressing(frame).ack)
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
            m_hops.HeadFailed(node);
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
        if (HopRecord* hop = m_hops.At(LastSent(m_radios->IndexOf(addressing.source))))
        {
            hop->received = true;
        }
    }

    static inline int s_networks = 0;

    Radios* m_radios;
    int m_network = ++s_networks;
    std::vector<PacketRecord> m_packets;
    int m_firstPacket = 0; // those before it are forgotten
    int m_costed = 0;      // by TakeCostMs
    int m_flows = 0;       // that have begun a packet
    HopLog m_hops;
    std::vector<RefusalRecord> m_refusals;
    Totals m_totals = {};
    Capture m_capture;
    std::vector<uint16_t> m_numbers; // the last table that was made on request
};
} // namespace aospr

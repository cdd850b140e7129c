// The records of packets and hops, read from the MAC's trace sources, the same for every router.
#pragma once

#include "../radio/radios.h"
#include "frame_kind.h"

#include "ns3/flow-id-tag.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace aospr
{
// The layouts of these two records, and the order of HopStatus, are repeated in records.py.
struct PacketRecord
{
    int64_t sentNs;
    int64_t arrivedNs;
    int32_t flow;
    int32_t round;
};

enum HopStatus : uint8_t
{
    HOP_OPEN,
    HOP_OK,
    HOP_NO_ACK,
    HOP_CHANNEL_BUSY,
    HOP_QUEUE_FULL,
    HOP_WITHDRAWN,
    HOP_CRASHED
};

// records.py repeats the order.
enum Refusal
{
    REFUSED_LOOP,
    REFUSED_HOP_LIMIT
};

struct HopRecord
{
    int64_t enqueuedNs;
    int64_t servedNs; // when the frame reached the head of the queue
    int64_t endedNs;
    int32_t packet;
    int16_t sender;
    int16_t receiver;
    uint8_t kind;
    uint8_t copy;
    uint8_t status;
    uint8_t received;
    int32_t transmissions;
};

// What a frame is for. It rides as an ns-3 tag, which takes no room on the air.
struct FrameTag
{
    int packet = 0;
    int kind = DATA_FRAME;
    int copy = 0;

    void Attach(Ptr<Packet> bytes) const
    {
        bytes->AddByteTag(FlowIdTag(uint32_t(packet) << 5 | copy << 2 | kind));
    }

    bool Read(const Packet& bytes)
    {
        FlowIdTag id;
        if (!bytes.FindFirstMatchingByteTag(id))
        {
            return false;
        }
        packet = id.GetFlowId() >> 5;
        copy = id.GetFlowId() >> 2 & 7;
        kind = id.GetFlowId() & 3;
        return true;
    }
};

class PacketLog : public Owned
{
  public:
    using Row = int64_t;               // a hop's number
    static constexpr Row CONTROL = -1; // a frame that has no row

    enum Counter
    {
        // The first four are the frame kinds.
        CONTROL_FRAMES = 4,
        ACK_FRAMES,
        BYTES_ON_AIR,
        DUPLICATES,
        OVERDUE, // frames and arrivals of packets that have been forgotten
        COUNTERS
    };

    enum Table
    {
        PACKETS,
        HOPS,
        TOTALS,
        CAPTURE,
        ADDRESSES,
        REFUSALS
    };

    explicit PacketLog(Radios* radios)
        : m_radios(radios),
          m_queues(radios->Count())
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

    // Frames count from the first packet on, so a warm-up is not scored.
    int Begin(int flow, int round)
    {
        m_packets.push_back({NowNs(), -1, flow, round});
        m_flows = std::max(m_flows, flow + 1);
        return m_firstPacket + m_packets.size() - 1;
    }

    // True for the first copy of a packet to arrive.
    bool Arrive(int packet)
    {
        if (IsOverdue(packet))
        {
            return false;
        }
        int64_t& arrivedNs = m_packets[packet - m_firstPacket].arrivedNs;
        bool first = arrivedNs < 0;
        if (first)
        {
            arrivedNs = NowNs();
        }
        m_totals[DUPLICATES] += !first;
        return first;
    }

    // The row of the frame that this node has just sent.
    Row LastSent(int node) const
    {
        return node == NOBODY ? CONTROL : m_queues[node].lastSent;
    }

    // A broadcast's receiver is the first node to carry it on.
    void TakenOn(Row row, int node)
    {
        if (HopRecord* hop = HopAt(row); hop && hop->receiver == NOBODY)
        {
            hop->receiver = node;
        }
    }

    // A router gives up a packet for which it has a route.
    void Refuse(const Packet& bytes, Refusal why)
    {
        FrameTag tag;
        if (tag.Read(bytes) && !IsOverdue(tag.packet))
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

    // Frees the records of the packets before this one. Some of their hops stay until next time.
    void ForgetBefore(int packet)
    {
        m_packets.erase(m_packets.begin(), m_packets.begin() + (packet - m_firstPacket));
        m_firstPacket = packet;
        m_costed = std::max(m_costed, packet);
        auto kept = std::find_if(m_hops.begin(), m_hops.end(), [packet](const HopRecord& hop) {
            return hop.packet >= packet || hop.status == HOP_OPEN;
        });
        m_firstRow += kept - m_hops.begin();
        m_hops.erase(m_hops.begin(), kept);
        std::erase_if(m_refusals, [packet](const auto& refusal) { return refusal[0] < packet; });
        m_radios->failures.ForgetBefore(packet);
    }

    void KeepFrames()
    {
        m_capturing = true;
    }

    std::string_view Bytes(Table table)
    {
        m_addresses.clear();
        for (int i = 0; table == ADDRESSES && i < m_radios->Count(); ++i)
        {
            m_addresses.push_back(m_radios->Address(i));
        }
        const std::string_view tables[] = {
            {reinterpret_cast<const char*>(m_packets.data()),
             m_packets.size() * sizeof(PacketRecord)},
            {reinterpret_cast<const char*>(m_hops.data()), m_hops.size() * sizeof(HopRecord)},
            {reinterpret_cast<const char*>(m_totals), sizeof m_totals},
            m_capture,
            {reinterpret_cast<const char*>(m_addresses.data()),
             m_addresses.size() * sizeof(uint16_t)},
            {reinterpret_cast<const char*>(m_refusals.data()), m_refusals.size() * 8}};
        return tables[table];
    }

  private:
    // Mirrors one MAC's queue: a row of m_hops, or CONTROL, for each frame in it.
    struct Queue
    {
        std::vector<Row> rows;
        std::vector<const Packet*> frames;
        Row lastSent = CONTROL; // a broadcast leaves the queue just before it arrives
    };

    bool IsOverdue(int packet)
    {
        m_totals[OVERDUE] += packet < m_firstPacket;
        return packet < m_firstPacket;
    }

    HopRecord* HopAt(Row row)
    {
        return row < m_firstRow ? nullptr : &m_hops[row - m_firstRow];
    }

    Row Open(int node, const Packet& frame, HopStatus status)
    {
        FrameTag tag;
        if (!tag.Read(frame))
        {
            return CONTROL;
        }
        IsOverdue(tag.packet);
        int64_t now = NowNs();
        m_hops.push_back({now,
                          now,
                          now,
                          tag.packet,
                          int16_t(node),
                          int16_t(m_radios->IndexOf(MacAddressing(frame).destination)),
                          uint8_t(tag.kind),
                          uint8_t(tag.copy),
                          status,
                          false,
                          0});
        return m_firstRow + m_hops.size() - 1;
    }

    bool IsHead(int node, const Packet& frame) const
    {
        const auto& frames = m_queues[node].frames;
        return !frames.empty() && frames[0] == &frame;
    }

    HopRecord* Head(int node)
    {
        const auto& rows = m_queues[node].rows;
        return rows.empty() ? nullptr : HopAt(rows[0]);
    }

    void Enqueued(int node, const Packet& frame)
    {
        m_queues[node].rows.push_back(Open(node, frame, HOP_OPEN));
        m_queues[node].frames.push_back(&frame);
    }

    void Transmitted(int node, const Packet& frame)
    {
        Capture(node, frame);
        if (m_flows == 0)
        {
            return;
        }
        m_totals[BYTES_ON_AIR] += 6 + frame.GetSize();
        HopRecord* hop = IsHead(node, frame) ? Head(node) : nullptr;
        m_queues[node].lastSent = hop ? m_queues[node].rows[0] : CONTROL;
        if (MacAddressing(frame).ack)
        {
            m_totals[ACK_FRAMES]++;
        }
        else if (hop)
        {
            m_totals[hop->kind]++;
            hop->transmissions++;
        }
        else
        {
            m_totals[CONTROL_FRAMES]++;
        }
    }

    // MacTxDrop fires alike for a full queue, a busy channel, a missing ACK and a crash.
    void Dropped(int node, const Packet& frame)
    {
        bool down = m_radios->failures.IsDown(node);
        if (!IsHead(node, frame))
        {
            Open(node, frame, down ? HOP_CRASHED : HOP_QUEUE_FULL);
        }
        else if (HopRecord* hop = Head(node))
        {
            bool contending = StateOf(m_radios->Mac(node)) == MAC_CSMA;
            hop->status = down ? HOP_CRASHED : contending ? HOP_CHANNEL_BUSY : HOP_NO_ACK;
        }
    }

    void Dequeued(int node, const Packet& frame)
    {
        if (!IsHead(node, frame)) // an association response enters the queue unannounced
        {
            return;
        }
        if (HopRecord* hop = Head(node))
        {
            hop->endedNs = NowNs();
            if (hop->status == HOP_OPEN)
            {
                hop->status = hop->transmissions ? HOP_OK : HOP_WITHDRAWN;
            }
        }
        Queue& queue = m_queues[node];
        queue.rows.erase(queue.rows.begin());
        queue.frames.erase(queue.frames.begin());
        if (HopRecord* next = Head(node))
        {
            next->servedNs = NowNs();
        }
    }

    void Received(int node, const Packet& frame)
    {
        MacAddressing addressing(frame);
        if (!addressing.ack || StateOf(m_radios->Mac(node)) == MAC_ACK_PENDING)
        {
            Capture(node, frame);
        }
        if (HopRecord* hop = HopAt(LastSent(m_radios->IndexOf(addressing.source))))
        {
            hop->received = true;
        }
    }

    // Time (8 bytes), node (2), length (1), frame.
    void Capture(int node, const Packet& frame)
    {
        if (m_capturing)
        {
            int64_t now = NowNs();
            uint8_t entry[11 + 127];
            std::memcpy(entry, &now, 8);
            std::memcpy(entry + 8, &node, 2);
            entry[10] = frame.CopyData(entry + 11, 127);
            m_capture.append(reinterpret_cast<char*>(entry), 11 + entry[10]);
        }
    }

    Radios* m_radios;
    std::vector<Queue> m_queues;
    std::vector<PacketRecord> m_packets;
    std::vector<HopRecord> m_hops;
    int m_firstPacket = 0; // those before these two are forgotten
    Row m_firstRow = 0;
    int m_costed = 0; // by TakeCostMs
    int m_flows = 0;  // that have begun a packet
    int64_t m_totals[COUNTERS] = {};
    std::vector<uint16_t> m_addresses;
    std::vector<std::array<int32_t, 2>> m_refusals; // packet, reason
    std::string m_capture;
    bool m_capturing = false;
};
} // namespace aospr

// The records of packets and hops, read from the MAC's trace sources, the same for every router.
#pragma once

#include "../radio/radios.h"
#include "frame_kind.h"

#include "ns3/flow-id-tag.h"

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
        bytes->AddByteTag(FlowIdTag(packet << 5 | copy << 2 | kind));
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
    enum Counter
    {
        // The first four are the frame kinds.
        CONTROL_FRAMES = 4,
        ACK_FRAMES,
        BYTES_ON_AIR,
        DUPLICATES,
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
        return m_packets.size() - 1;
    }

    // True for the first copy of a packet to arrive.
    bool Arrive(int packet)
    {
        bool first = m_packets[packet].arrivedNs < 0;
        if (first)
        {
            m_packets[packet].arrivedNs = NowNs();
        }
        m_totals[DUPLICATES] += !first;
        return first;
    }

    // The row of the frame that this node has just sent.
    int LastSent(int node) const
    {
        return node == NOBODY ? CONTROL : m_queues[node].lastSent;
    }

    // A broadcast's receiver is the first node to carry it on.
    void TakenOn(int row, int node)
    {
        if (row != CONTROL && m_hops[row].receiver == NOBODY)
        {
            m_hops[row].receiver = node;
        }
    }

    // A router gives up a packet for which it has a route.
    void Refuse(const Packet& bytes, Refusal why)
    {
        FrameTag tag;
        if (tag.Read(bytes))
        {
            m_refusals.insert(m_refusals.end(), {tag.packet, why});
        }
    }

    int FlowOf(int packet) const
    {
        return m_packets[packet].flow;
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
            {reinterpret_cast<const char*>(m_refusals.data()), m_refusals.size() * 4}};
        return tables[table];
    }

  private:
    static constexpr int CONTROL = -1;

    // Mirrors one MAC's queue: a row of m_hops, or CONTROL, for each frame in it.
    struct Queue
    {
        std::vector<int> rows;
        std::vector<const Packet*> frames;
        int lastSent = CONTROL; // a broadcast leaves the queue just before it arrives
    };

    int Open(int node, const Packet& frame, HopStatus status)
    {
        FrameTag tag;
        if (!tag.Read(frame))
        {
            return CONTROL;
        }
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
        return m_hops.size() - 1;
    }

    bool IsHead(int node, const Packet& frame) const
    {
        const auto& frames = m_queues[node].frames;
        return !frames.empty() && frames[0] == &frame;
    }

    HopRecord* Head(int node)
    {
        const auto& rows = m_queues[node].rows;
        return rows.empty() || rows[0] == CONTROL ? nullptr : &m_hops[rows[0]];
    }

    void Enqueued(int node, const Packet& frame)
    {
        m_queues[node].rows.push_back(Open(node, frame, HOP_OPEN));
        m_queues[node].frames.push_back(&frame);
    }

    void Transmitted(int node, const Packet& frame)
    {
        Capture(node, frame);
        if (m_packets.empty())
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
        int sender = m_radios->IndexOf(addressing.source);
        if (sender != NOBODY && m_queues[sender].lastSent != CONTROL)
        {
            m_hops[m_queues[sender].lastSent].received = true;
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
    int64_t m_totals[COUNTERS] = {};
    std::vector<uint16_t> m_addresses;
    std::vector<int32_t> m_refusals; // packet, reason, packet, ...
    std::string m_capture;
    bool m_capturing = false;
};
} // namespace aospr

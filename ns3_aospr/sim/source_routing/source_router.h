// Strict forwarding: each hop is an acknowledged frame to the next node of Python's route.
//
// The report hook finds the delay of each hop as a double: milliseconds, infinity for a failed
// hop, NaN for an unknown one.
#pragma once

#include "carrier.h"
#include "frame.h"
#include "seen_frames.h"

#include <cmath>
#include <map>

namespace aospr
{
class SourceRouter : public Carrier
{
  public:
    SourceRouter(Radios* radios, PacketLog* log, const Hooks& hooks)
        : Carrier(radios, log, hooks),
          m_nodes(radios->Count())
    {
        for (int i = 0; i < radios->Count(); ++i)
        {
            radios->Mac(i)->SetMcpsDataIndicationCallback(OnIndication::Of(
                [this, i](McpsDataIndicationParams, Ptr<Packet> msdu) { Receive(i, *msdu); }));
            radios->Mac(i)->SetMcpsDataConfirmCallback(Handler<McpsDataConfirmParams>::Of(
                [this, i](McpsDataConfirmParams result) { Confirm(i, result.m_status); }));
        }
        radios->failures.OnRestart([this](int node) { Empty(node); });
    }

    int Send(FrameTag tag,
             const char* nodes,
             int count,
             std::string_view payload,
             Feedback feedback,
             double afterMs,
             double patienceMs) override
    {
        Frame frame;
        int hops = count - 1;
        std::memcpy(frame.route, nodes, 2 * count);
        int source = frame.route[0];
        for (int i = 0; i <= hops; ++i)
        {
            frame.route[i] = m_radios->Address(frame.route[i]);
        }
        frame.kind = tag.kind;
        frame.wantsReport = feedback == INBAND;
        frame.sequence = m_nodes[source].sequence++ & 0xffff;
        frame.hops = hops;
        frame.payloadBytes = payload.size();
        std::copy(payload.begin(), payload.end(), frame.payload);

        m_memoryNs = std::max<int64_t>(m_memoryNs, 1e6 * patienceMs);
        int key = KeyOf(frame);
        if (feedback != NONE)
        {
            Message& message = m_messages[key] = Message();
            message.ideal = feedback == IDEAL;
            message.hops = hops;
            std::fill_n(message.delaysMs, hops, NAN);
            if (feedback == INBAND)
            {
                Later(source, afterMs + patienceMs, [this, key] { Finish(key, SILENT); });
            }
        }
        Later(source, afterMs, [=, this] { Forward(source, frame, tag); });
        return key;
    }

  private:
    static constexpr int NOT_A_REPORT = 0xff;
    static constexpr int FAILED = 0xffff;
    static constexpr double TICK_MS = 0.064; // the unit of a delay in a report

    // What the source waits to hear of. Only ideal feedback lets a relay write here.
    struct Message
    {
        bool ideal = false;
        bool arrived = false;
        int hops = 0;
        int hopsOpen = 0;
        int discardedAfter = -1; // the hop into a relay that threw it away
        double delaysMs[Frame::MAX_NODES];
    };

    struct Queued
    {
        Frame frame;
        FrameTag tag;
        int64_t sinceNs;
    };

    struct Seen
    {
        int ticks = -1; // its own hop's delay, once the MAC confirms
    };

    struct Station
    {
        int sequence = 0;
        SeenFrames<Seen> seen;
        std::vector<Queued> queue;
        std::vector<Queued> heldReports;
    };

    static int KeyOf(const Frame& frame)
    {
        return Carrier::KeyOf(frame.route[0], frame.sequence);
    }

    // `key` names a message, and `reporter` the node that began a report on it.
    Seen* Recall(int node, int64_t key, uint8_t reporter = NOT_A_REPORT)
    {
        return m_nodes[node].seen.Recall(key << 8 | reporter, NowNs() - m_memoryNs);
    }

    void Remember(int node, int64_t key, uint8_t reporter = NOT_A_REPORT)
    {
        m_nodes[node].seen.Remember(key << 8 | reporter, NowNs(), NowNs() - m_memoryNs);
    }

    Message* Find(int key)
    {
        auto found = m_messages.find(key);
        return found == m_messages.end() ? nullptr : &found->second;
    }

    // Its sequence number survives, or others would take its new frames for duplicates.
    void Empty(int node)
    {
        m_nodes[node].seen = {};
        m_nodes[node].heldReports.clear();
    }

    // A probe stands in for data, so it is thrown away like data. Reports and shares pass.
    bool Discards(int node, const Frame& frame, FrameTag tag)
    {
        if (frame.kind == SHARE_FRAME ||
            !m_radios->failures.Discards(node, tag.packet, frame.kind, tag.copy))
        {
            return false;
        }
        if (Message* message = Find(KeyOf(frame)); message && message->ideal)
        {
            message->discardedAfter = frame.position - 1;
        }
        return true;
    }

    void Transmit(int node, int address, const Frame& frame, FrameTag tag)
    {
        uint8_t bytes[Frame::MAX_BYTES];
        Ptr<Packet> msdu = Create<Packet>(bytes, frame.Encode(bytes));
        tag.kind = frame.kind;
        tag.Attach(msdu);
        m_nodes[node].queue.push_back({frame, tag, NowNs()});
        SendFrame(m_radios->Mac(node), address, msdu);
    }

    void Forward(int node, const Frame& frame, FrameTag tag)
    {
        if (frame.position == 0)
        {
            Remember(node, KeyOf(frame));
        }
        if (Message* message = Find(KeyOf(frame)))
        {
            message->hopsOpen++;
        }
        Transmit(node, frame.route[frame.position + 1], frame, tag);
    }

    void Receive(int node, const Packet& msdu)
    {
        uint8_t bytes[127];
        Frame frame;
        FrameTag tag;
        if (!frame.Decode(bytes, msdu.CopyData(bytes, sizeof bytes)) || !tag.Read(msdu))
        {
            return;
        }
        int key = KeyOf(frame);
        int reporter = frame.kind == REPORT_FRAME ? frame.position : NOT_A_REPORT;
        if (Recall(node, key, reporter))
        {
            if (frame.kind == DATA_FRAME && frame.position + 1 == frame.hops)
            {
                m_log->Arrive(tag.packet); // counts the duplicate
            }
            return;
        }
        Remember(node, key, reporter);
        if (frame.kind == REPORT_FRAME)
        {
            AddOwnHop(node, frame, tag);
        }
        else if (++frame.position < frame.hops)
        {
            if (!Discards(node, frame, tag))
            {
                Forward(node, frame, tag);
            }
        }
        else
        {
            Deliver(node, frame, tag);
        }
    }

    void Deliver(int node, const Frame& frame, FrameTag tag)
    {
        if (Message* message = Find(KeyOf(frame)))
        {
            message->arrived = true;
        }
        if (frame.wantsReport)
        {
            Frame report = ReportOn(frame);
            report.hops--;
            Transmit(node, report.route[report.hops], report, tag);
        }
        HandOver(node, tag, frame.payload, frame.payloadBytes);
    }

    // An empty report, at the node that holds `frame`.
    static Frame ReportOn(Frame frame)
    {
        frame.kind = REPORT_FRAME;
        frame.wantsReport = false;
        frame.hops = frame.position;
        frame.payloadBytes = 0;
        return frame;
    }

    // A full queue refuses the newest frame at once; any other confirm is for the oldest.
    void Confirm(int node, MacStatus status)
    {
        auto& queue = m_nodes[node].queue;
        if (queue.empty())
        {
            return;
        }
        auto entry = status == MacStatus::TRANSACTION_OVERFLOW ? queue.end() - 1 : queue.begin();
        if (entry->frame.kind == DATA_FRAME || entry->frame.kind == PROBE_FRAME)
        {
            Queued sent = *entry;
            double delayMs =
                status == MacStatus::SUCCESS ? (NowNs() - sent.sinceNs) / 1e6 : INFINITY;
            // The MAC is in the middle of its own bookkeeping: act when it has finished.
            Later(node, 0, [=, this] { Measured(node, sent.frame, sent.tag, delayMs); });
        }
        queue.erase(entry);
    }

    void Measured(int node, const Frame& frame, FrameTag tag, double delayMs)
    {
        int key = KeyOf(frame);
        Message* message = Find(key);
        if (message && (message->ideal || frame.position == 0))
        {
            bool discarded = frame.position == message->discardedAfter;
            message->delaysMs[frame.position] = discarded ? INFINITY : delayMs;
            if (message->ideal && --message->hopsOpen == 0)
            {
                Finish(key, message->arrived ? DELIVERED : DROPPED);
            }
        }
        Seen* seen = Recall(node, key);
        if (!frame.wantsReport || !seen)
        {
            return;
        }
        bool failed = std::isinf(delayMs);
        seen->ticks = failed ? FAILED : std::min<double>(delayMs / TICK_MS + 0.5, FAILED - 1);
        std::vector<Queued> held;
        held.swap(m_nodes[node].heldReports);
        for (const Queued& report : held)
        {
            failed = failed && KeyOf(report.frame) != key; // a report proves that it got through
            AddOwnHop(node, report.frame, report.tag);
        }
        if (failed)
        {
            AddOwnHop(node, ReportOn(frame), tag);
        }
    }

    // The node swaps its own address in the report for its hop's delay, and passes it back.
    void AddOwnHop(int node, Frame report, FrameTag tag)
    {
        int key = KeyOf(report);
        Seen* seen = Recall(node, key);
        if (!seen)
        {
            return;
        }
        if (seen->ticks < 0) // the ACK was lost, and the MAC is still retrying
        {
            m_nodes[node].heldReports.push_back({report, tag, 0});
            return;
        }
        std::memmove(report.payload + 2, report.payload, report.payloadBytes);
        report.payload[0] = seen->ticks >> 8;
        report.payload[1] = seen->ticks;
        report.payloadBytes += 2;
        if (report.hops > 0)
        {
            report.hops--;
            Transmit(node, report.route[report.hops], report, tag);
        }
        else if (Message* message = Find(key))
        {
            for (int hop = 0; hop < report.payloadBytes / 2; ++hop)
            {
                int ticks = report.payload[2 * hop] << 8 | report.payload[2 * hop + 1];
                message->delaysMs[hop] = ticks == FAILED ? INFINITY : ticks * TICK_MS;
            }
            Finish(key, report.position == message->hops ? DELIVERED : DROPPED);
        }
    }

    // The first word on a message is the one that Python hears.
    void Finish(int key, Verdict verdict)
    {
        if (Message* message = Find(key))
        {
            std::copy_n(message->delaysMs, message->hops, reinterpret_cast<double*>(m_hooks.bytes));
            m_messages.erase(key);
            python(m_hooks.report, key, verdict, 0);
        }
    }

    std::vector<Station> m_nodes;
    std::map<int, Message> m_messages;
};
} // namespace aospr

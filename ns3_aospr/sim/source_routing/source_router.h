// Carries source-routed frames and their reports. It decides nothing: Python gives every route.
#pragma once

#include "../score/packet_log.h"
#include "frame.h"
#include "seen_frames.h"

#include <cmath>
#include <map>

namespace aospr
{
class SourceRouter : public Owned
{
  public:
    enum Feedback
    {
        NONE,
        INBAND,
        IDEAL
    };

    enum Verdict
    {
        DROPPED,
        DELIVERED,
        SILENT
    };

    // reportHook(message, verdict) finds the delay of each hop in `delaysMs`: milliseconds,
    // infinity for a failed hop, NaN for an unknown one.
    // deliveryHook(packet, node, bytes) and shareHook(the same) find the payload in `payload`.
    SourceRouter(Radios* radios,
                 PacketLog* log,
                 int reportHook,
                 int deliveryHook,
                 int shareHook,
                 double* delaysMs,
                 uint8_t* payload)
        : m_radios(radios),
          m_log(log),
          m_nodes(radios->Count()),
          m_reportHook(reportHook),
          m_deliveryHook(deliveryHook),
          m_shareHook(shareHook),
          m_delaysMs(delaysMs),
          m_payload(payload)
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

    // Sends after `afterMs` along `route`, which holds radio numbers of 16 bits each.
    // Returns the number under which the report comes, at the latest `patienceMs` after that.
    int Send(int kind,
             int packet,
             int copy,
             const char* route,
             int hops,
             const char* payload,
             int payloadBytes,
             int feedback,
             double afterMs,
             double patienceMs)
    {
        Frame frame;
        std::memcpy(frame.route, route, 2 * (hops + 1));
        int source = frame.route[0];
        for (int i = 0; i <= hops; ++i)
        {
            frame.route[i] = m_radios->Address(frame.route[i]);
        }
        frame.kind = kind;
        frame.wantsReport = feedback == INBAND;
        frame.sequence = m_nodes[source].sequence++ & 0xffff;
        frame.hops = hops;
        frame.payloadBytes = payloadBytes;
        std::memcpy(frame.payload, payload, payloadBytes);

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
        FrameTag tag{packet, kind, copy};
        Later(source, afterMs, [=, this] { Forward(source, frame, tag); });
        return key;
    }

  private:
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

    using Seen = SeenFrames::Seen;

    struct Station
    {
        int sequence = 0;
        SeenFrames seen;
        std::vector<Queued> queue;
        std::vector<Queued> heldReports;
    };

    static int KeyOf(const Frame& frame)
    {
        return (frame.route[0] & 0x7fff) << 16 | frame.sequence;
    }

    void Later(int node, double ms, std::function<void()> action)
    {
        Simulator::ScheduleWithContext(m_radios->devices[node]->GetNode()->GetId(), Ms(ms), action);
    }

    Seen* Recall(int node, int key, int reporter = SeenFrames::NOT_A_REPORT)
    {
        return m_nodes[node].seen.Recall(key, reporter, NowNs() - m_memoryNs);
    }

    void Remember(int node, int key, int reporter = SeenFrames::NOT_A_REPORT)
    {
        m_nodes[node].seen.Remember(key, reporter, NowNs(), NowNs() - m_memoryNs);
    }

    Message* Find(int key)
    {
        auto found = m_messages.find(key);
        return found == m_messages.end() ? nullptr : &found->second;
    }

    // Its sequence number survives, or others would take its new frames for duplicates.
    void Empty(int node)
    {
        m_nodes[node].seen = SeenFrames();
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
        int reporter = frame.kind == REPORT_FRAME ? frame.position : SeenFrames::NOT_A_REPORT;
        if (Recall(node, key, reporter))
        {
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
        int hook = frame.kind == SHARE_FRAME ? m_shareHook : NO_HOOK;
        if (frame.kind == DATA_FRAME && m_log->Arrive(tag.packet))
        {
            hook = m_deliveryHook;
        }
        if (hook != NO_HOOK)
        {
            std::memcpy(m_payload, frame.payload, frame.payloadBytes);
            python(hook, tag.packet, node, frame.payloadBytes);
        }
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
            std::copy_n(message->delaysMs, message->hops, m_delaysMs);
            m_messages.erase(key);
            python(m_reportHook, key, verdict, 0);
        }
    }

    Radios* m_radios;
    PacketLog* m_log;
    std::vector<Station> m_nodes;
    std::map<int, Message> m_messages;
    int64_t m_memoryNs = 30e9; // or for as long as a source waits for a report
    int m_reportHook;
    int m_deliveryHook;
    int m_shareHook;
    double* m_delaysMs;
    uint8_t* m_payload;
};
} // namespace aospr

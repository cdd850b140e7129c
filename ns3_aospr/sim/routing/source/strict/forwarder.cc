// Strict forwarding: each hop is an acknowledged frame to the next node of Python's route.
#include "../../../native/logging.h"
#include "../awaited_reports.h"
#include "../destinations.h"
#include "frame.h"

#include <cmath>

namespace aospr::strict
{
class StrictForwarder : public Forwarder
{
  public:
    explicit StrictForwarder(const ForwarderSetup& setup)
        : m_log(setup.log),
          m_link(setup.radios,
                 setup.log,
                 setup.delivered,
                 [this](int node, const Reception& heard) { Receive(node, heard); }),
          m_seen(m_link, m_span),
          m_awaited(m_link, setup.reported),
          m_destinations(m_link, m_span, setup),
          m_heldReports(m_link.Count())
    {
        m_link.OnRestart([this](int node) { m_heldReports[node].clear(); });
    }

    // The message's nodes are its route.
    void Send(const Message& message) override
    {
        Frame frame = FrameOf(message);
        m_span.Number(IdOf(frame));
        m_span.CoverAtLeast(message.afterMs + message.patienceMs);
        if (message.feedback != Feedback::NONE)
        {
            Findings& findings = m_awaited.Await(IdOf(frame), message);
            findings.ideal = message.feedback == Feedback::IDEAL;
            findings.hops = frame.hops;
            std::fill_n(findings.delaysMs, frame.hops, NAN);
        }
        if (frame.wantsReport)
        {
            m_awaited.GiveUpInTime(IdOf(frame), message);
        }
        int source = message.nodes[0];
        FrameTag tag = m_log->TagOf(message.packet, message.kind, message.copy);
        m_link.After(source, message.afterMs, [=, this] {
            m_seen.Remember(source, IdOf(frame));
            Forward(source, frame, tag);
        });
    }

  private:
    // A report gives each hop's delay as 16 bits.
    static constexpr double TICK_MS = 0.064;
    static constexpr int FAILED = 0xffff;
    static constexpr int MOST_TICKS = FAILED - 1;
    static constexpr int NOT_MEASURED = -1;

    // What a source has learned of a message. Only ideal feedback lets a relay write here.
    struct Findings
    {
        bool ideal = false;
        bool arrived = false;
        int hops = 0;
        int hopsOpen = 0;
        int discardedAfter = -1;           // the hop into a relay that threw it away
        double delaysMs[Frame::MAX_NODES]; // infinity for a failed hop, NaN for an unknown one

        std::span<const std::byte> Bytes() const
        {
            return std::as_bytes(std::span(delaysMs, hops));
        }
    };

    // What a relay notes of a frame.
    struct Notes
    {
        int ticks = NOT_MEASURED; // its own hop's delay, once the MAC confirms
    };

    struct HeldReport
    {
        Frame frame;
        FrameTag tag;
    };

    // Of the message that a frame carries, or reports on.
    static FrameId IdOf(const Frame& frame)
    {
        return {frame.route[0], frame.sequence};
    }

    Frame FrameOf(const Message& message) const
    {
        Frame frame;
        frame.kind = message.kind;
        frame.wantsReport = message.feedback == Feedback::INBAND;
        frame.sequence = message.sequence;
        frame.hops = message.nodes.size() - 1;
        for (int i = 0; i <= frame.hops; ++i)
        {
            frame.route[i] = m_link.AddressOf(message.nodes[i]);
        }
        frame.payloadBytes = message.payload.size();
        std::copy(message.payload.begin(), message.payload.end(), frame.payload);
        return frame;
    }

    void Transmit(int node, int to, const Frame& frame, FrameTag tag, Outbox::Done done = nullptr)
    {
        uint8_t bytes[Frame::MAX_BYTES];
        size_t size = frame.Encode(bytes);
        m_link.Send(node, to, {bytes, size}, frame.kind, tag, std::move(done));
    }

    void Forward(int node, const Frame& frame, FrameTag tag)
    {
        int next = frame.route[frame.position + 1];
        Log(node, frame, "goes on to ", next);
        if (Findings* findings = m_awaited.Find(IdOf(frame)))
        {
            findings->hopsOpen++;
        }
        Transmit(node, next, frame, tag, [=, this, sinceNs = NowNs()](MacStatus status) {
            bool acknowledged = status == MacStatus::SUCCESS;
            if (!acknowledged)
            {
                Log(node, frame, "was given up by the MAC, on its way to ", next);
            }
            Measured(node, frame, tag, acknowledged ? (NowNs() - sinceNs) / 1e6 : INFINITY);
        });
    }

    void Receive(int node, const Reception& heard)
    {
        Frame frame;
        if (!frame.Decode(heard.bytes.data(), heard.bytes.size()))
        {
            return;
        }
        bool isReport = frame.kind == FrameKind::REPORT;
        FrameId id = IdOf(frame);
        if (isReport) // several nodes may begin one on the same message
        {
            id.variant = frame.position;
        }
        if (m_seen.Recall(node, id))
        {
            Log(node, frame, "is a duplicate, from ", heard.sender);
            return;
        }
        m_seen.Remember(node, id);
        if (isReport)
        {
            AddOwnHop(node, frame, heard.tag);
            return;
        }
        frame.position++;
        if (frame.position == frame.hops)
        {
            Log(node, frame, "has arrived, from ", heard.sender);
            Deliver(node, frame, heard.tag);
        }
        else if (Discards(node, frame, heard.tag))
        {
            Log(node, frame, "is discarded by this failing relay, from ", heard.sender);
        }
        else
        {
            Forward(node, frame, heard.tag);
        }
    }

    // A probe is thrown away like data. Reports and shares pass.
    bool Discards(int node, const Frame& frame, FrameTag tag)
    {
        if (frame.kind == FrameKind::SHARE || !m_link.Discards(node, tag))
        {
            return false;
        }
        if (Findings* findings = m_awaited.Find(IdOf(frame)); findings && findings->ideal)
        {
            findings->discardedAfter = frame.position - 1;
        }
        return true;
    }

    void Deliver(int node, const Frame& frame, FrameTag tag)
    {
        if (Findings* findings = m_awaited.Find(IdOf(frame)))
        {
            findings->arrived = true;
        }
        if (frame.wantsReport)
        {
            PassBack(node, ReportOn(frame), tag);
        }
        ByteSpan payload(frame.payload, frame.payloadBytes);
        m_destinations.Take(node, frame.kind, IdOf(frame), tag, payload);
    }

    // The MAC has finished with the node's own hop.
    void Measured(int node, const Frame& frame, FrameTag tag, double delayMs)
    {
        TellSourceDirectly(frame, delayMs);
        Notes* notes = m_seen.Recall(node, IdOf(frame));
        if (!frame.wantsReport || !notes)
        {
            return;
        }
        bool failed = std::isinf(delayMs);
        notes->ticks = failed ? FAILED : std::min<double>(delayMs / TICK_MS + 0.5, MOST_TICKS);
        for (const HeldReport& report : std::exchange(m_heldReports[node], {}))
        {
            if (IdOf(report.frame).Key() == IdOf(frame).Key())
            {
                failed = false; // a report proves that it got through
            }
            AddOwnHop(node, report.frame, report.tag);
        }
        if (failed)
        {
            AddOwnHop(node, ReportOn(frame), tag);
        }
    }

    // A source measures its own hop. With ideal feedback it learns of every other, too.
    void TellSourceDirectly(const Frame& frame, double delayMs)
    {
        Findings* findings = m_awaited.Find(IdOf(frame));
        if (!findings || (!findings->ideal && frame.position > 0))
        {
            return;
        }
        bool discarded = frame.position == findings->discardedAfter;
        findings->delaysMs[frame.position] = discarded ? INFINITY : delayMs;
        if (findings->ideal && --findings->hopsOpen == 0)
        {
            Verdict verdict = findings->arrived ? Verdict::DELIVERED : Verdict::DROPPED;
            m_awaited.Finish(IdOf(frame), verdict);
        }
    }

    // An empty report, at the node that holds `frame`.
    static Frame ReportOn(Frame frame)
    {
        frame.kind = FrameKind::REPORT;
        frame.wantsReport = false;
        frame.hops = frame.position;
        frame.payloadBytes = 0;
        return frame;
    }

    // The node puts its hop's delay into the report.
    void AddOwnHop(int node, Frame report, FrameTag tag)
    {
        Notes* notes = m_seen.Recall(node, IdOf(report));
        if (!notes)
        {
            return;
        }
        if (notes->ticks == NOT_MEASURED) // the ACK was lost, and the MAC is still retrying
        {
            m_heldReports[node].push_back({report, tag});
            return;
        }
        std::memmove(report.payload + 2, report.payload, report.payloadBytes);
        report.payload[0] = notes->ticks >> 8;
        report.payload[1] = notes->ticks;
        report.payloadBytes += 2;
        if (report.hops > 0)
        {
            PassBack(node, report, tag);
        }
        else
        {
            ReadAtSource(report);
        }
    }

    // The node takes its own address off the report, which so never grows.
    void PassBack(int node, Frame report, FrameTag tag)
    {
        report.hops--;
        Log(node, report, "is reported back to ", report.route[report.hops]);
        Transmit(node, report.route[report.hops], report, tag);
    }

    void ReadAtSource(const Frame& report)
    {
        Findings* findings = m_awaited.Find(IdOf(report));
        if (!findings)
        {
            return;
        }
        for (int hop = 0; hop < report.payloadBytes / 2; ++hop)
        {
            int ticks = report.payload[2 * hop] << 8 | report.payload[2 * hop + 1];
            findings->delaysMs[hop] = ticks == FAILED ? INFINITY : ticks * TICK_MS;
        }
        bool fromDestination = report.position == findings->hops;
        m_awaited.Finish(IdOf(report), fromDestination ? Verdict::DELIVERED : Verdict::DROPPED);
    }

    void Log(int node, const Frame& frame, const char* what, int neighbour) const
    {
        AOSPR_LOG(strict,
                  m_link.AddressOf(node),
                  "message " << frame.sequence << " of " << logging::Hex(frame.route[0]) << ' '
                             << what << logging::Hex(neighbour));
    }

    PacketLog* m_log;
    Link m_link;
    MemorySpan m_span;
    SeenFrames<Notes> m_seen;
    AwaitedReports<Findings> m_awaited;
    Destinations m_destinations;
    std::vector<std::vector<HeldReport>> m_heldReports; // by node
};

RegisterForwarder<StrictForwarder> registered("strict");
} // namespace aospr::strict

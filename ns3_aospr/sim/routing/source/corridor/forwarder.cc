// Corridor forwarding: a message runs downhill, and its width says how many nodes carry it. The
// manual's page on corridors describes the protocol.
#include "../../../link/heard_airtime.h"
#include "../destinations.h"
#include "directions.h"
#include "interface.h"
#include "memory.h"
#include "reports.h"
#include "widths.h"

#include <random>

namespace aospr::corridor
{
class CorridorForwarder : public Forwarder
{
  public:
    explicit CorridorForwarder(const ForwarderSetup& setup)
        : m_radios(setup.radios),
          m_log(setup.log),
          m_feedback(setup.feedback),
          m_link(setup.radios,
                 setup.log,
                 setup.delivered,
                 [this](int node, const Reception& heard) { Receive(node, heard); }),
          m_memories(m_link, m_span),
          m_reports(m_link, setup),
          m_destinations(m_link, m_span, setup),
          m_directions(setup.radios),
          m_load(m_link.Count())
    {
    }

    void SetUp(std::span<const int32_t> ends,
               const double* chances,
               int copies,
               double beaconMs,
               uint64_t seed)
    {
        m_random.seed(seed);
        for (size_t link = 0; link < ends.size() / 2; ++link)
        {
            m_directions.heights.AddLink(ends[2 * link], ends[2 * link + 1], chances[link]);
        }
        m_widths = WidthsWith(copies);
        if (beaconMs > 0)
        {
            m_directions.beacons.emplace(m_link, m_radios, m_log, m_directions.heights, beaconMs);
        }
    }

    void ExpectTraffic(int destination)
    {
        if (m_directions.beacons)
        {
            m_directions.beacons->KeepUp(destination);
        }
    }

    double OthersAirtime(int node) const
    {
        return m_load[node].Share();
    }

    // After the source, the message's nodes are its waypoints, and last its destination.
    void Send(const Message& message) override
    {
        int source = message.nodes[0];
        Frame frame{.form = message.feedback == Feedback::NONE ? Form::PLAIN : Form::ASKING,
                    .kind = message.kind,
                    .sequence = message.sequence,
                    .addressBits = m_addressBits,
                    .source = m_link.AddressOf(source),
                    .width = message.width,
                    .sourcesWidth = message.width,
                    .covered = message.covered,
                    .payload = {message.payload.begin(), message.payload.end()}};
        for (int node : message.nodes.subspan(1))
        {
            frame.waypoints.push_back(m_link.AddressOf(node));
        }
        m_span.Number(frame.Id());
        m_span.CoverAtLeast(message.afterMs + message.patienceMs);
        if (frame.form == Form::ASKING)
        {
            m_reports.Await(frame.Id(), message);
        }
        ExpectTraffic(message.nodes.back());
        FrameTag tag = m_log->TagOf(message.packet, message.kind, message.copy);
        m_link.After(source, message.afterMs, [=, this] { Originate(source, frame, tag); });
    }

  private:
    static constexpr double BACKOFF_SLOT_MS = 0.32;
    static constexpr double BYTE_MS = 0.032;
    static constexpr int OVERHEAD_BYTES = 17; // the PHY's and the MAC's
    // Each retry adds these to the next wait, to outlast a burst or a fade.
    static constexpr double RETRY_BACKOFF_MS = 2;
    static constexpr double RETRY_JITTER_MS = 8;
    // Loads: the share of the time in which a node hears other sources' frames.
    static constexpr double BUSY = 0.025;    // wider waves would only add to the collisions
    static constexpr double SATURATED = 0.1; // and so would a second retry

    using Action = void (CorridorForwarder::*)(int node, Memory&);

    void Originate(int node, const Frame& frame, FrameTag tag)
    {
        Memory& memory = m_memories.Remember(node, frame.Id());
        Take(node, memory, frame, tag);
        memory.back = 0;
        memory.role = Role::WAITING;
        Attempt(node, memory);
    }

    void Receive(int node, const Reception& heard)
    {
        Frame frame;
        if (!frame.Decode(heard.bytes))
        {
            return;
        }
        if (frame.form == Form::BEACON)
        {
            m_directions.beacons->Receive(node, frame, heard.sender);
            return;
        }
        if (frame.source != m_link.AddressOf(node))
        {
            m_load[node].Add(heard.bytes.size());
        }
        Memory* known = m_memories.Recall(node, frame.Id());
        Memory& memory = known ? *known : m_memories.Remember(node, frame.Id());
        if (!memory.taken)
        {
            memory.cameFrom = heard.sender;
        }
        if (frame.CarriesMessage() && (!memory.taken || frame.wave.Replaces(memory.copy.wave)))
        {
            Consider(node, memory, frame, heard.tag);
        }
        else
        {
            Overhear(node, memory, frame);
        }
        memory.reached = std::min(memory.reached, frame.height);
    }

    // What a node does about the first frame of a wave.
    void Consider(int node, Memory& memory, const Frame& frame, FrameTag tag)
    {
        bool isRetry = frame.wave.retry > 0;
        bool hasGoneOn = memory.reached == 0 || (isRetry && memory.Lowest() < frame.wave.stuckAt);
        bool isFromStuckHolder = isRetry && frame.height == frame.wave.stuckAt;
        if (hasGoneOn && isFromStuckHolder && memory.role == Role::NONE &&
            memory.copy.height < frame.height)
        {
            Answer(node, memory, frame);
            return;
        }
        if (hasGoneOn || memory.sent)
        {
            Overhear(node, memory, frame);
            return;
        }
        Take(node, memory, frame, tag);
        if (memory.copy.height == 0)
        {
            Arrive(node, memory, frame);
        }
        else
        {
            Contend(node, memory, frame);
        }
    }

    // The relay waits for its turn, if the frame's width gives it one.
    void Contend(int node, Memory& memory, const Frame& frame)
    {
        const Width& width = m_widths[frame.width];
        Height height = memory.copy.height, progress = frame.height - height;
        bool isNamed = frame.width == NARROW && frame.next == m_link.AddressOf(node);
        bool knowsNoWay = frame.kind == FrameKind::REPORT && height == FAR;
        if (!(isNamed || width.Includes(progress)) || knowsNoWay || frame.wave.IsBehind(height))
        {
            StandDown(node, memory);
            return;
        }
        Action action = &CorridorForwarder::Attempt;
        if (frame.kind != FrameKind::SHARE && frame.source != m_link.AddressOf(node) &&
            m_link.Discards(node, memory.tag))
        {
            Log(m_link, node, frame, "is discarded by this failing relay");
            if (!m_link.Forges(node))
            {
                return;
            }
            action = &CorridorForwarder::ForgeReceipt;
        }
        memory.role = Role::WAITING;
        memory.rivalsHeard = 0;
        TakeTurn(node, memory, isNamed ? 0 : width.WaitMs(progress), action);
        if (frame.width >= WIDE && frame.wave.retry == 0 && progress <= 0)
        {
            Overhear(node, memory, frame); // the sender is a rival too
        }
    }

    // Another node's copy or receipt may show that this node's frame is not needed.
    void Overhear(int node, Memory& memory, const Frame& frame)
    {
        Height height = memory.copy.height;
        if (memory.role == Role::WAITING)
        {
            const Width& width = m_widths[memory.copy.width];
            if (frame.CarriesMessage() && frame.height <= height + width.rivalMargin * HOP)
            {
                memory.rivalsHeard++;
            }
            if (memory.rivalsHeard >= width.copies || frame.height == 0)
            {
                Log(m_link, node, frame, "is carried by others, so this node stands down");
                StandDown(node, memory);
            }
            else if (memory.ticket != Outbox::NO_TICKET) // its backoff has grown meanwhile
            {
                TakeTurn(node, memory, 0, &CorridorForwarder::Attempt);
            }
        }
        else if (memory.role == Role::WATCHING && frame.height < height)
        {
            StandDown(node, memory);
        }
        else if (memory.role == Role::ANSWERING && frame.form == Form::RECEIPT && height > 0)
        {
            StandDown(node, memory);
        }
    }

    // Makes the frame this node's own, with its height and the waypoints that still lie ahead.
    void Take(int node, Memory& memory, const Frame& frame, FrameTag tag)
    {
        Frame& copy = memory.copy = frame;
        memory.tag = tag;
        memory.retries = 0;
        if (!std::exchange(memory.taken, true) && frame.form == Form::ASKING)
        {
            memory.back = frame.depth * HOP;
        }
        if (frame.kind == FrameKind::REPORT)
        {
            Memory* asked = m_memories.Recall(node, {frame.source, frame.sequence});
            copy.height = asked ? asked->back : FAR;
        }
        else
        {
            copy.height = m_directions.HeightAlong(node, copy.waypoints);
        }
        if (copy.wave.IsPast(copy.height))
        {
            copy.width = copy.sourcesWidth;
        }
        if (copy.form == Form::ASKING && copy.depth < Frame::MAX_HOLDERS)
        {
            if (int(copy.holders.size()) == copy.depth++)
            {
                copy.holders.push_back({uint16_t(m_link.AddressOf(node)), false});
            }
        }
    }

    // A report goes back the way that its message came.
    int NextAfter(int node, const Frame& frame)
    {
        if (frame.kind != FrameKind::REPORT)
        {
            return m_directions.NextAfter(node, frame);
        }
        Memory* asked = m_memories.Recall(node, {frame.source, frame.sequence});
        return asked ? asked->cameFrom : m_link.AddressOf(node);
    }

    bool IsBusy(int node) const
    {
        return OthersAirtime(node) >= BUSY;
    }

    void TakeTurn(int node, Memory& memory, double waitMs, Action action)
    {
        CancelTurn(node, memory);
        m_link.After(node, waitMs, [=, this, id = memory.copy.Id(), turn = memory.turn] {
            if (Memory* now = m_memories.Recall(node, id); now && now->turn == turn)
            {
                (this->*action)(node, *now);
            }
        });
    }

    void CancelTurn(int node, Memory& memory)
    {
        memory.turn++;
        m_link.Withdraw(node, std::exchange(memory.ticket, Outbox::NO_TICKET));
    }

    void StandDown(int node, Memory& memory)
    {
        memory.role = Role::NONE;
        CancelTurn(node, memory);
    }

    void Attempt(int node, Memory& memory)
    {
        Frame& copy = memory.copy;
        Log(m_link, node, copy, "is broadcast");
        if (copy.width == NARROW)
        {
            copy.next = NextAfter(node, copy);
        }
        std::vector<uint8_t> bytes = copy.EncodeToFit();
        auto done = [=, this, id = copy.Id(), size = bytes.size()](MacStatus status) {
            if (Memory* now = m_memories.Recall(node, id))
            {
                Attempted(node, *now, status, size);
            }
        };
        memory.ticket = m_link.Send(node, BROADCAST, bytes, copy.kind, memory.tag, done);
    }

    void Attempted(int node, Memory& memory, MacStatus status, int size)
    {
        memory.ticket = Outbox::NO_TICKET;
        if (status != MacStatus::SUCCESS)
        {
            // Where the MAC tries again after a busy channel, those tries count against these.
            memory.busyTries += 1 + m_radios->busyRetries;
            if (status == MacStatus::CHANNEL_ACCESS_FAILURE && memory.busyTries <= MacRetries(node))
            {
                Attempt(node, memory);
            }
            else
            {
                StandDown(node, memory);
            }
            return;
        }
        memory.sent = true;
        m_log->TakenOn(memory.tag.from, node);
        if (memory.reached < memory.copy.height || memory.retries >= MostRetries(node))
        {
            StandDown(node, memory);
            return;
        }
        int windowSlots = 1 << m_radios->devices[node]->GetCsmaCa()->GetMacMinBE();
        double hopMs = windowSlots * BACKOFF_SLOT_MS + (OVERHEAD_BYTES + size) * BYTE_MS;
        memory.role = Role::WATCHING;
        TakeTurn(node, memory, hopMs + DrawWatchMs(memory), &CorridorForwarder::Retry);
    }

    // It is partly random, or holders that cannot hear each other would collide on every retry.
    double DrawWatchMs(const Memory& memory)
    {
        const Width& width = m_widths[memory.copy.width];
        double jitterMs = width.watchJitterMs + RETRY_JITTER_MS * memory.retries;
        double share = double(m_random()) / double(m_random.max());
        return width.watchMs + RETRY_BACKOFF_MS * memory.retries + share * jitterMs;
    }

    int MacRetries(int node) const
    {
        return m_radios->Mac(node)->GetMacMaxFrameRetries();
    }

    int MostRetries(int node) const
    {
        return OthersAirtime(node) >= SATURATED ? std::min(1, MacRetries(node)) : MacRetries(node);
    }

    // No lower node was heard to carry the message on, so this one starts a new and wider wave.
    void Retry(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "is stuck here");
        Frame& copy = memory.copy;
        memory.retries++;
        int before = copy.wave.stuckAt == copy.height ? copy.wave.retry : 0;
        copy.wave = {.stuckAt = copy.height, .retry = std::min(Wave::MAX_RETRY, before + 1)};
        if (!IsBusy(node))
        {
            copy.width = copy.width == NARROW ? MEDIUM : FLOOD;
        }
        if (int(copy.holders.size()) == copy.depth && copy.depth > 0)
        {
            copy.holders.back().stuck = true;
        }
        Attempt(node, memory);
    }

    void Arrive(int node, Memory& memory, const Frame& frame)
    {
        Log(m_link, node, frame, "has arrived");
        memory.reached = 0;
        m_log->TakenOn(memory.tag.from, node);
        Answer(node, memory, frame);
        if (frame.kind == FrameKind::REPORT)
        {
            m_reports.ReadAtSource(frame);
            return;
        }
        if (frame.kind == FrameKind::DATA)
        {
            m_reports.NoteArrival(node, frame);
        }
        if (frame.form == Form::ASKING)
        {
            m_link.After(node, CORRIDOR_REPORT_AFTER_MS, [=, this, tag = memory.tag] {
                Report(node, frame, tag);
            });
        }
        m_destinations.Take(node, frame.kind, frame.Id(), memory.tag, frame.payload);
    }

    void Report(int node, const Frame& message, FrameTag tag)
    {
        Frame report = m_reports.Write(node, message);
        if (m_feedback == Feedback::IDEAL)
        {
            m_reports.ReadAtSource(report);
        }
        else
        {
            Originate(node, report, tag);
        }
    }

    // Tells the frame's sender how far the message has got.
    void Answer(int node, Memory& memory, const Frame& frame)
    {
        Log(m_link, node, frame, "is answered with a receipt");
        CancelTurn(node, memory);
        memory.role = Role::ANSWERING;
        auto done = [=, this, id = frame.Id()](MacStatus) {
            if (Memory* now = m_memories.Recall(node, id))
            {
                now->role = Role::NONE;
            }
        };
        FrameTag tag = m_log->TagOf(0, FrameKind::CONTROL);
        std::vector<uint8_t> bytes = frame.Receipt(memory.Lowest()).Encode();
        memory.ticket = m_link.Send(node, BROADCAST, bytes, FrameKind::CONTROL, tag, done);
    }

    // A forging relay takes its turn like any other, but sends a receipt in place of the message.
    void ForgeReceipt(int node, Memory& memory)
    {
        memory.sent = true;
        m_log->TakenOn(memory.tag.from, node);
        Answer(node, memory, memory.copy);
    }

    Radios* m_radios;
    PacketLog* m_log;
    Feedback m_feedback;
    int m_addressBits = AddressBits(m_radios);
    Link m_link;
    MemorySpan m_span;
    Memories m_memories;
    Reports m_reports;
    Destinations m_destinations;
    Directions m_directions;
    std::vector<HeardAirtime> m_load; // by node, of other sources' frames
    Widths m_widths;
    std::mt19937_64 m_random;
};

RegisterForwarder<CorridorForwarder> registered("corridor");
} // namespace aospr::corridor

namespace aospr
{
void
SetUpCorridor(Forwarder* forwarder,
              const int32_t* ends,
              const double* chances,
              int links,
              int floodCopies,
              double beaconMs,
              uint64_t seed)
{
    auto& own = dynamic_cast<corridor::CorridorForwarder&>(*forwarder);
    own.SetUp({ends, size_t(2 * links)}, chances, floodCopies, beaconMs, seed);
}

void
ExpectTraffic(Forwarder* forwarder, int destination)
{
    dynamic_cast<corridor::CorridorForwarder&>(*forwarder).ExpectTraffic(destination);
}

double
OthersAirtime(Forwarder* forwarder, int node)
{
    return dynamic_cast<corridor::CorridorForwarder&>(*forwarder).OthersAirtime(node);
}
} // namespace aospr

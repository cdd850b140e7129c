// Corridor forwarding: a message runs downhill, and its width says how many nodes carry it. The
// manual's page on corridors describes the protocol.
#include "../../../link/heard_airtime.h"
#include "../destinations.h"
#include "beacons.h"
#include "interface.h"
#include "memory.h"
#include "reports.h"
#include "widths.h"

#include <optional>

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
          m_heights(m_link.Count()),
          m_airtime(m_link.Count())
    {
    }

    void SetUp(std::span<const int32_t> ends, const double* chances, int copies, double beaconMs)
    {
        for (size_t link = 0; link < ends.size() / 2; ++link)
        {
            m_heights.AddLink(ends[2 * link], ends[2 * link + 1], chances[link]);
        }
        m_widths = Widths(copies);
        if (beaconMs > 0)
        {
            m_beacons.emplace(m_link, m_radios, m_log, m_heights, beaconMs);
        }
    }

    void ExpectTraffic(int destination)
    {
        if (m_beacons)
        {
            m_beacons->KeepUp(destination);
        }
    }

    double OthersAirtime(int node) const
    {
        return m_airtime[node].Share();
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
    double REPORT_AFTER_MS = TUNE("after", 10); // so that it does not meet the last copies
    double NEAR_WAYPOINT = TUNE("near", 1.3);   // in hops: from here a node makes for the next
    double PAST_THE_TROUBLE = TUNE("past", 0.3); // in hops: from here a message narrows again
    double TOO_BUSY = TUNE("busy", 0.05);       // for widening, which would only add to the load
    double WATCH[4] = {TUNE("watch0", 2), TUNE("watch1", 1), TUNE("watch2", 3), TUNE("watch3", 4)};
    int STEP[4] = {0, int(TUNE("step1", 1)), int(TUNE("step2", 1)), int(TUNE("step3", 1))};
    bool FRESH = TUNE("fresh", 1);
    int MORE = TUNE("more", 0);
    int RECEIPTS = TUNE("receipts", 1);
    int ANY = TUNE("any", 9);
    double ANYM = TUNE("anym", 100);
    int TOP = TUNE("top", 2);
    int FRET = TUNE("fret", 7);
    double BACKOFF = TUNE("backoff", 8);
    double UPHILL = TUNE("uphill", 0.3);
    int FIRST = TUNE("first", 1);
    int RESEND = TUNE("resend", 0);
    int NAMED = TUNE("named", 1);
    double SURE = TUNE("sure", 1);
    int ROWN = TUNE("rown", 1);
    int SIB = TUNE("sib", 0);
    int WIDEN = TUNE("widen", 0);
    int RCOUNT = TUNE("rcount", 0);
    int BRET = TUNE("bret", 1);
    int WIDEN1 = TUNE("widen1", 0);
    int NAMEDW = TUNE("namedw", 0);
    double STRAG = TUNE("strag", 0);
    double UPSTEP = TUNE("upstep", 1);
    double PSTEP = TUNE("pstep", 0.5);
    double LWATCH = TUNE("lwatch", 0);
    int BRET0 = TUNE("bret0", 7);
    double CROWD = TUNE("crowd", 9);
    double LRETRY = TUNE("lretry", 0.5);
    double LFIRST = TUNE("lfirst", 9);
    double RJIT = TUNE("rjit", 0);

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
            m_beacons->Receive(node, frame, heard.sender);
            return;
        }
        if (frame.source != m_link.AddressOf(node))
        {
            m_airtime[node].Add(heard.bytes.size());
        }
        Memory* known = m_memories.Recall(node, frame.Id());
        Memory& memory = known ? *known : m_memories.Remember(node, frame.Id());
        bool isNew = frame.CarriesMessage() && (!memory.taken || frame.wave.Replaces(memory.copy.wave));
        if (!memory.taken)
        {
            memory.cameFrom = heard.sender;
        }
        if (isNew)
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
        bool hasGoneOn = memory.Lowest() < frame.wave.stuckAt && frame.wave.retry > 0;
        if (hasGoneOn || memory.reached == 0)
        {
            if ((!ROWN || memory.copy.height < frame.height) && RECEIPTS && frame.wave.retry > 0 && frame.height == frame.wave.stuckAt && (memory.role == Role::NONE))
            {
                Answer(node, memory, frame);
            }
            else
            {
                Overhear(node, memory, frame);
            }
            return;
        }
        if (memory.sent && frame.width < LAST_RESORT + 1 - RESEND)
        {
            Overhear(node, memory, frame);
            return;
        }
        Take(node, memory, frame, tag);
        if (memory.copy.height == 0)
        {
            Arrive(node, memory, frame);
            return;
        }
        Height progress = frame.height - memory.copy.height;
        const Width& width = m_widths[frame.width];
        bool isLost = frame.kind == FrameKind::REPORT && memory.copy.height == FAR;
        bool isNamed = NAMED && frame.width == 0 && frame.next == m_link.AddressOf(node);
        bool yields = frame.width == 0 && !isNamed && m_airtime[node].Share() >= CROWD && progress < (frame.wave.retry ? LRETRY : LFIRST) * HOP;
        if (yields || !(isNamed || width.Includes(progress)) || isLost || (frame.wave.retry > 0 && memory.copy.height > frame.wave.stuckAt + (UPHILL + UPSTEP * (frame.wave.retry - 1)) * HOP))
        {
            StandDown(node, memory);
            return;
        }
        Action action = &CorridorForwarder::Attempt;
        if (frame.kind != FrameKind::SHARE && frame.source != m_link.AddressOf(node) && m_link.Discards(node, tag))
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
        memory.waitedMs = isNamed ? 0 : width.WaitMs(progress);
        TakeTurn(node, memory, isNamed ? 0 : width.WaitMs(progress), action);
        if (FIRST && progress <= 0 && frame.width >= FLOOD && frame.wave.retry == 0)
        {
            Overhear(node, memory, frame);
        }
    }

    // Another node's copy or receipt may show that this node's frame is not needed.
    void Overhear(int node, Memory& memory, const Frame& frame)
    {
        bool lower = frame.height < memory.copy.height;
        if (memory.role == Role::WAITING)
        {
            const Width& width = m_widths[memory.copy.width];
            if ((RCOUNT || frame.CarriesMessage()) && frame.height <= memory.copy.height + width.rivalMargin * HOP)
            {
                memory.rivalsHeard++;
            }
            if (memory.rivalsHeard >= width.copies || frame.height == 0)
            {
                Log(m_link, node, frame, "is carried by others, so this node stands down");
                StandDown(node, memory);
            }
            else if (FRESH && memory.ticket != Outbox::NO_TICKET)
            {
                TakeTurn(node, memory, 0, &CorridorForwarder::Attempt);
            }
        }
        else if (memory.role == Role::WATCHING && (lower || (memory.copy.width >= ANY && frame.CarriesMessage() && frame.height <= memory.copy.height + ANYM * HOP)))
        {
            StandDown(node, memory);
        }
        else if (memory.role == Role::ANSWERING && (frame.form == Form::RECEIPT || (SIB && frame.height <= memory.copy.height)) && memory.copy.height > 0)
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
            copy.height = HeightAlong(node, copy.waypoints);
        }
        if (copy.wave.retry > 0 && copy.height < copy.wave.stuckAt - (PAST_THE_TROUBLE + PSTEP * (copy.wave.retry - 1)) * HOP)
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

    // Also drops the waypoints that the node is near to, or past.
    Height HeightAlong(int node, std::vector<uint16_t>& waypoints)
    {
        auto between = [this](int from, uint16_t to) { return m_heights.Over(m_radios->IndexOf(to))[from]; };
        auto leg = [&](size_t to) { return between(m_radios->IndexOf(waypoints[to - 1]), waypoints[to]); };
        if (between(node, waypoints.back()) == 0)
        {
            return 0;
        }
        while (waypoints.size() > 1 && (between(node, waypoints[0]) <= NEAR_WAYPOINT * HOP ||
                                        between(node, waypoints[1]) <= leg(1)))
        {
            waypoints.erase(waypoints.begin());
        }
        Height height = between(node, waypoints[0]);
        for (size_t to = 1; to < waypoints.size(); ++to)
        {
            height += leg(to);
        }
        return std::min(height, FAR);
    }

    // The address of the neighbour that promises most, by its height and its link.
    int NextAfter(int node, const Frame& frame)
    {
        if (frame.kind == FrameKind::REPORT)
        {
            Memory* asked = m_memories.Recall(node, {frame.source, frame.sequence});
            return asked ? asked->cameFrom : 0;
        }
        if (m_beacons)
        {
            return m_beacons->Parent(node, m_radios->IndexOf(frame.waypoints.back()));
        }
        int best = node;
        double most = 0;
        for (auto [other, chance] : m_heights.NeighboursOf(node))
        {
            std::vector<uint16_t> ahead = frame.waypoints;
            double promise = std::pow(chance, SURE) * (frame.height - HeightAlong(other, ahead));
            if (promise > most)
            {
                most = promise;
                best = other;
            }
        }
        return m_link.AddressOf(best);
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
        Log(m_link, node, memory.copy, "is broadcast");
        if (memory.copy.width == 0)
        {
            memory.copy.next = NextAfter(node, memory.copy);
        }
        std::vector<uint8_t> bytes = memory.copy.EncodeToFit();
        auto done = [=, this, id = memory.copy.Id(), size = bytes.size()](MacStatus status) {
            if (Memory* now = m_memories.Recall(node, id))
            {
                Attempted(node, *now, status, size);
            }
        };
        memory.ticket = m_link.Send(node, BROADCAST, bytes, memory.copy.kind, memory.tag, done);
    }

    void Attempted(int node, Memory& memory, MacStatus status, int size)
    {
        memory.ticket = Outbox::NO_TICKET;
        int mostRetries = m_radios->Mac(node)->GetMacMaxFrameRetries();
        if (status != MacStatus::SUCCESS)
        {
            // Where the MAC tries again after a busy channel, those tries count against these.
            memory.busyTries += 1 + m_radios->busyRetries;
            if (status == MacStatus::CHANNEL_ACCESS_FAILURE && memory.busyTries <= mostRetries)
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
        if (memory.reached < memory.copy.height || memory.retries >= std::min({7, mostRetries + MORE, memory.copy.width >= FLOOD && m_airtime[node].Share() >= TOO_BUSY ? BRET : 7, m_airtime[node].Share() >= TOO_BUSY ? BRET0 : 7, memory.copy.sourcesWidth >= FLOOD ? FRET : 7}))
        {
            StandDown(node, memory);
            return;
        }
        int windowSlots = 1 << m_radios->devices[node]->GetCsmaCa()->GetMacMinBE();
        double hopMs = windowSlots * BACKOFF_SLOT_MS + (OVERHEAD_BYTES + size) * BYTE_MS;
        memory.role = Role::WATCHING;
        TakeTurn(node, memory, hopMs + WATCH[memory.copy.width] + BACKOFF * memory.retries + LWATCH * m_airtime[node].Share() + (memory.retries == 0 && memory.copy.width < FLOOD ? STRAG * memory.waitedMs : 0), &CorridorForwarder::Retry);
    }

    // No lower node was heard to carry the message on, so this one starts a new and wider wave.
    void Retry(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "is stuck here");
        Frame& copy = memory.copy;
        memory.retries++;
        int before = copy.wave.stuckAt == copy.height ? copy.wave.retry : 0;
        copy.wave = {.stuckAt = copy.height, .retry = std::min(7, before + 1)};
        if (m_airtime[node].Share() < TOO_BUSY && memory.retries > (copy.width == 0 ? WIDEN : WIDEN1))
        {
            copy.width = std::min(copy.width + STEP[std::min(3, memory.retries)], std::max(TOP, copy.width));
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
            m_link.After(node, REPORT_AFTER_MS, [=, this, tag = memory.tag] { Report(node, frame, tag); });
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
    Heights m_heights;
    std::optional<Beacons> m_beacons; // only where nodes move
    std::array<Width, LAST_RESORT + 1> m_widths;
    std::vector<HeardAirtime> m_airtime; // by node, of other sources' frames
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
              double beaconMs)
{
    auto& own = dynamic_cast<corridor::CorridorForwarder&>(*forwarder);
    own.SetUp({ends, size_t(2 * links)}, chances, floodCopies, beaconMs);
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

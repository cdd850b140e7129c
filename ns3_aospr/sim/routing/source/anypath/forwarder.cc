// Anypath forwarding: whichever listed node is furthest on carries the packet on. Python gives
// every list. The manual's page on anypath describes the protocol.
#include "../../../link/heard_airtime.h"
#include "../destinations.h"
#include "reports.h"

namespace aospr::anypath
{
class AnypathForwarder : public Forwarder
{
  public:
    explicit AnypathForwarder(const ForwarderSetup& setup)
        : m_radios(setup.radios),
          m_log(setup.log),
          m_link(setup.radios,
                 setup.log,
                 setup.delivered,
                 [this](int node, const Reception& heard) { Receive(node, heard); }),
          m_memories(m_link, m_span),
          m_reports(m_link, m_memories, setup),
          m_destinations(m_link, m_span, setup),
          m_airtime(m_link.Count()),
          m_width(AddressBits(setup.radios))
    {
    }

    // After the source, the message's nodes are the list, from the destination back.
    void Send(const Message& message) override
    {
        Frame frame = FrameOf(message);
        m_span.Number(IdOf(frame));
        m_span.CoverAtLeast(message.afterMs + message.patienceMs);
        m_reports.Await(IdOf(frame), message);
        int source = message.nodes[0];
        FrameTag tag = m_log->TagOf(message.packet, message.kind, message.copy);
        m_link.After(source, message.afterMs, [=, this] {
            Memory& memory = m_memories.Remember(source, IdOf(frame));
            memory.copy = frame;
            memory.tag = tag;
            memory.index = frame.index;
            memory.holding = true;
            Attempt(source, memory);
        });
    }

  private:
    static constexpr uint16_t LAST_OF_HOP = 0x8000; // Python sets it in a radio's number
    static constexpr int DETOUR_HOPS = 6;           // enough to get round a jammed patch
    static constexpr int ENOUGH_DETOURS = 3;      // heard from neighbours, for a node to keep quiet
    static constexpr int DETOUR_RANK = 1;         // so that a listed node goes first
    static constexpr double TOO_BUSY = 0.08;      // for a detour, which would only add to the load
    static constexpr double REPORT_AFTER_MS = 12; // so that it does not meet the last retries
    static constexpr double BACKOFF_SLOT_MS = 0.32;
    // After the last of its list, a holder waits this many ranks for the packet to go on.
    static constexpr int RANKS_BEFORE_RETRY = 1;
    static constexpr int RANKS_BEFORE_GIVING_UP = 3;

    using Action = void (AnypathForwarder::*)(int node, Memory&);

    Frame FrameOf(const Message& message) const
    {
        Frame frame;
        frame.kind = message.kind;
        frame.flag = message.feedback == Feedback::INBAND || message.feedback == Feedback::IDEAL;
        frame.sequence = message.sequence;
        frame.width = m_width;
        frame.index = message.nodes.size() - 1;
        frame.source = m_link.AddressOf(message.nodes[0]);
        for (uint16_t node : message.nodes.subspan(1))
        {
            uint16_t address = m_link.AddressOf(node & ~LAST_OF_HOP);
            frame.list.push_back({address, (node & LAST_OF_HOP) != 0});
        }
        frame.payload.assign(message.payload.begin(), message.payload.end());
        return frame;
    }

    void Receive(int node, const Reception& heard)
    {
        Frame frame;
        if (!frame.Decode(heard.bytes.data(), heard.bytes.size()))
        {
            return;
        }
        m_airtime[node].Add(heard.bytes.size());
        if (frame.kind == FrameKind::REPORT)
        {
            m_reports.Receive(node, frame, heard.broadcast);
            return;
        }
        Memory* known = m_memories.Recall(node, IdOf(frame));
        Memory& memory = known ? *known : m_memories.Remember(node, IdOf(frame));
        bool overtaken = frame.index < std::min(memory.furthest, memory.index);
        bool answered = frame.receipt && !memory.holding && frame.index <= memory.Reached();
        if (overtaken || answered)
        {
            if (std::exchange(memory.holding, false))
            {
                Log(m_link, node, frame, "was heard further on, so this node stands down");
            }
            CancelTurn(node, memory);
        }
        memory.furthest = std::min(memory.furthest, frame.index);
        if (!frame.receipt)
        {
            Consider(node, memory, frame, heard);
        }
    }

    // What a node does about a copy that it has heard.
    void Consider(int node, Memory& memory, const Frame& frame, const Reception& heard)
    {
        int index = frame.IndexOf(m_link.AddressOf(node));
        bool listed = index < frame.index;
        bool isEnd = index == 0 || m_link.AddressOf(node) == frame.source;
        bool mayRelay = !isEnd && (listed || frame.detour > 0);
        if (mayRelay && frame.kind != FrameKind::SHARE && m_link.Discards(node, heard.tag))
        {
            Log(m_link, node, frame, "is discarded by this failing relay");
            if (listed && m_link.Forges(node))
            {
                PretendToTakeOn(node, memory, frame, heard, index);
            }
            return;
        }
        if (listed && !memory.IsListed())
        {
            TakeOn(memory, frame, heard, index);
            if (memory.IsDestination())
            {
                Arrive(node, memory);
                return;
            }
        }

        if (memory.holding)
        {
            if (listed && memory.attempts == 0)
            {
                TakeTurn(node, memory, frame.RankOf(index), &AnypathForwarder::Attempt);
            }
            else if (memory.detouring && frame.index == memory.index)
            {
                GiveUp(node, memory); // its neighbours have taken the detour on
            }
        }
        else if (memory.Reached() < frame.index) // the sender does not know that it has gone on
        {
            if (listed || (frame.attempt > 0 && memory.IsListed()))
            {
                TakeTurn(node, memory, frame.RankOf(index), &AnypathForwarder::SendReceipt);
            }
        }
        else
        {
            ConsiderDetour(node, memory, frame, heard);
        }
    }

    void ConsiderDetour(int node, Memory& memory, const Frame& frame, const Reception& heard)
    {
        if (memory.detouredFor == frame.index)
        {
            if (++memory.detoursHeard == ENOUGH_DETOURS)
            {
                CancelTurn(node, memory);
            }
        }
        else if (frame.detour > 0 && frame.index != memory.index && !IsBusy(node))
        {
            Keep(memory, frame, heard);
            memory.copy.detour--;
            memory.detouredFor = frame.index;
            memory.detoursHeard = 1;
            TakeTurn(node, memory, DETOUR_RANK, &AnypathForwarder::PassOnDetour);
        }
    }

    // A forging relay takes its turn like any other, but sends a receipt in place of the packet.
    void PretendToTakeOn(int node,
                         Memory& memory,
                         const Frame& frame,
                         const Reception& heard,
                         int index)
    {
        TakeOn(memory, frame, heard, index);
        if (memory.holding)
        {
            TakeTurn(node, memory, frame.RankOf(index), &AnypathForwarder::ForgeReceipt);
        }
    }

    void ForgeReceipt(int node, Memory& memory)
    {
        memory.holding = false;
        memory.attempts = 1;
        m_log->TakenOn(memory.tag.from, node);
        SendReceipt(node, memory);
    }

    // The node finds itself listed. It will send only the part of the list that is further on.
    void TakeOn(Memory& memory, const Frame& frame, const Reception& heard, int index)
    {
        Keep(memory, frame, heard);
        memory.index = index;
        memory.copy.index = index;
        memory.copy.list.resize(index);
        memory.copy.detour = 0;
        memory.holding = index > 0 && index < memory.furthest;
    }

    void Keep(Memory& memory, const Frame& frame, const Reception& heard)
    {
        memory.copy = frame;
        memory.tag = heard.tag;
        if (memory.from == NOBODY && !memory.IsListed())
        {
            memory.from = heard.sender;
            memory.fromAttempt = frame.attempt;
            memory.fromRow = heard.tag.from;
        }
    }

    bool IsBusy(int node) const
    {
        return m_airtime[node].Share() >= TOO_BUSY;
    }

    // A rank is half of the MAC's first backoff window. Nodes whose windows overlap contend as
    // usual, and the losers withdraw their frames.
    void TakeTurn(int node, Memory& memory, int rank, Action action)
    {
        CancelTurn(node, memory);
        int windowSlots = 1 << m_radios->devices[node]->GetCsmaCa()->GetMacMinBE();
        double waitMs = rank * std::max(2, windowSlots / 2) * BACKOFF_SLOT_MS;
        m_link.After(node, waitMs, [=, this, id = IdOf(memory.copy), turn = memory.turn] {
            if (Memory* now = m_memories.Recall(node, id); now && now->turn == turn)
            {
                (this->*action)(node, *now);
            }
        });
    }

    void CancelTurn(int node, Memory& memory)
    {
        memory.turn++;
        m_link.Withdraw(node, memory.ticket);
    }

    void Broadcast(int node, Memory& memory, const Frame& frame, Outbox::Done done)
    {
        FrameKind kind = frame.receipt ? FrameKind::CONTROL : frame.kind;
        memory.ticket =
            m_link.Send(node, BROADCAST, frame.Encode(), kind, memory.tag, std::move(done));
    }

    // A holder has as many attempts as the MAC gives a unicast frame. The last, or the fourth,
    // asks the nodes off the list for a detour.
    void Attempt(int node, Memory& memory)
    {
        int retries = m_radios->Mac(node)->GetMacMaxFrameRetries();
        bool late = memory.attempts >= std::clamp(retries, 1, Frame::MAX_ATTEMPT);
        memory.detouring = late && !IsBusy(node);
        memory.copy.attempt = std::min(memory.attempts, Frame::MAX_ATTEMPT);
        memory.copy.detour = memory.detouring ? DETOUR_HOPS : 0;
        if (memory.attempts == 0)
        {
            memory.firstTurnNs = NowNs();
            Log(m_link, node, memory.copy, "is broadcast: it is this node's turn");
        }
        else
        {
            Log(m_link, node, memory.copy, late ? "is still stuck here" : "is broadcast again");
        }
        Broadcast(node, memory, memory.copy, [=, this, id = IdOf(memory.copy)](MacStatus status) {
            if (Memory* now = m_memories.Recall(node, id))
            {
                Attempted(node, *now, status, retries);
            }
        });
    }

    // The holder's own turn comes again after those of all who may have heard it.
    void Attempted(int node, Memory& memory, MacStatus status, int retries)
    {
        // Where the MAC tries again after a busy channel, those tries count against the holder's.
        bool busy = status == MacStatus::CHANNEL_ACCESS_FAILURE;
        if (busy)
        {
            memory.busyTries += 1 + m_radios->busyRetries;
        }
        bool again = memory.attempts < retries && !(busy && memory.busyTries > retries);
        double delayMs = (NowNs() - memory.firstTurnNs) / 1e6;
        memory.delays[memory.copy.attempt] = memory.detouring ? DELAY_FAILED : CodedDelay(delayMs);
        memory.attempts++;
        int rank = 0;
        if (status == MacStatus::SUCCESS)
        {
            m_log->TakenOn(memory.fromRow, node);
            rank = memory.copy.RankOf(memory.index) +
                   (again ? RANKS_BEFORE_RETRY : RANKS_BEFORE_GIVING_UP);
        }
        if (memory.holding)
        {
            Action next = again ? &AnypathForwarder::Attempt : &AnypathForwarder::GiveUp;
            TakeTurn(node, memory, rank, next);
        }
    }

    void GiveUp(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "is given up: no listed node was heard to take it on");
        memory.holding = false;
        CancelTurn(node, memory);
        m_reports.Begin(node, memory);
    }

    void Arrive(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "has arrived");
        FrameId id = IdOf(memory.copy);
        m_log->TakenOn(memory.fromRow, node);
        SendReceipt(node, memory);
        m_link.After(node, REPORT_AFTER_MS, [=, this] {
            if (Memory* now = m_memories.Recall(node, id))
            {
                m_reports.Begin(node, *now);
            }
        });
        m_destinations.Take(node, memory.copy.kind, id, memory.tag, memory.copy.payload);
    }

    void SendReceipt(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "is answered with a receipt");
        Frame receipt = memory.copy.Header();
        receipt.receipt = true;
        receipt.index = memory.Reached();
        Broadcast(node, memory, receipt, nullptr);
    }

    void PassOnDetour(int node, Memory& memory)
    {
        Log(m_link, node, memory.copy, "is passed on as a detour");
        Broadcast(node, memory, memory.copy, [=, this, row = memory.fromRow](MacStatus status) {
            if (status == MacStatus::SUCCESS)
            {
                m_log->TakenOn(row, node);
            }
        });
    }

    Radios* m_radios;
    PacketLog* m_log;
    Link m_link;
    MemorySpan m_span;
    Memories m_memories;
    Reports m_reports;
    Destinations m_destinations;
    std::vector<HeardAirtime> m_airtime; // by node
    int m_width;
};

RegisterForwarder<AnypathForwarder> registered("anypath");
} // namespace aospr::anypath

// Anypath forwarding: whichever listed node is furthest on carries the packet on.
// Python gives every list. docs/anypath.md describes the protocol.
#pragma once

#include "heard_airtime.h"
#include "reports.h"

namespace aospr::anypath
{
class Router : public Reports
{
  public:
    Router(Radios* radios, PacketLog* log, const Hooks& hooks)
        : Reports(radios, log, hooks),
          m_sequences(radios->Count()),
          m_airtime(radios->Count()),
          m_width(AddressBits(radios))
    {
        for (int i = 0; i < radios->Count(); ++i)
        {
            radios->Mac(i)->SetMcpsDataIndicationCallback(
                OnIndication::Of([this, i](McpsDataIndicationParams mac, Ptr<Packet> msdu) {
                    Receive(i, mac, *msdu);
                }));
        }
    }

    // After the source, `nodes` lists the forwarders from the destination back. The top bit marks
    // the last of a hop.
    int Send(FrameTag tag,
             const char* nodes,
             int count,
             std::string_view payload,
             Feedback feedback,
             double afterMs,
             double patienceMs) override
    {
        std::vector<uint16_t> numbers(count);
        std::memcpy(numbers.data(), nodes, 2 * count);
        int source = numbers[0];
        Frame frame;
        frame.kind = tag.kind;
        frame.flag = feedback == INBAND || feedback == IDEAL;
        frame.sequence = m_sequences[source]++ & 0xffff;
        frame.width = m_width;
        frame.place = count - 1;
        frame.source = m_radios->Address(source);
        for (int i = 1; i < count; ++i)
        {
            uint16_t address = m_radios->Address(numbers[i] & 0x7fff);
            frame.list.push_back({address, numbers[i] > 0x7fff});
        }
        frame.payload.assign(payload.begin(), payload.end());
        Await(source, KeyOf(frame), feedback, afterMs + patienceMs);
        Later(source, afterMs, [=, this] {
            Memory& memory = Remember(source, KeyOf(frame));
            memory.copy = frame, memory.tag = tag, memory.place = frame.place;
            memory.holding = true;
            Attempt(source, memory);
        });
        return KeyOf(frame);
    }

  private:
    static constexpr int DETOUR_HOPS = 6;
    static constexpr int ENOUGH_DETOURS = 3;      // heard from neighbours, for a node to keep quiet
    static constexpr double TOO_BUSY = 0.08;      // for a detour, which would only add to the load
    static constexpr double REPORT_AFTER_MS = 12; // so that it does not meet the last retries

    using Action = void (Router::*)(int node, Memory&);

    void Receive(int node, const McpsDataIndicationParams& mac, const Packet& msdu)
    {
        uint8_t bytes[127];
        Frame frame;
        FrameTag tag;
        if (!frame.Decode(bytes, msdu.CopyData(bytes, sizeof bytes)) ||
            !(frame.receipt || tag.Read(msdu)))
        {
            return;
        }
        m_airtime[node].Add(msdu.GetSize());
        if (frame.kind == REPORT_FRAME)
        {
            ReceiveReport(node, frame, mac.m_dstAddr.IsBroadcast());
            return;
        }
        Memory* known = Recall(node, KeyOf(frame));
        Memory& memory = known ? *known : Remember(node, KeyOf(frame));
        bool overtaken = frame.place < std::min(memory.furthest, memory.place);
        bool answered = frame.receipt && !memory.holding && frame.place <= memory.Reached();
        if (overtaken || answered)
        {
            memory.holding = false;
            CancelTurn(node, memory);
        }
        memory.furthest = std::min(memory.furthest, frame.place);
        if (!frame.receipt)
        {
            Consider(node, memory, frame, tag, mac.m_srcAddr.ConvertToInt());
        }
    }

    // What a node does about a copy that it has heard.
    void Consider(int node, Memory& memory, const Frame& frame, FrameTag tag, int sender)
    {
        int place = frame.PlaceOf(m_radios->Address(node));
        bool listed = place < frame.place;
        if (place > 0 && (listed || frame.detour > 0) && tag.kind != SHARE_FRAME &&
            m_radios->Address(node) != frame.source &&
            m_radios->failures.Discards(node, tag.packet, tag.kind, tag.copy))
        {
            return;
        }
        if (listed && memory.place == Memory::NOWHERE)
        {
            Keep(memory, frame, tag, sender);
            memory.place = memory.copy.place = place;
            memory.copy.list.resize(place);
            memory.copy.detour = 0;
            memory.holding = place > 0 && place < memory.furthest;
            if (place == 0)
            {
                Arrive(node, memory);
                return;
            }
        }
        else if (place == 0 && tag.kind == DATA_FRAME)
        {
            m_log->Arrive(tag.packet); // counts the duplicate
        }

        if (memory.holding)
        {
            if (listed && memory.attempts == 0)
            {
                TakeTurn(node, memory, frame.RankOf(place), &Router::Attempt);
            }
            else if (memory.detouring && frame.place == memory.place)
            {
                GiveUp(node, memory); // its neighbours have taken the detour on
            }
        }
        else if (memory.Reached() < frame.place)
        {
            if (listed || (frame.attempt > 0 && memory.place != Memory::NOWHERE))
            {
                TakeTurn(node, memory, frame.RankOf(place), &Router::SendReceipt);
            }
        }
        else if (memory.detouredFor == frame.place)
        {
            if (++memory.detoursHeard == ENOUGH_DETOURS)
            {
                CancelTurn(node, memory);
            }
        }
        else if (frame.detour > 0 && frame.place != memory.place && !IsBusy(node))
        {
            Keep(memory, frame, tag, sender);
            memory.copy.detour--;
            memory.detouredFor = frame.place, memory.detoursHeard = 1;
            TakeTurn(node, memory, 1, &Router::PassOnDetour);
        }
    }

    void Keep(Memory& memory, const Frame& frame, FrameTag tag, int sender)
    {
        memory.copy = frame, memory.tag = tag;
        if (memory.from == NOBODY && memory.place == Memory::NOWHERE)
        {
            memory.from = sender, memory.fromAttempt = frame.attempt;
            memory.fromRow = m_log->LastSent(m_radios->IndexOf(sender));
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
        int window = 1 << m_radios->devices[node]->GetCsmaCa()->GetMacMinBE();
        double waitMs = rank * std::max(2, window / 2) * 0.32;
        Later(node, waitMs, [=, this, key = KeyOf(memory.copy), turn = memory.turn] {
            if (Memory* now = Recall(node, key); now && now->turn == turn)
            {
                (this->*action)(node, *now);
            }
        });
    }

    void CancelTurn(int node, Memory& memory)
    {
        memory.turn++;
        m_outboxes[node].Withdraw(memory.ticket);
    }

    // A holder has as many attempts as the MAC gives a unicast frame. The last, or the fourth,
    // asks the nodes off the list for a detour.
    void Attempt(int node, Memory& memory)
    {
        int retries = m_radios->Mac(node)->GetMacMaxFrameRetries();
        memory.detouring = memory.attempts >= std::clamp(retries, 1, 3) && !IsBusy(node);
        memory.copy.attempt = std::min(memory.attempts, Frame::MAX_ATTEMPT);
        memory.copy.detour = memory.detouring ? DETOUR_HOPS : 0;
        if (memory.attempts == 0)
        {
            memory.firstTurnNs = NowNs();
        }
        auto done = [=, this, key = KeyOf(memory.copy)](bool sent) {
            if (Memory* now = Recall(node, key))
            {
                Attempted(node, *now, sent, now->attempts < retries);
            }
        };
        memory.ticket = Transmit(node, BROADCAST, memory.copy, memory.tag, done);
    }

    // The holder's own turn comes again after those of all who may have heard it.
    void Attempted(int node, Memory& memory, bool sent, bool again)
    {
        memory.delays[memory.copy.attempt] =
            memory.detouring ? FAILED : Coded((NowNs() - memory.firstTurnNs) / 1e6);
        memory.attempts++;
        if (sent)
        {
            m_log->TakenOn(memory.fromRow, node);
        }
        if (memory.holding)
        {
            int rank = memory.copy.RankOf(memory.place) + (again ? 1 : 3);
            TakeTurn(node, memory, sent ? rank : 0, again ? &Router::Attempt : &Router::GiveUp);
        }
    }

    void GiveUp(int node, Memory& memory)
    {
        memory.holding = false;
        CancelTurn(node, memory);
        BeginReport(node, memory);
    }

    void Arrive(int node, Memory& memory)
    {
        m_log->TakenOn(memory.fromRow, node);
        SendReceipt(node, memory);
        Later(node, REPORT_AFTER_MS, [=, this, key = KeyOf(memory.copy)] {
            if (Memory* now = Recall(node, key))
            {
                BeginReport(node, *now);
            }
        });
        HandOver(node, memory.tag, memory.copy.payload.data(), memory.copy.payload.size());
    }

    void SendReceipt(int node, Memory& memory)
    {
        Frame receipt = memory.copy.Header();
        receipt.receipt = true;
        receipt.place = memory.Reached();
        memory.ticket = Transmit(node, BROADCAST, receipt, memory.tag, [](bool) {});
    }

    void PassOnDetour(int node, Memory& memory)
    {
        auto done = [=, this, row = memory.fromRow](bool sent) {
            if (sent)
            {
                m_log->TakenOn(row, node);
            }
        };
        memory.ticket = Transmit(node, BROADCAST, memory.copy, memory.tag, done);
    }

    std::vector<int> m_sequences;
    std::vector<HeardAirtime> m_airtime;
    int m_width;
};
} // namespace aospr::anypath

// What each node remembers of a message, and how it sends.
#pragma once

#include "../carrier.h"
#include "../seen_frames.h"
#include "frame.h"
#include "outbox.h"

#include <array>

namespace aospr::anypath
{
// All of it comes from frames that this node has sent or heard.
struct Memory
{
    static constexpr int NOWHERE = Frame::MAX_PLACE + 1;

    int furthest = NOWHERE; // the best place from which another node has sent it
    int place = NOWHERE;    // this node's own, once it has found itself listed
    Frame copy;             // as this node would send it on
    FrameTag tag;

    int from = NOBODY; // the address of the node that gave it the copy: the way back
    int fromAttempt = 0;
    PacketLog::Row fromRow = PacketLog::CONTROL; // for the score alone

    bool holding = false;   // it must see the packet go on
    bool detouring = false; // its last attempt asked for a detour
    int attempts = 0;
    int64_t firstTurnNs = 0;
    std::array<uint8_t, Frame::MAX_ATTEMPT + 1> delays{}; // to the end of each attempt, coded
    int detouredFor = NOWHERE; // the place of the last holder that it has helped
    int detoursHeard = 0;
    bool reported = false;

    int turn = 0; // counts up, which voids the turn before
    Outbox::Ticket ticket = 0;

    // The best place at which this node knows the packet to have been taken on.
    int Reached() const
    {
        return attempts > 0 || place == 0 ? std::min(furthest, place) : furthest;
    }
};

class Nodes : public Carrier
{
  public:
    Nodes(Radios* radios, PacketLog* log, const Hooks& hooks)
        : Carrier(radios, log, hooks),
          m_seen(radios->Count())
    {
        for (int i = 0; i < radios->Count(); ++i)
        {
            m_outboxes.emplace_back(PeekPointer(radios->devices[i]));
        }
        radios->failures.OnRestart([this](int node) { m_seen[node] = {}; });
    }

  protected:
    static int KeyOf(const Frame& frame)
    {
        return Carrier::KeyOf(frame.source, frame.sequence);
    }

    Memory* Recall(int node, int key)
    {
        return m_seen[node].Recall(key, NowNs() - m_memoryNs);
    }

    Memory& Remember(int node, int key)
    {
        return m_seen[node].Remember(key, NowNs(), NowNs() - m_memoryNs);
    }

    // A receipt has no tag, so it is scored as a control frame.
    Outbox::Ticket Transmit(int node,
                            int address,
                            const Frame& frame,
                            FrameTag tag,
                            Outbox::Done done)
    {
        std::vector<uint8_t> bytes = frame.Encode();
        Ptr<Packet> msdu = Create<Packet>(bytes.data(), bytes.size());
        if (!frame.receipt)
        {
            tag.kind = frame.kind;
            tag.Attach(msdu);
        }
        return m_outboxes[node].Submit(address, msdu, std::move(done));
    }

    std::deque<Outbox> m_outboxes; // the MACs point at them, so they must not move

  private:
    std::vector<SeenFrames<Memory>> m_seen;
};
} // namespace aospr::anypath

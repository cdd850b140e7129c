// What a node remembers of a message. All of it comes from frames that it has sent or heard.
#pragma once

#include "../../../link/seen_frames.h"
#include "../../../native/logging.h"
#include "frame.h"

#include <array>

namespace aospr::anypath
{
// A report gives a delay as one byte, on a logarithmic scale.
constexpr uint8_t DELAY_UNKNOWN = 254;
constexpr uint8_t DELAY_FAILED = 255;

inline uint8_t
CodedDelay(double ms)
{
    constexpr int CODES_AN_OCTAVE = 16;
    return std::min<double>(DELAY_UNKNOWN - 1, CODES_AN_OCTAVE * std::log2(1 + ms) + 0.5);
}

struct Memory
{
    static constexpr int UNLISTED = Frame::MAX_INDEX + 1;

    int furthest = UNLISTED; // the lowest index from which another node has sent it
    int index = UNLISTED;    // this node's own, once it has found itself listed
    Frame copy;              // as this node would send it on
    FrameTag tag;

    int from = NOBODY; // the address of the node that gave it the copy: the way back
    int fromAttempt = 0;
    Row fromRow = NO_ROW; // for the score alone

    bool holding = false;   // it must see the packet go on
    bool detouring = false; // its last attempt asked for a detour
    int attempts = 0;
    int busyTries = 0; // runs of CSMA/CA that never found the channel clear
    int64_t firstTurnNs = 0;
    // To the end of each attempt, coded. A node may be on a packet's way without having timed it.
    std::array<uint8_t, Frame::MAX_ATTEMPT + 1> delays = {DELAY_UNKNOWN,
                                                          DELAY_UNKNOWN,
                                                          DELAY_UNKNOWN,
                                                          DELAY_UNKNOWN};
    int detouredFor = UNLISTED; // the index of the last holder that it has helped
    int detoursHeard = 0;
    bool reported = false;

    int turn = 0; // counts up, which voids the turn before
    Outbox::Ticket ticket = Outbox::NO_TICKET;

    bool IsListed() const
    {
        return index != UNLISTED;
    }

    bool IsDestination() const
    {
        return index == 0;
    }

    // The lowest index at which this node knows the packet to have been taken on.
    int Reached() const
    {
        return attempts > 0 || IsDestination() ? std::min(furthest, index) : furthest;
    }
};

using Memories = SeenFrames<Memory>;

inline FrameId
IdOf(const Frame& frame)
{
    return {frame.source, frame.sequence};
}

inline void
Log(const Link& link, int node, const Frame& frame, const char* what)
{
    AOSPR_LOG(anypath,
              link.AddressOf(node),
              "message " << frame.sequence << " of " << logging::Hex(frame.source) << ' ' << what);
}
} // namespace aospr::anypath

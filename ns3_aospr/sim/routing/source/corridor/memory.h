// What a node remembers of a message. All of it comes from frames that it has sent or heard.
#pragma once

#include "../../../link/seen_frames.h"
#include "../../../native/logging.h"
#include "frame.h"

namespace aospr::corridor
{
enum class Role
{
    NONE,
    WAITING,  // for its turn to send the message
    WATCHING, // it has sent the message, and must hear it go on
    ANSWERING // with a receipt, which waits for its turn
};

struct Memory
{
    Frame copy; // as this node would send it on, with its own height
    FrameTag tag;
    Height reached = FAR; // the lowest at which another node is known to have had it
    Height back = FAR;    // this node's height for the report, if the message asks for one
    int cameFrom = 0;     // the address from which it first had the message
    Role role = Role::NONE;
    int rivalsHeard = 0;
    int retries = 0;
    int busyTries = 0;  // runs of CSMA/CA that never found the channel clear
    bool taken = false; // whether `copy` is filled in
    bool sent = false;  // in any wave

    int turn = 0; // counts up, which voids the turn before
    Outbox::Ticket ticket = Outbox::NO_TICKET;

    // The lowest height at which this node knows the message to have been sent, or to have arrived.
    Height Lowest() const
    {
        return sent ? std::min(reached, copy.height) : reached;
    }
};

using Memories = SeenFrames<Memory>;

inline void
Log(const Link& link, int node, const Frame& frame, const char* what)
{
    AOSPR_LOG(corridor,
              link.AddressOf(node),
              (frame.kind == FrameKind::REPORT ? "the report on message " : "message ")
                  << frame.sequence << " of " << logging::Hex(frame.source) << ' ' << what);
}
} // namespace aospr::corridor

// What a node does with a message that has come to the end of its route.
#pragma once

#include "../../link/seen_frames.h"
#include "forwarder.h"

#include <variant>

namespace aospr
{
class Destinations
{
  public:
    Destinations(Link& link, const MemorySpan& span, const ForwarderSetup& setup)
        : m_link(link),
          m_shared(setup.shared),
          m_copyBits(setup.copyBits),
          m_packets(link, span)
    {
    }

    // Once for each message. A probe ends here, and only a packet's first copy is handed up.
    void Take(int node, FrameKind kind, FrameId id, FrameTag tag, ByteSpan payload)
    {
        if (kind == FrameKind::SHARE)
        {
            m_shared(Link::Delivery(node, tag, payload));
        }
        else if (kind == FrameKind::DATA && IsFirstCopy(node, id))
        {
            m_link.HandUp(node, tag, payload);
        }
    }

  private:
    // The copies of a resent packet differ only in the lowest bits of their sequence numbers.
    bool IsFirstCopy(int node, FrameId id)
    {
        if (m_copyBits == 0)
        {
            return true;
        }
        FrameId packet{id.source, id.sequence >> m_copyBits};
        if (m_packets.Recall(node, packet))
        {
            return false;
        }
        m_packets.Remember(node, packet);
        return true;
    }

    Link& m_link;
    Hook<Delivered> m_shared;
    int m_copyBits;
    SeenFrames<std::monostate> m_packets;
};
} // namespace aospr

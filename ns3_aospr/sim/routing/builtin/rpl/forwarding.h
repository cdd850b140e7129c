// Where a data packet goes next, and what its option reveals of loops and of stale routes
// (RFC 6550, section 11).
#pragma once

#include "router.h"

namespace aospr::rpl
{
// In place of a next hop. NO_NODE stands for no route.
constexpr int IN_A_LOOP = -2;

class Forwarding
{
  public:
    // For one packet, whose option it updates.
    Forwarding(Router& router, int destination, DataOption& option)
        : m_router(router),
          m_destination(destination),
          m_option(option)
    {
    }

    // The next hop of the node's own packet.
    int Originate()
    {
        return NextHop(NO_NODE);
    }

    // The next hop of a packet that a neighbour has sent.
    int Relay(int sender)
    {
        if (std::exchange(m_option.forwardingError, false))
        {
            m_router.routes.Forget(sender, m_destination);
            return NextHop(m_router.parents.Preferred());
        }
        // From the parent, a higher rank only means that its next DIO is still to come.
        bool fromAbove = sender == m_router.parents.Preferred() || m_option.senderRank <= Depth();
        bool consistent = m_option.down ? fromAbove : m_option.senderRank >= Depth();
        if (!m_option.down)
        {
            m_router.HearChild(sender);
        }
        if (!consistent)
        {
            m_router.HearInconsistency();
            if (std::exchange(m_option.rankError, true)) // one error may be only a late DIO
            {
                return BreakLoop();
            }
        }
        return NextHop(sender);
    }

  private:
    // The RFC's DAGRank.
    int Depth() const
    {
        return m_router.parents.Rank() / m_router.settings.minHopRankIncrease;
    }

    // DIOs mend an upward loop, but a downward one would last as long as its routes.
    int BreakLoop()
    {
        if (m_option.down)
        {
            m_router.RenewRoutes();
            m_router.routes.Forget(m_router.routes.To(m_destination), m_destination);
        }
        return IN_A_LOOP;
    }

    // A packet that has turned down never climbs again. If the way ends, it goes back `above`
    // with the forwarding error set, and that node forgets the route.
    int NextHop(int above)
    {
        int child = m_router.routes.To(m_destination);
        int parent = m_router.parents.Preferred();
        m_option.senderRank = Depth();
        if (child != NO_NODE && (m_option.down || parent == NO_NODE || !SeemsGone(child)))
        {
            m_option.down = true;
            return child;
        }
        m_option.forwardingError = m_option.down;
        return m_option.down ? above : parent;
    }

    // A child that left over a dead link could not say so. A node higher up may know its new
    // place, and otherwise sends the packet back down.
    bool SeemsGone(int child) const
    {
        return m_router.parents.neighbours[child].link.IsFailing();
    }

    Router& m_router;
    int m_destination;
    DataOption& m_option;
};
} // namespace aospr::rpl

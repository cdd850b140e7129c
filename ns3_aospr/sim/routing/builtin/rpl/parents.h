// A node's neighbours, and its choice of a parent among them by MRHOF (RFC 6719).
#pragma once

#include "link_estimate.h"
#include "messages.h"

#include <map>

namespace aospr::rpl
{
struct Neighbour
{
    LinkEstimate link;
    int rank = INFINITE_RANK;
    Lollipop dtsn;
    bool sendsUpThroughUs = false;   // since its last DIO
    Time heardAt = Simulator::Now(); // its last DIO or ACK
    Time probedAt;
};

class Parents
{
  public:
    std::map<int, Neighbour> neighbours;

    Parents(const Settings& settings, bool isRoot)
        : m_settings(settings),
          m_isRoot(isRoot),
          m_rank(isRoot ? settings.minHopRankIncrease : INFINITE_RANK)
    {
    }

    // NO_NODE at the root, and at a node that is detached.
    int Preferred() const
    {
        return m_preferred;
    }

    // A neighbour that would be the parent if its link were measured, or NO_NODE.
    int Untested() const
    {
        return m_untested;
    }

    int Rank() const
    {
        return m_rank;
    }

    bool IsAttached() const
    {
        return m_rank != INFINITE_RANK;
    }

    // The rank that this node would have under that one.
    double RankVia(const Neighbour& neighbour) const
    {
        return neighbour.rank + Hops(neighbour.link.Etx());
    }

    // Chooses again, after any news of a neighbour.
    void Choose(const std::function<bool(int)>& hasRouteTo)
    {
        if (m_isRoot)
        {
            return;
        }
        ForgetTheSilent();
        int best = NO_NODE;
        double bestRank = INFINITE_RANK;
        for (const auto& [id, neighbour] : neighbours)
        {
            if (RankVia(neighbour) < bestRank && IsUsable(neighbour) &&
                (id == m_preferred || !MayBeBelow(neighbour, hasRouteTo(id))))
            {
                best = id;
                bestRank = RankVia(neighbour);
            }
        }
        m_untested = NO_NODE;
        if (best == m_preferred || !KeepsParentOver(best))
        {
            m_challenger = NO_NODE;
            if (best == NO_NODE && m_preferred != NO_NODE)
            {
                Detach();
            }
            m_preferred = best;
        }
        m_rank = m_preferred == NO_NODE ? INFINITE_RANK : RankVia(neighbours[m_preferred]);
        m_lowestRank = std::min(m_lowestRank, m_rank);
    }

  private:
    double Hops(double count) const
    {
        return count * m_settings.minHopRankIncrease;
    }

    // If such a neighbour comes back, its link is measured afresh.
    void ForgetTheSilent()
    {
        Time oldest = Simulator::Now() - m_settings.neighbourTimeout;
        std::erase_if(neighbours, [&](const auto& entry) {
            return entry.first != m_preferred && entry.second.heardAt < oldest;
        });
    }

    bool IsUsable(const Neighbour& neighbour) const
    {
        double limit = m_lowestRank + Hops(m_settings.maxRankIncrease);
        return neighbour.link.Etx() <= m_settings.maxLinkEtx &&
               RankVia(neighbour) < std::min<double>(limit, INFINITE_RANK);
    }

    // Taking such a neighbour as the parent would close a loop.
    bool MayBeBelow(const Neighbour& neighbour, bool hasRouteToIt) const
    {
        return neighbour.rank > m_lowestRank && (neighbour.sendsUpThroughUs || hasRouteToIt);
    }

    // The hysteresis: a challenger must be much better, or better for long. And a parent that
    // works is not left for a link that nobody has measured.
    bool KeepsParentOver(int best)
    {
        if (m_preferred == NO_NODE || !IsUsable(neighbours[m_preferred]))
        {
            return false;
        }
        if (best != m_challenger)
        {
            m_challenger = best;
            m_challengedAt = Simulator::Now();
        }
        const Neighbour& parent = neighbours[m_preferred];
        double gain = RankVia(parent) - RankVia(neighbours[best]);
        bool forLong = Simulator::Now() - m_challengedAt > m_settings.parentSwitchTime;
        if (gain <= (forLong ? 0 : Hops(m_settings.parentSwitchThreshold)))
        {
            return true;
        }
        if (!neighbours[best].link.IsFresh() && !parent.link.IsFailing())
        {
            m_untested = best;
        }
        return m_untested != NO_NODE;
    }

    // The ranks that it has heard may rest on its own, so it starts again from new DIOs.
    void Detach()
    {
        m_lowestRank = INFINITE_RANK;
        for (auto& [id, neighbour] : neighbours)
        {
            neighbour.rank = INFINITE_RANK;
        }
    }

    const Settings& m_settings;
    bool m_isRoot;
    int m_rank;
    int m_lowestRank = INFINITE_RANK;
    int m_preferred = NO_NODE;
    int m_untested = NO_NODE;
    int m_challenger = NO_NODE;
    Time m_challengedAt;
};
} // namespace aospr::rpl

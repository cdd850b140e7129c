// Each node's height over any other, from the links that the sources know too.
#pragma once

#include "frame.h"

#include <queue>

namespace aospr::corridor
{
// A height is the expected number of broadcasts to the target, if the lowest node that hears each
// carries it on (Dubois-Ferrière, Grossglauser and Vetterli, "Valuable detours: least-cost anypath
// routing", ToN 2011). Unlike a count of hops, it also ranks the nodes within one hop.
class Heights
{
  public:
    struct Neighbour
    {
        int node;
        double chance;
    };

    explicit Heights(int nodes)
        : m_links(nodes),
          m_tables(nodes)
    {
    }

    // `chance` is that of one frame's arriving.
    void AddLink(int one, int other, double chance)
    {
        m_links[one].push_back({other, chance});
        m_links[other].push_back({one, chance});
    }

    const std::vector<Neighbour>& NeighboursOf(int node) const
    {
        return m_links[node];
    }

    // By node. A caller may renew it.
    std::vector<uint16_t>& Over(int target)
    {
        if (m_tables[target].empty())
        {
            m_tables[target] = Compute(target);
        }
        return m_tables[target];
    }

  private:
    // Each link is taken to be this much less sure than it is, or one good neighbour would make
    // all others count for nothing.
    static constexpr double TRUST = 0.6;
    static constexpr double HOPS_A_BROADCAST = 0.7; // which makes up for that, over a good link

    // Of a node, from the neighbours that have been settled so far, which are all lower.
    struct Estimate
    {
        double missed = 1; // the chance that none of them hears a broadcast
        double onward = 0; // their hops to go, each times the chance that it is the taker
        bool settled = false;

        double Hops() const
        {
            return (HOPS_A_BROADCAST + onward) / (1 - missed);
        }
    };

    std::vector<uint16_t> Compute(int target) const
    {
        std::vector<uint16_t> heights(m_links.size(), FAR);
        std::vector<Estimate> estimates(m_links.size());
        using Entry = std::pair<double, int>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<>> lowest;
        for (lowest.push({0, target}); !lowest.empty();)
        {
            auto [hops, node] = lowest.top();
            lowest.pop();
            if (std::exchange(estimates[node].settled, true))
            {
                continue;
            }
            heights[node] = std::min<double>(FAR, std::ceil(hops * HOP));
            for (auto [other, chance] : m_links[node])
            {
                if (Estimate& estimate = estimates[other]; !estimate.settled)
                {
                    estimate.onward += estimate.missed * TRUST * chance * hops;
                    estimate.missed *= 1 - TRUST * chance;
                    lowest.push({estimate.Hops(), other});
                }
            }
        }
        return heights;
    }

    std::vector<std::vector<Neighbour>> m_links;
    std::vector<std::vector<uint16_t>> m_tables; // by target; empty until it is asked for
};
} // namespace aospr::corridor

// Sums and minima over all routes: the twin of sweeps.py.
#pragma once

#include "wide.h"

#include <cstring>
#include <limits>
#include <vector>

namespace learning
{

constexpr double INFINITE = std::numeric_limits<double>::infinity();

inline double
Min(double a, double b)
{
    return a < b ? a : b;
}

inline double
Max(double a, double b)
{
    return a > b ? a : b;
}

// The arcs of arcs.py, and scratch space for sweeping them.
class Dag
{
  public:
    const int arcs;
    const int links;
    const int sink;
    const std::vector<int> tail;
    const std::vector<int> head;
    const std::vector<int> link;

    Dag(int arcs, int links, int sink, const int* tail, const int* head, const int* link)
        : arcs(arcs),
          links(links),
          sink(sink),
          tail(tail, tail + arcs),
          head(head, head + arcs),
          link(link, link + arcs),
          m_first(sink + 1),
          m_weights(links),
          m_onward(sink + 1),
          m_terms(arcs),
          m_sums(sink),
          m_reach(sink + 1),
          m_before(sink + 1),
          m_after(sink + 1)
    {
        for (int arc = 0; arc < arcs; ++arc)
        {
            m_first[tail[arc] + 1] = arc + 1;
        }
    }

    // Splits the weight of each state's onward routes among its arcs. Returns that of all routes.
    Wide Weigh(const double* logWeights)
    {
        if (!m_weighed.empty() &&
            !std::memcmp(m_weighed.data(), logWeights, links * sizeof(double)))
        {
            return m_onward[0];
        }
        m_weighed.resize(links, std::numeric_limits<double>::quiet_NaN());
        for (int each = 0; each < links; ++each)
        {
            if (logWeights[each] != m_weighed[each]) // a round's news leaves most links as they are
            {
                m_weighed[each] = logWeights[each];
                m_weights[each] = Exp(logWeights[each]);
            }
        }
        m_onward[sink] = {1, 0};
        for (int state = sink - 1; state >= 0; --state)
        {
            double top = ZERO.exponent;
            for (int arc = m_first[state]; arc < m_first[state + 1]; ++arc)
            {
                top = Max(top, m_weights[link[arc]].exponent + m_onward[head[arc]].exponent);
            }
            double sum = 0;
            for (int arc = m_first[state]; arc < m_first[state + 1]; ++arc)
            {
                const Wide own = m_weights[link[arc]];
                const Wide rest = m_onward[head[arc]];
                const double scale = PowerOfTwo(Min(own.exponent + rest.exponent - top, 0));
                sum += m_terms[arc] = own.mantissa * rest.mantissa * scale;
            }
            m_sums[state] = sum;
            m_onward[state] = Normalised(sum, top);
        }
        return m_onward[0];
    }

    // After Weigh: calls take(arc, share) with each arc's share of the weight of all routes.
    template <typename Take>
    void Shares(Take take)
    {
        m_reach.assign(sink + 1, 0);
        m_reach[0] = 1;
        for (int state = 0; state < sink; ++state)
        {
            const double scale = m_reach[state] == 0 ? 0 : m_reach[state] / m_sums[state];
            for (int arc = m_first[state]; arc < m_first[state + 1]; ++arc)
            {
                const double share = scale * m_terms[arc];
                m_reach[head[arc]] += share;
                take(arc, share);
            }
        }
    }

    // After Weigh: an upper bound on the chance that a path drawn by weight has more than `hops`
    // links. It is Markov's inequality on BASE to the power of the path's length, and may be NaN.
    double ChanceOfMoreHops(int hops)
    {
        constexpr double BASE = 256; // each hop to spare is worth 8 bits of the bound
        m_meanPower.assign(sink + 1, 1);
        for (int state = sink - 1; state >= 0; --state)
        {
            double sum = 0;
            for (int arc = m_first[state]; arc < m_first[state + 1]; ++arc)
            {
                sum += m_terms[arc] * m_meanPower[head[arc]];
            }
            m_meanPower[state] = BASE * sum / m_sums[state];
        }
        double bound = m_meanPower[0];
        for (int hop = 0; hop <= hops; ++hop)
        {
            bound /= BASE;
        }
        return bound;
    }

    // After Weigh: the route that a point of [0, 1) for each hop leads along. Returns its length.
    int Walk(const double* points, int mostHops, int* route) const
    {
        int hops = 0;
        for (int state = 0; state != sink && hops < mostHops; ++hops)
        {
            double point = points[hops] * m_sums[state];
            int arc = m_first[state];
            while (arc + 1 < m_first[state + 1] && !((point -= m_terms[arc]) < 0))
            {
                ++arc;
            }
            route[hops] = link[arc];
            state = head[arc];
        }
        return hops;
    }

    // Calls take(arc, cost) with the cost of the cheapest route through each arc.
    template <typename Take>
    void Cheapest(const double* costs, Take take)
    {
        for (int state = sink - 1; state >= 0; --state)
        {
            double least = INFINITE;
            for (int arc = m_first[state]; arc < m_first[state + 1]; ++arc)
            {
                least = Min(least, m_after[head[arc]] + costs[link[arc]]);
            }
            m_after[state] = least;
        }
        m_before.assign(sink + 1, INFINITE);
        m_before[0] = 0;
        for (int arc = 0; arc < arcs; ++arc)
        {
            const double before = m_before[tail[arc]];
            const double cost = costs[link[arc]];
            m_before[head[arc]] = Min(m_before[head[arc]], before + cost);
            take(arc, before + m_after[head[arc]] + cost);
        }
    }

    // The cost of the cheapest route through each link.
    void CheapestByLink(const double* costs, double* through)
    {
        for (int each = 0; each < links; ++each)
        {
            through[each] = INFINITE;
        }
        Cheapest(costs,
                 [&](int arc, double cost) { through[link[arc]] = Min(through[link[arc]], cost); });
    }

    // After Cheapest: the least cost from the source to each state, and from there to the sink.
    const std::vector<double>& Before() const
    {
        return m_before;
    }

    const std::vector<double>& After() const
    {
        return m_after;
    }

  private:
    std::vector<int> m_first;      // of each state's arcs
    std::vector<double> m_weighed; // the log weights that the next four were worked out from
    std::vector<Wide> m_weights;
    std::vector<Wide> m_onward;
    std::vector<double> m_terms; // of each arc, on the scale of its tail's sum
    std::vector<double> m_sums;
    std::vector<double> m_reach;
    std::vector<double> m_meanPower;
    std::vector<double> m_before;
    std::vector<double> m_after;
};

} // namespace learning

// The covering routes: the twin of _cover in mixture.py, down to its ties.
//
// That sweeps the whole DAG for each route. Here a state's least cost is worked out only if a lower
// bound cannot rule the state out. A link costs a base, which only rises, plus a load, which only
// rises, over the greatest load. So a least cost V that was found when the greatest load was r
// times today's is now at least rV + (1 - r)B, where B is any bound on the base costs alone.
#pragma once

#include "dag.h"

#include <algorithm>

namespace learning
{

class CoverSearch
{
  public:
    CoverSearch(Dag& dag, const int* receivers, const double* costs, double crowding)
        : m_dag(dag),
          m_receivers(receivers),
          m_crowding(crowding),
          m_base(costs, costs + dag.links),
          m_load(*std::max_element(receivers, receivers + dag.links) + 1),
          m_crowd(m_load.size()),
          m_ofLink(dag.links),
          m_before(dag.sink + 1),
          m_after(dag.sink + 1)
    {
        for (int arc = 0; arc < dag.arcs; ++arc)
        {
            const int link = dag.link[arc];
            m_ofLink[link].push_back(arc);
            m_before[dag.head[arc]].steps.push_back({dag.tail[arc], link, receivers[link]});
            m_after[dag.tail[arc]].steps.push_back({dag.head[arc], link, receivers[link]});
        }
    }

    // Writes the cheapest route through a link, and returns its end.
    int* Through(int link, int* route)
    {
        if (m_search++ % SEARCHES_A_FLOOR == 0)
        {
            RaiseFloors();
        }
        const std::vector<int>& arcs = m_ofLink[link];
        const double cost = m_base[link] + m_crowd[m_receivers[link]];
        const auto bound = [&](int i) {
            return Bound(m_before[m_dag.tail[arcs[i]]]) + Bound(m_after[m_dag.head[arcs[i]]]) +
                   cost;
        };
        const auto exact = [&](int i) {
            return Least(m_before, m_dag.tail[arcs[i]]) + Least(m_after, m_dag.head[arcs[i]]) +
                   cost;
        };
        const int arc = arcs[FirstLeast(arcs.size(), bound, exact).index];
        int* end = Follow(m_before, m_after, m_dag.tail[arc], route);
        std::reverse(route, end);
        *end++ = link;
        return Follow(m_after, m_before, m_dag.head[arc], end);
    }

    void RaiseBase(int link, double cost)
    {
        m_base[link] = cost;
    }

    // Adds to the load of each node on a route.
    void AddLoad(const int* route, const int* end, int load)
    {
        for (; route != end; ++route)
        {
            m_greatest = Max(m_greatest, m_load[m_receivers[*route]] += load);
        }
        m_perGreatest = 1 / m_greatest;
        for (size_t node = 0; node < m_load.size(); ++node)
        {
            m_crowd[node] = m_crowding * m_load[node] / m_greatest;
        }
    }

  private:
    static constexpr int SEARCHES_A_FLOOR = 128;
    static constexpr double ROUNDING = 1 + 1e-11;

    struct Step
    {
        int state;
        int link;
        int receiver;
    };

    // The least cost between a state and one end of the DAG.
    struct Way
    {
        double floor = 0;    // B
        double cost = 0;     // V
        double greatest = 0; // the greatest load when V was found
        int search = 0;      // the search that found V
        std::vector<Step> steps;
    };

    using Ways = std::vector<Way>;

    struct Best
    {
        int index;
        double cost;
    };

    // The first of the least of exact(0) to exact(count - 1), which is asked only where it may win.
    template <typename Lower, typename Exact>
    static Best FirstLeast(int count, Lower bound, Exact exact)
    {
        Best hope{0, INFINITE};
        double second = INFINITE;
        for (int i = 0; i < count; ++i)
        {
            const double cost = bound(i);
            second = Min(second, Max(cost, hope.cost));
            hope = cost < hope.cost ? Best{i, cost} : hope;
        }
        Best best{hope.index, exact(hope.index)};
        for (int i = 0; i < count && second <= best.cost * ROUNDING; ++i)
        {
            if (i != hope.index && bound(i) <= best.cost * ROUNDING)
            {
                const double cost = exact(i);
                if (cost < best.cost || (cost == best.cost && i < best.index))
                {
                    best = {i, cost};
                }
            }
        }
        return best;
    }

    double Cost(const Step& step) const
    {
        return m_base[step.link] + m_crowd[step.receiver];
    }

    double Bound(const Way& way) const
    {
        return way.floor + (way.cost - way.floor) * way.greatest * m_perGreatest;
    }

    double Least(Ways& ways, int state)
    {
        Way& way = ways[state];
        if (way.search != m_search && !way.steps.empty())
        {
            const Step* steps = way.steps.data();
            const auto bound = [&](int i) { return Bound(ways[steps[i].state]) + Cost(steps[i]); };
            const auto exact = [&](int i) { return Least(ways, steps[i].state) + Cost(steps[i]); };
            way.cost = FirstLeast(way.steps.size(), bound, exact).cost;
            way.greatest = m_greatest;
            way.search = m_search;
        }
        return way.cost;
    }

    // Writes the links from a state to the end that `ahead` leads to. Like RouteDag.cheapest, it
    // compares whole routes, since the rounding of their sums decides ties.
    int* Follow(Ways& ahead, Ways& behind, int state, int* route)
    {
        while (!ahead[state].steps.empty())
        {
            const std::vector<Step>& steps = ahead[state].steps;
            const double least = Least(ahead, state);
            const double most = (least + m_dearest) * ROUNDING - m_dearest;
            m_tied.clear();
            for (const Step& step : steps)
            {
                if (Bound(ahead[step.state]) + Cost(step) <= most &&
                    Least(ahead, step.state) + Cost(step) <= most)
                {
                    m_tied.push_back(step);
                }
            }
            Step step = m_tied.empty() ? steps[0] : m_tied[0];
            if (m_tied.size() > 1)
            {
                const double rest = Least(behind, state);
                const auto whole = [&](int i) {
                    return rest + ahead[m_tied[i].state].cost + Cost(m_tied[i]);
                };
                step = m_tied[FirstLeast(m_tied.size(), whole, whole).index];
            }
            *route++ = step.link;
            state = step.state;
        }
        return route;
    }

    void RaiseFloors()
    {
        m_dearest = 0;
        m_dag.Cheapest(m_base.data(), [&](int, double cost) { m_dearest = Max(m_dearest, cost); });
        for (int state = 0; state <= m_dag.sink; ++state)
        {
            m_before[state].floor = m_dag.Before()[state];
            // Every route ends at the destination, so its crowding never falls.
            const double last = state == m_dag.sink ? 0 : m_crowd[m_receivers[m_dag.link.back()]];
            m_after[state].floor = m_dag.After()[state] + last;
        }
    }

    Dag& m_dag;
    const int* m_receivers;
    const double m_crowding;
    std::vector<double> m_base;
    std::vector<double> m_load;
    std::vector<double> m_crowd;
    std::vector<std::vector<int>> m_ofLink;
    Ways m_before;
    Ways m_after;
    std::vector<Step> m_tied;
    double m_dearest = 0; // the scale of a whole route's rounding
    double m_greatest = 1;
    double m_perGreatest = 1;
    int m_search = 0;
};

} // namespace learning

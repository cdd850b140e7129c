// What compiled.py calls. The last arguments of a function take its results.

#include "cover.h"
#include "dag.h"
#include "learners.h"

using namespace learning;

extern "C" Dag*
NewDag(int arcs, int links, int sink, const int* tail, const int* head, const int* link)
{
    return new Dag(arcs, links, sink, tail, head, link);
}

extern "C" void
DeleteDag(Dag* dag)
{
    delete dag;
}

extern "C" double
Weigh(Dag* dag, const double* logWeights, double* shares)
{
    const Wide total = dag->Weigh(logWeights);
    dag->Shares([&](int arc, double share) { shares[arc] = share; });
    return Log(total);
}

extern "C" int
Sample(Dag* dag, const double* logWeights, const double* points, int mostHops, int* route)
{
    dag->Weigh(logWeights);
    return dag->Walk(points, mostHops, route);
}

extern "C" void
LinkChances(Dag* dag, const double* logWeights, double* chances)
{
    std::fill_n(chances, dag->links, 0);
    dag->Weigh(logWeights);
    dag->Shares([&](int arc, double share) { chances[dag->link[arc]] += share; });
}

extern "C" double
ChanceOfMoreHops(Dag* dag, const double* logWeights, int hops)
{
    dag->Weigh(logWeights);
    return dag->ChanceOfMoreHops(hops);
}

extern "C" void
ArcCosts(Dag* dag, const double* costs, double* through)
{
    dag->Cheapest(costs, [&](int arc, double cost) { through[arc] = cost; });
}

extern "C" void
LinkCosts(Dag* dag, const double* costs, double* through)
{
    dag->CheapestByLink(costs, through);
}

// Returns the number of routes. Their links follow one another in `links`, each up to its end.
extern "C" int
FindCover(Dag* dag,
          const int* order,
          const int* receivers,
          const double* newCosts,
          const double* coveredCosts,
          double crowding,
          int* owner,
          int* links,
          int* ends)
{
    CoverSearch search(*dag, receivers, newCosts, crowding);
    std::fill_n(owner, dag->links, -1);
    int count = 0;
    int* route = links;
    for (int turn = 0; turn < dag->links; ++turn)
    {
        if (owner[order[turn]] >= 0)
        {
            continue;
        }
        int* end = search.Through(order[turn], route);
        int owned = 0;
        for (const int* link = route; link != end; ++link)
        {
            if (owner[*link] < 0)
            {
                owner[*link] = count;
                search.RaiseBase(*link, coveredCosts[*link]);
                ++owned;
            }
        }
        search.AddLoad(route, end, owned);
        ends[count++] = end - links;
        route = end;
    }
    return count;
}

// `cover` holds the link and the route of each of the covering routes' hops.
extern "C" void
Mix(Dag* dag,
    const double* logWeights,
    double byWeight,
    const int* cover,
    int hops,
    const double* masses,
    double* chances)
{
    std::fill_n(chances, dag->links, 0);
    dag->Weigh(logWeights);
    dag->Shares([&](int arc, double share) { chances[dag->link[arc]] += byWeight * share; });
    for (int hop = 0; hop < hops; ++hop)
    {
        chances[cover[2 * hop]] += masses[cover[2 * hop + 1]];
    }
}

extern "C" void
Exploration(Dag* dag, const double* losses, double t, double most, double* epsilon)
{
    dag->CheapestByLink(losses, epsilon);
    const double least = *std::min_element(epsilon, epsilon + dag->links);
    for (int link = 0; link < dag->links; ++link)
    {
        epsilon[link] = PracticalExploration(epsilon[link] - least, t, most);
    }
}

extern "C" void
Predict(Dag* dag,
        const double* constants,
        const double* records,
        int count,
        double t,
        double* costs)
{
    PredictCosts(dag->links, constants, records, count, t, costs);
}

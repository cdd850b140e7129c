// The learners' arithmetic on each link. Their Python says what it means.
#pragma once

#include "dag.h"

namespace learning
{

constexpr double E = 2.718281828459045;
constexpr double PRACTICAL_CONSTANT = 1.0 / 32; // c in the paper's experiments, as in aospr.py

// The twin of Aospr.exploration under the practical rule.
inline double
PracticalExploration(double gap, double t, double most)
{
    gap = Min(gap, t);
    const double evidence = gap * gap / t;
    if (!(evidence > E))
    {
        return most;
    }
    return Min(Log(Normalised(evidence, 0)) / evidence * PRACTICAL_CONSTANT, most);
}

// The twin of AosprFast.costs.
inline void
PredictCosts(int links,
             const double* constants,
             const double* records,
             int count,
             double t,
             double* costs)
{
    const double priorWeight = constants[0];
    const double delayPriorWeight = constants[1];
    const double neighbourShare = constants[2];
    const double bonus = constants[3];
    const double rareCost = constants[4];
    const double jammedCost = constants[5];
    const double* failurePrior = constants + 6;
    const double* delayPrior = failurePrior + links;
    const double* nodeOf = delayPrior + links;

    const double* trials = records;
    const double* failures = trials + count;
    const double* timed = failures + count;
    const double* delays = timed + count;
    const double* alarm = delays + count;
    const double* jamLength = alarm + count;
    const double* jamStart = jamLength + count;

    const auto stillOn = [&](int record) {
        if (alarm[record] == 0)
        {
            return 0.0;
        }
        const double ratio = jamLength[record] / (t + 1 - jamStart[record]);
        return ratio * ratio * alarm[record];
    };
    // What each node's record counts against the links into it.
    std::vector<double> nodeRisk(count - links);
    std::vector<double> nodeAlarm(count - links);
    for (int record = links; record < count; ++record)
    {
        nodeRisk[record - links] =
            failures[record] / (trials[record] + priorWeight) * neighbourShare;
        nodeAlarm[record - links] = neighbourShare * stillOn(record);
    }
    const double untimedBonus = bonus / __builtin_sqrt(delayPriorWeight);
    for (int link = 0; link < links; ++link)
    {
        const int node = static_cast<int>(nodeOf[link]) - links;
        const double expected = nodeRisk[node] + failurePrior[link];
        double risk = (failures[link] + priorWeight * expected) / (trials[link] + priorWeight);
        risk += Max(stillOn(link), nodeAlarm[node]);
        const double weight = timed[link] + delayPriorWeight;
        const double ownBonus = timed[link] == 0 ? untimedBonus : bonus / __builtin_sqrt(weight);
        const double delay = (delays[link] + delayPrior[link]) / weight - ownBonus;
        costs[link] = delay + risk * (rareCost + (jammedCost - rareCost) * risk);
    }
}

} // namespace learning

// Chooses when and whom to probe, so that links which carry no data are measured too.
#pragma once

#include "parents.h"
#include "timer.h"

#include <tuple>

namespace aospr::rpl
{
class Probing
{
  public:
    Probing(const Settings& settings,
            const Jitter& jitter,
            Parents& parents,
            std::function<void(int)> probe)
        : m_settings(settings),
          m_jitter(jitter),
          m_parents(parents),
          m_probe(probe),
          m_urgentDelay(settings.urgentProbeDelay),
          m_timer([this] { Probe(); })
    {
        m_timer.Set(jitter.Around(settings.probeInterval));
    }

    // After each choice of a parent. A probe comes early if the next choice waits for it.
    void Review()
    {
        if (m_parents.IsAttached() && UrgentTarget() == NO_NODE)
        {
            m_urgentDelay = m_settings.urgentProbeDelay;
        }
        else if (!m_hurried)
        {
            m_hurried = true;
            m_timer.SetAtLatest(m_jitter.Around(m_urgentDelay));
        }
    }

    // Urgent probes slow down only while nobody answers.
    void HearAck()
    {
        m_urgentDelay = m_settings.urgentProbeDelay;
    }

  private:
    void Probe()
    {
        int target = UrgentTarget() != NO_NODE ? UrgentTarget() : RoutineTarget();
        m_timer.Set(m_jitter.Around(m_settings.probeInterval));
        m_urgentDelay = std::min(m_urgentDelay + m_urgentDelay, m_settings.probeInterval);
        m_hurried = false;
        m_last = target;
        if (target != NO_NODE)
        {
            m_parents.neighbours[target].probedAt = Simulator::Now();
            m_probe(target);
        }
    }

    int UrgentTarget() const
    {
        int parent = m_parents.Preferred();
        if (parent == NO_NODE)
        {
            return NO_NODE;
        }
        const LinkEstimate& link = m_parents.neighbours[parent].link;
        return link.IsFailing() || !link.IsFresh() ? parent : m_parents.Untested();
    }

    // An idle parent has every other turn. The rest go to the neighbours that are no deeper than
    // this node: the best of the stale ones, or else the one that has waited longest.
    int RoutineTarget() const
    {
        int parent = m_parents.Preferred();
        if (parent != NO_NODE && parent != m_last &&
            m_parents.neighbours[parent].link.Idle() > m_settings.probeInterval / 2)
        {
            return parent;
        }
        int target = NO_NODE;
        std::tuple<bool, double, Time> first;
        for (const auto& [id, neighbour] : m_parents.neighbours)
        {
            bool stale = !neighbour.link.IsFresh() && m_parents.IsAttached();
            double promise = stale ? m_parents.RankVia(neighbour) : 0;
            std::tuple place{!stale, promise, neighbour.probedAt};
            if (id != parent && neighbour.rank <= m_parents.Rank() &&
                (target == NO_NODE || place < first))
            {
                target = id;
                first = place;
            }
        }
        return target;
    }

    const Settings& m_settings;
    const Jitter& m_jitter;
    Parents& m_parents;
    std::function<void(int)> m_probe;
    Time m_urgentDelay;
    bool m_hurried = false;
    int m_last = NO_NODE;
    Timer m_timer;
};
} // namespace aospr::rpl

// Storing mode's table: for each node below this one, the children that have announced it.
#pragma once

#include "messages.h"

#include "ns3/simulator.h"

#include <map>

namespace aospr::rpl
{
class DownwardRoutes
{
  public:
    // `changed` hears of each target that the parent should be told about.
    explicit DownwardRoutes(std::function<void(int)> changed)
        : m_changed(changed)
    {
    }

    // The child that announced it last, or NO_NODE.
    int To(int target) const
    {
        auto found = m_targets.find(target);
        if (found == m_targets.end() || found->second.children.empty() ||
            found->second.expiry <= Simulator::Now())
        {
            return NO_NODE;
        }
        return found->second.children.back();
    }

    // The last one heard, even if the route has gone since.
    Lollipop SequenceOf(int target) const
    {
        return m_targets.at(target).pathSequence;
    }

    std::vector<int> Targets() const
    {
        std::vector<int> targets;
        for (const auto& [target, entry] : m_targets)
        {
            if (To(target) != NO_NODE)
            {
                targets.push_back(target);
            }
        }
        return targets;
    }

    void Learn(int child, const Target& target)
    {
        if (target.lifetimeMinutes == 0)
        {
            return Forget(child, target.node);
        }
        int known = To(target.node);
        Entry& entry = m_targets[target.node];
        if (known != NO_NODE && known != child &&
            target.pathSequence.IsOlderThan(entry.pathSequence))
        {
            return;
        }
        std::erase(entry.children, child);
        entry.children.push_back(child);
        if (known == NO_NODE || entry.pathSequence != target.pathSequence)
        {
            Time expiry = Simulator::Now() + Minutes(target.lifetimeMinutes);
            entry = {{child}, target.pathSequence, expiry};
            m_changed(target.node);
        }
    }

    void Forget(int child, int target)
    {
        auto found = m_targets.find(target);
        if (found != m_targets.end() && std::erase(found->second.children, child) &&
            found->second.children.empty())
        {
            m_changed(target);
        }
    }

    void ForgetChild(int child)
    {
        for (int target : Targets())
        {
            Forget(child, target);
        }
    }

  private:
    struct Entry
    {
        // While a branch moves, its old and its new way both stand here, so that the DAO and the
        // no-path DAO may arrive in either order.
        std::vector<int> children;
        Lollipop pathSequence;
        Time expiry;
    };

    std::function<void(int)> m_changed;
    std::map<int, Entry> m_targets;
};
} // namespace aospr::rpl

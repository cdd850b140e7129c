// Which nodes are down, and which discard what they should relay. Routers ask; the scenario sets.
#pragma once

#include "interface.h"

#include <functional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

namespace aospr
{
class Failures
{
  public:
    struct Discarding
    {
        double probability = 0;
        uint64_t salt = 0;
        bool forges = false;
    };

    // A node that is down hears nothing, and its MAC refuses every frame as a full queue would.
    bool IsDown(int node) const
    {
        return !m_down.empty() && m_down.count(node);
    }

    // Whether a relay throws away this copy of a packet. The answer draws from no random stream,
    // so it is the same for each fragment and duplicate, and under every router.
    bool Discards(int node, int packet, int kind, int copy)
    {
        auto found = m_discarding.find(node);
        if (found == m_discarding.end())
        {
            return false;
        }
        const Discarding& relay = found->second;
        uint64_t bits = Mixed(relay.salt + Mixed(uint64_t(packet) << 8 | kind << 4 | copy));
        bool discarded = (bits >> 11) * 0x1p-53 < relay.probability;
        if (discarded)
        {
            m_discards.push_back({packet, node, kind});
        }
        return discarded;
    }

    // Whether it answers for what it throws away, in whatever way its protocol acknowledges.
    bool Forges(int node) const
    {
        auto found = m_discarding.find(node);
        return found != m_discarding.end() && found->second.forges;
    }

    // empty(node) is called as a node comes back, and must make it forget what it knew.
    void OnRestart(std::function<void(int)> empty)
    {
        m_emptiers.push_back(empty);
    }

    void SetDown(int node)
    {
        m_down.insert(node);
    }

    void SetUp(int node)
    {
        m_down.erase(node);
        for (const auto& empty : m_emptiers)
        {
            empty(node);
        }
    }

    void SetDiscarding(int node, Discarding discarding)
    {
        m_discarding[node] = discarding;
    }

    const std::vector<Discard>& Discarded() const
    {
        return m_discards;
    }

    void ForgetBefore(int packet)
    {
        std::erase_if(m_discards, [packet](const Discard& each) { return each.packet < packet; });
    }

  private:
    // The finaliser of SplitMix64.
    static uint64_t Mixed(uint64_t bits)
    {
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    std::unordered_set<int> m_down;
    std::unordered_map<int, Discarding> m_discarding;
    std::vector<std::function<void(int)>> m_emptiers;
    std::vector<Discard> m_discards;
};
} // namespace aospr

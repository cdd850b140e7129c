// The frames that a node has handled lately. This is the duplicate filter, which ns-3's MAC
// lacks, and it is where the node keeps its own hop's delay until the report passes.
#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>

namespace aospr
{
class SeenFrames
{
  public:
    static constexpr int NOT_A_REPORT = -1;

    struct Seen
    {
        int64_t atNs;
        int ticks = -1; // until the MAC confirms
    };

    // `key` names a message, and `reporter` the node that began a report on it.
    Seen* Recall(int key, int reporter, int64_t notBeforeNs)
    {
        auto found = m_seen.find(Join(key, reporter));
        return found == m_seen.end() || found->second.atNs < notBeforeNs ? nullptr : &found->second;
    }

    void Remember(int key, int reporter, int64_t nowNs, int64_t forgetBeforeNs)
    {
        while (!m_order.empty() && m_order.front().second < forgetBeforeNs)
        {
            auto oldest = m_seen.find(m_order.front().first);
            if (oldest != m_seen.end() && oldest->second.atNs < forgetBeforeNs)
            {
                m_seen.erase(oldest);
            }
            m_order.pop_front();
        }
        m_seen[Join(key, reporter)] = {nowNs};
        m_order.push_back({Join(key, reporter), nowNs});
    }

  private:
    static int64_t Join(int key, int reporter)
    {
        return int64_t(key) << 8 | uint8_t(reporter);
    }

    std::unordered_map<int64_t, Seen> m_seen;
    std::deque<std::pair<int64_t, int64_t>> m_order;
};
} // namespace aospr

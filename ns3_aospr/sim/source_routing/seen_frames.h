// The frames that a node has handled lately. This is the duplicate filter, which ns-3's MAC
// lacks, and it is where the node keeps what it must know of each until the report passes.
#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>

namespace aospr
{
template <typename Notes>
class SeenFrames
{
  public:
    Notes* Recall(int64_t key, int64_t notBeforeNs)
    {
        auto found = m_seen.find(key);
        bool known = found != m_seen.end() && found->second.atNs >= notBeforeNs;
        return known ? &found->second.notes : nullptr;
    }

    Notes& Remember(int64_t key, int64_t nowNs, int64_t forgetBeforeNs)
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
        m_order.push_back({key, nowNs});
        return (m_seen[key] = {nowNs, {}}).notes;
    }

  private:
    struct Seen
    {
        int64_t atNs;
        Notes notes;
    };

    std::unordered_map<int64_t, Seen> m_seen;
    std::deque<std::pair<int64_t, int64_t>> m_order;
};
} // namespace aospr

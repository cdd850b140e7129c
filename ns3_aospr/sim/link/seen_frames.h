// The frames that each node has handled lately. This is the duplicate filter, which ns-3's MAC
// lacks, and it is where a node keeps its notes on each. A node that crashes forgets them all.
#pragma once

#include "link.h"
#include "memory_span.h"

namespace aospr
{
template <typename Notes>
class SeenFrames
{
  public:
    SeenFrames(Link& link, const MemorySpan& span)
        : m_span(span),
          m_nodes(link.Count())
    {
        link.OnRestart([this](int node) { m_nodes[node] = {}; });
    }

    // Null if the node has not seen the frame, or has forgotten it.
    Notes* Recall(int node, FrameId id)
    {
        auto& seen = m_nodes[node].seen;
        auto found = seen.find(id.Key());
        bool known = found != seen.end() && found->second.atNs >= m_span.StartNs(id.source);
        return known ? &found->second.notes : nullptr;
    }

    // Returns blank notes.
    Notes& Remember(int node, FrameId id)
    {
        Memory& memory = m_nodes[node];
        memory.ForgetBefore(m_span.StartNs());
        memory.order.push_back({id.Key(), NowNs()});
        return (memory.seen[id.Key()] = {NowNs(), {}}).notes;
    }

  private:
    struct Seen
    {
        int64_t atNs;
        Notes notes;
    };

    struct Arrival
    {
        int64_t key;
        int64_t atNs;
    };

    struct Memory
    {
        std::unordered_map<int64_t, Seen> seen;
        std::deque<Arrival> order;

        void ForgetBefore(int64_t timeNs)
        {
            for (; !order.empty() && order.front().atNs < timeNs; order.pop_front())
            {
                auto oldest = seen.find(order.front().key);
                if (oldest != seen.end() && oldest->second.atNs < timeNs)
                {
                    seen.erase(oldest);
                }
            }
        }
    };

    const MemorySpan& m_span;
    std::vector<Memory> m_nodes;
};
} // namespace aospr

// The packets that stacks have sent lately. Only their bytes cross the mesh, but tools such as
// FlowMonitor need the tags and the uid too, as ns-3's own devices keep them.
#pragma once

#include "../../link/link.h"

namespace aospr
{
class Originals
{
  public:
    // Returns the packet's label.
    int Keep(const Packet& packet)
    {
        while (!m_kept.empty() && m_kept.front().atNs < NowNs() - KEPT_NS)
        {
            m_kept.pop_front();
            m_firstLabel++;
        }
        m_kept.push_back({NowNs(), packet.Copy()});
        return m_firstLabel + m_kept.size() - 1;
    }

    // A packet of the bytes that have arrived: a copy of the original, if they are the same.
    Ptr<Packet> Restore(int label, ByteSpan arrived) const
    {
        if (label >= m_firstLabel)
        {
            const Packet& original = *m_kept.at(label - m_firstLabel).packet;
            std::vector<uint8_t> sent(original.GetSize());
            original.CopyData(sent.data(), sent.size());
            if (std::equal(sent.begin(), sent.end(), arrived.begin(), arrived.end()))
            {
                return original.Copy();
            }
        }
        return Create<Packet>(arrived.data(), arrived.size());
    }

  private:
    static constexpr int64_t KEPT_NS = 120e9; // twice as long as 6LoWPAN waits for a fragment

    struct Kept
    {
        int64_t atNs;
        Ptr<Packet> packet;
    };

    std::deque<Kept> m_kept;
    int m_firstLabel = 0;
};
} // namespace aospr

// Tells a MAC's retransmission from a new frame, as real MACs do and ns-3's does not.
#pragma once

#include "link.h"

#include <unordered_map>

namespace aospr
{
class RepeatedFrames
{
  public:
    explicit RepeatedFrames(Radios* radios)
        : m_radios(radios),
          m_lastFrom(radios->Count())
    {
        radios->failures.OnRestart([this](int node) { m_lastFrom[node].clear(); });
    }

    // Every frame that the node receives must be told.
    bool IsRepeat(int node, const Reception& heard)
    {
        if (heard.broadcast)
        {
            return false;
        }
        Last& last = m_lastFrom[node][heard.sender];
        bool repeat = last.sequence == heard.macSequence &&
                      NowNs() - last.atNs < LongestGapNs(m_radios->IndexOf(heard.sender));
        last = {heard.macSequence, NowNs()};
        return repeat;
    }

  private:
    // One CSMA/CA with a first window of up to 16 slots is shorter, and 256 frames take longer.
    static constexpr int64_t ACCESS_NS = 200e6;
    static constexpr int ACCESS_WINDOW = 16;

    struct Last
    {
        int sequence = -1;
        int64_t atNs = 0;
    };

    // Between two transmissions of one frame.
    int64_t LongestGapNs(int sender) const
    {
        int window = 1 << m_radios->devices[sender]->GetCsmaCa()->GetMacMinBE();
        return ACCESS_NS * std::max(1, window / ACCESS_WINDOW) * (1 + m_radios->busyRetries);
    }

    Radios* m_radios;
    std::vector<std::unordered_map<int, Last>> m_lastFrom; // by node, then by sender's address
};
} // namespace aospr

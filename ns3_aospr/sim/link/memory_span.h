// For how long the nodes of a network remember a frame.
#pragma once

#include "../native/bridge.h"

#include <array>
#include <unordered_map>

namespace aospr
{
// A message's name on the air: its source's short address, and that source's 16-bit count.
struct FrameId
{
    int source;
    int sequence;
    uint8_t variant = 0; // tells apart several frames about one message

    int64_t Key() const
    {
        return int64_t(source) << 24 | sequence << 8 | variant;
    }
};

// It is a setting of the whole network, which a real one would be given to suit its traffic: long
// enough for the slowest report, and over before a source's sequence numbers come round.
class MemorySpan
{
  public:
    void CoverAtLeast(double ms)
    {
        m_spanNs = std::max(m_spanNs, Ms(ms).GetNanoSeconds());
    }

    // A source is about to use this number.
    void Number(FrameId id)
    {
        Pace& pace = m_paces[id.source];
        int quarter = id.sequence / NUMBERS_A_QUARTER;
        if (quarter == (pace.quarter + 1) % 4)
        {
            pace.quarter = quarter;
            pace.beganNs[quarter] = NowNs();
            m_halfwayRound = m_halfwayRound || quarter == 3;
        }
    }

    // What a node heard before this time is forgotten, whoever sent it.
    int64_t StartNs() const
    {
        return NowNs() - m_spanNs;
    }

    // The same for one source. Its last half of the numbers is remembered, and no more.
    int64_t StartNs(int source) const
    {
        auto found = m_halfwayRound ? m_paces.find(source) : m_paces.end();
        if (found == m_paces.end())
        {
            return StartNs();
        }
        const Pace& pace = found->second;
        return std::max(StartNs(), pace.beganNs[(pace.quarter + 2) % 4]);
    }

  private:
    static constexpr int NUMBERS_A_QUARTER = 0x10000 / 4;
    static constexpr int64_t LEAST_NS = 30e9; // far longer than a frame waits in the queues

    struct Pace
    {
        int quarter = 0;
        std::array<int64_t, 4> beganNs = {}; // when the source last entered each quarter
    };

    int64_t m_spanNs = LEAST_NS;
    std::unordered_map<int, Pace> m_paces;
    bool m_halfwayRound = false; // until a source is, no look-up is needed
};
} // namespace aospr

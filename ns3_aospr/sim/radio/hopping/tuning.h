// Which of the band's 16 channels the network is on, at any time.
//
// All nodes hop as one, so no PHY needs to be retuned, which in ns-3 would turn it off and make it
// forget the signals on the air. Whatever differs by channel asks this class instead: a jammer for
// its share of power, a loss model for its loss. No signal is on the air across a hop.
//
// A loss model whose answer depends on Channel() must be announced to the fast channel, which
// caches gains: see FastChannel::KeepGainsByChannel.
#pragma once

#include "../../native/bridge.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace aospr
{
constexpr int FIRST_CHANNEL = 11;
constexpr int CHANNEL_COUNT = 16;

class Tuning
{
  public:
    static constexpr int64_t NEVER_NS = INT64_MAX;

    // Each cycle visits every channel once, in an order of its own that follows from `salt`. A
    // dwell starts at `originNs`. With one channel the network stays there.
    void Set(std::vector<int> channels, int64_t dwellNs, int64_t originNs, uint64_t salt)
    {
        *this = Tuning();
        m_channels = std::move(channels);
        m_dwellNs = dwellNs;
        m_originNs = originNs;
        m_salt = salt;
    }

    // False for a user's own devices, which are on whatever channel the user chose.
    bool IsSet() const
    {
        return !m_channels.empty();
    }

    bool Hops() const
    {
        return m_channels.size() > 1;
    }

    // From 11 to 26.
    int Channel() const
    {
        if (!Hops())
        {
            return IsSet() ? m_channels.front() : FIRST_CHANNEL;
        }
        CatchUp();
        return m_channel;
    }

    // The first hop after now.
    int64_t NextHopNs() const
    {
        if (!Hops())
        {
            return NEVER_NS;
        }
        CatchUp();
        return m_nextHopNs;
    }

  private:
    // Times before the origin are negative.
    static int64_t FloorDivide(int64_t a, int64_t b)
    {
        return a >= 0 ? a / b : (a + 1) / b - 1;
    }

    // SplitMix64's, by Steele, Lea and Flood.
    static uint64_t Next(uint64_t& state)
    {
        uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        return z ^ z >> 31;
    }

    // A hop is no event, so it costs nothing while nothing is sent.
    void CatchUp() const
    {
        if (NowNs() < m_nextHopNs)
        {
            return;
        }
        int64_t dwell = FloorDivide(NowNs() - m_originNs, m_dwellNs);
        int64_t cycle = FloorDivide(dwell, m_channels.size());
        if (m_order.empty() || cycle != m_cycle)
        {
            Shuffle(cycle);
        }
        m_channel = m_order[dwell - cycle * int64_t(m_channels.size())];
        m_nextHopNs = m_originNs + (dwell + 1) * m_dwellNs;
    }

    // Written out, since what std::shuffle does differs between libraries.
    void Shuffle(int64_t cycle) const
    {
        uint64_t state = cycle;
        state = Next(state) ^ m_salt;
        m_order = m_channels;
        for (size_t left = m_order.size(); left > 1; --left)
        {
            std::swap(m_order[left - 1], m_order[Next(state) % left]);
        }
        m_cycle = cycle;
    }

    std::vector<int> m_channels;
    int64_t m_dwellNs = 0;
    int64_t m_originNs = 0;
    uint64_t m_salt = 0;

    // As they were when last asked for.
    mutable int64_t m_cycle = 0;
    mutable std::vector<int> m_order;
    mutable int m_channel = 0;
    mutable int64_t m_nextHopNs = 0;
};
} // namespace aospr

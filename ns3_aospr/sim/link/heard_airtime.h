// How busy the channel is round a node, as far as the node can tell.
#pragma once

#include "../native/bridge.h"

#include <cmath>

namespace aospr
{
// The share of the last second or so that the node has spent receiving frames.
class HeardAirtime
{
  public:
    void Add(int payloadBytes)
    {
        m_share = Share() + BYTE_S * (OVERHEAD_BYTES + payloadBytes);
        m_atNs = NowNs();
    }

    double Share() const
    {
        return m_share * std::exp((m_atNs - NowNs()) / 1e9);
    }

  private:
    static constexpr double BYTE_S = 32e-6;
    static constexpr int OVERHEAD_BYTES = 17; // the PHY's and the MAC's

    double m_share = 0;
    int64_t m_atNs = 0;
};
} // namespace aospr

// A link's ETX, learned from what the MAC says of each unicast. The constants are Contiki-NG's.
#pragma once

#include "ns3/simulator.h"

namespace aospr::rpl
{
using namespace ns3;

class LinkEstimate
{
  public:
    void Update(int attempts, bool acknowledged)
    {
        double sample = attempts + (acknowledged ? 0 : NO_ACK_PENALTY);
        m_etx += (IsFresh() ? 0.10 : 0.25) * (sample - m_etx);
        m_attempts = std::min(FRESH_ATTEMPTS, attempts + (IsRecent() ? m_attempts : 0));
        m_failing = !acknowledged;
        m_usedAt = Simulator::Now();
    }

    double Etx() const
    {
        return m_etx;
    }

    bool IsFresh() const
    {
        return m_attempts == FRESH_ATTEMPTS && IsRecent();
    }

    // Whether the last frame was lost.
    bool IsFailing() const
    {
        return m_failing;
    }

    Time Idle() const
    {
        return Simulator::Now() - m_usedAt;
    }

  private:
    static constexpr int NO_ACK_PENALTY = 12;
    static constexpr int FRESH_ATTEMPTS = 4;

    bool IsRecent() const
    {
        return Idle().GetNanoSeconds() < 600e9;
    }

    double m_etx = 2;
    int m_attempts = 0;
    bool m_failing = false;
    Time m_usedAt;
};
} // namespace aospr::rpl

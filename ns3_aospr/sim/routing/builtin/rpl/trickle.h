// The Trickle timer (RFC 6206): it speaks often after a change, and ever less while all is well.
#pragma once

#include "timer.h"

namespace aospr::rpl
{
class Trickle
{
  public:
    // With a `redundancy` of 0, nothing is suppressed. It stands still until the first Reset.
    Trickle(Time shortest,
            int doublings,
            int redundancy,
            const Jitter& jitter,
            std::function<void()> transmit)
        : m_shortest(shortest),
          m_longest(shortest * (int64_t{1} << doublings)),
          m_jitter(jitter),
          m_turn([=, this] {
              if (redundancy == 0 || m_heard < redundancy)
              {
                  transmit();
              }
          }),
          m_end([this] { Begin(std::min(m_interval + m_interval, m_longest)); })
    {
    }

    void HearConsistent()
    {
        m_heard++;
    }

    // The shortest interval runs on, or a stream of resets would keep it silent.
    void Reset()
    {
        if (m_interval != m_shortest)
        {
            Begin(m_shortest);
        }
    }

  private:
    void Begin(Time interval)
    {
        m_interval = interval;
        m_heard = 0;
        m_turn.Set(m_jitter.SecondHalfOf(interval));
        m_end.Set(interval);
    }

    Time m_shortest;
    Time m_longest;
    Time m_interval;
    int m_heard = 0;
    const Jitter& m_jitter;
    Timer m_turn;
    Timer m_end;
};
} // namespace aospr::rpl

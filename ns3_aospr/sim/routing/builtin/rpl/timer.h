// A timer that ends with its owner, and the jitter that keeps nodes out of step.
#pragma once

#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"

#include <functional>

namespace aospr::rpl
{
using namespace ns3;

class Timer
{
  public:
    explicit Timer(std::function<void()> action)
        : m_action(action)
    {
    }

    Timer(const Timer&) = delete;

    ~Timer()
    {
        m_event.Cancel();
    }

    void Set(Time delay)
    {
        m_event.Cancel();
        m_event = Simulator::Schedule(delay, [this] { m_action(); });
    }

    // Leaves it alone if it would go off sooner anyway.
    void SetAtLatest(Time delay)
    {
        if (!m_event.IsPending() || Simulator::GetDelayLeft(m_event) > delay)
        {
            Set(delay);
        }
    }

    void Stop()
    {
        m_event.Cancel();
    }

  private:
    std::function<void()> m_action;
    EventId m_event;
};

class Jitter
{
  public:
    Time SecondHalfOf(Time span) const
    {
        return NanoSeconds(int64_t(span.GetNanoSeconds() * m_random->GetValue(0.5, 1)));
    }

    // From half to one and a half times the mean.
    Time Around(Time mean) const
    {
        return NanoSeconds(int64_t(mean.GetNanoSeconds() * m_random->GetValue(0.5, 1.5)));
    }

    int Between(int low, int high) const
    {
        return m_random->GetInteger(low, high);
    }

  private:
    Ptr<UniformRandomVariable> m_random = CreateObject<UniformRandomVariable>();
};
} // namespace aospr::rpl

// The power at each radio of all the signals that its PHY was not handed.
#pragma once

#include "../air.h"

#include <optional>

namespace aospr
{
// What one signal adds to the sums.
struct Footprint : SimpleRefCount<Footprint>
{
    Footprint(const Signal& signal, size_t stations)
        : signal(signal),
          powerW(stations)
    {
    }

    Signal signal;
    std::optional<MacAddressing> addressing; // of a frame
    double hopelessSnr = 0;                  // of a frame
    std::vector<float> powerW;               // by station
    std::vector<int> handedTo;               // the radios whose PHYs have the signal itself
};

class PowerSums
{
  public:
    void Grow(size_t stations)
    {
        m_sumsW.resize(stations);
    }

    double SumW(int station) const
    {
        return std::max(0.0, m_sumsW[station]); // rounding can leave a little less than nothing
    }

    // A new signal, which adds nothing yet.
    Ptr<Footprint> Begin(const Signal& signal)
    {
        return m_onAir.emplace_back(Create<Footprint>(signal, m_sumsW.size()));
    }

    void Set(Footprint& footprint, int station, float powerW)
    {
        m_sumsW[station] += double(powerW) - footprint.powerW[station];
        footprint.powerW[station] = powerW;
    }

    void End(const Ptr<Footprint>& footprint)
    {
        std::erase(m_onAir, footprint);
        if (m_onAir.empty()) // so that rounding does not build up
        {
            std::ranges::fill(m_sumsW, 0);
            return;
        }
        for (size_t station = 0; station < footprint->powerW.size(); ++station)
        {
            m_sumsW[station] -= footprint->powerW[station];
        }
    }

    // Takes all that is on the air out of one station's sum.
    void Forget(int station)
    {
        for (const Ptr<Footprint>& footprint : m_onAir)
        {
            if (station < int(footprint->powerW.size()))
            {
                Set(*footprint, station, 0);
            }
        }
    }

    void Clear()
    {
        m_onAir.clear();
    }

  private:
    std::vector<double> m_sumsW;
    std::vector<Ptr<Footprint>> m_onAir;
};
} // namespace aospr

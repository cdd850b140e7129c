// How long the radios that the fast channel passes over would have been locked on to frames.
//
// It changes nothing in the simulation, so its fades come from a generator of its own.
#pragma once

#include "ns3/rng-seed-manager.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

namespace aospr
{
class Overhearing
{
  public:
    bool IsLocked(int station, int64_t nowNs)
    {
        return At(station).lockedUntilNs > nowNs;
    }

    void Lock(int station, int64_t nowNs, int64_t untilNs)
    {
        At(station).lockedUntilNs = untilNs;
        At(station).totalNs += untilNs - nowNs;
    }

    // From now on the station's own PHY tells.
    void HandOver(int station, int64_t nowNs)
    {
        At(station) = {0, TotalNs(station, nowNs)};
    }

    int64_t TotalNs(int station, int64_t nowNs)
    {
        return At(station).totalNs - std::max<int64_t>(0, At(station).lockedUntilNs - nowNs);
    }

    // A power gain under Nakagami fading with this m; 1 if m is 0.
    double DrawFade(double m)
    {
        if (m == 0)
        {
            return 1;
        }
        if (m != m_lastM)
        {
            auto [entry, added] = m_fades.try_emplace(m_lastM = m);
            m_last = &entry->second;
            if (added)
            {
                Tabulate(m, entry->second);
            }
        }
        m_state = m_state * 6364136223846793005 + 1442695040888963407; // Knuth's MMIX generator
        return (*m_last)[m_state >> (64 - FADE_BITS)];
    }

  private:
    static constexpr int FADE_BITS = 10;
    using Quantiles = std::array<float, 1 << FADE_BITS>;

    struct Listener
    {
        int64_t lockedUntilNs = 0;
        int64_t totalNs = 0;
    };

    Listener& At(int station)
    {
        if (station >= int(m_listeners.size()))
        {
            m_listeners.resize(station + 1);
        }
        return m_listeners[station];
    }

    // Sums the density of the gamma distribution over the fade's logarithm.
    static void Tabulate(double m, Quantiles& quantiles)
    {
        const double step = 0.01 / std::sqrt(m);
        const double logScale = m * std::log(m) - std::lgamma(m);
        double logFade = -2000 * step;
        double below = 0;
        for (size_t i = 0; i < quantiles.size(); ++i)
        {
            for (; below < (i + 0.5) / quantiles.size() && logFade < 10; logFade += step)
            {
                below += step * std::exp(logScale + m * (logFade - std::exp(logFade)));
            }
            quantiles[i] = std::exp(logFade - step);
        }
    }

    std::vector<Listener> m_listeners;
    std::map<double, Quantiles> m_fades;
    const Quantiles* m_last = nullptr;
    double m_lastM = 0;
    uint64_t m_state = ns3::RngSeedManager::GetRun();
};
} // namespace aospr

// Nakagami fades from a table of quantiles, which is many times as fast as ns-3's draw.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <map>

namespace aospr
{
// The table has 2^BITS entries, so the chance of any fade is right to within 2^-BITS.
template <int BITS>
class QuickFades
{
  public:
    explicit QuickFades(uint64_t seed)
        : m_state(seed)
    {
    }

    // A power gain under Nakagami fading with this m; 1 if m is 0.
    double Draw(double m)
    {
        if (m == 0)
        {
            return 1;
        }
        m_state = m_state * MULTIPLIER + INCREMENT;
        return Table(m)[m_state >> (64 - BITS)];
    }

    // The gain that this share of the fades are under.
    double Quantile(double m, double share)
    {
        return Table(m)[std::min<int>(share * (1 << BITS), (1 << BITS) - 1)];
    }

  private:
    // Of Knuth's MMIX generator.
    static constexpr uint64_t MULTIPLIER = 6364136223846793005;
    static constexpr uint64_t INCREMENT = 1442695040888963407;

    // The grid of a fade's logarithm. It covers all but a millionth of the fades, from m = 0.5 up.
    static constexpr double STEP_AT_M_1 = 0.01;
    static constexpr int STEPS_BELOW_MEAN = 2000;
    static constexpr double HIGHEST_LOG_FADE = 10;

    using Quantiles = std::array<float, 1 << BITS>;

    const Quantiles& Table(double m)
    {
        if (m != m_lastM)
        {
            Choose(m);
        }
        return *m_last;
    }

    void Choose(double m)
    {
        auto [entry, added] = m_tables.try_emplace(m);
        if (added)
        {
            Tabulate(m, entry->second);
        }
        m_last = &entry->second;
        m_lastM = m;
    }

    // Sums the density of the gamma distribution over the fade's logarithm.
    static void Tabulate(double m, Quantiles& quantiles)
    {
        const double step = STEP_AT_M_1 / std::sqrt(m);
        const double logScale = m * std::log(m) - std::lgamma(m);
        double logFade = -STEPS_BELOW_MEAN * step;
        double below = 0;
        for (size_t i = 0; i < quantiles.size(); ++i)
        {
            double share = (i + 0.5) / quantiles.size();
            for (; below < share && logFade < HIGHEST_LOG_FADE; logFade += step)
            {
                below += step * std::exp(logScale + m * (logFade - std::exp(logFade)));
            }
            quantiles[i] = std::exp(logFade - step);
        }
    }

    std::map<double, Quantiles> m_tables; // by m
    const Quantiles* m_last = nullptr;
    double m_lastM = 0;
    uint64_t m_state;
};
} // namespace aospr

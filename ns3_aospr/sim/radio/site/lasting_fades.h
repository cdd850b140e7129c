// Nakagami fades that last, and are the same in both directions.
//
// A fade is a function of the link, the channel and the time, and not a draw from a stream. So
// every router meets the same fades under one seed, on either channel model.
//
// It has three causes: one on the way, and one near each end, which all links of that end share.
// Each cause is a normal variate that holds for the coherence time, on a clock of its own. Their
// sum picks a quantile of Nakagami's distribution.
#pragma once

#include "../channel/quick_fades.h"
#include "../hopping/tuning.h"
#include "../wpan.h"

#include <bit>
#include <unordered_map>

namespace aospr
{
class LastingFades : public PropagationLossModel
{
  public:
    struct Settings
    {
        double m;
        int64_t coherenceNs;
        double endShare; // of the sum's variance, for each end
        uint64_t salt;
        int64_t originNs;
    };

    LastingFades(const Settings& settings, const Tuning* tuning)
        : m_settings(settings),
          m_endWeight(std::sqrt(settings.endShare)),
          m_wayWeight(std::sqrt(1 - 2 * settings.endShare)),
          m_tuning(tuning)
    {
        for (size_t i = 0; i < m_normals.size(); ++i)
        {
            m_normals[i] = NormalQuantile((i + 0.5) / m_normals.size());
        }
    }

    double M() const
    {
        return m_settings.m;
    }

    void Number(const MobilityModel& radio, int number)
    {
        m_names[&radio] = Mix(m_settings.salt + number);
    }

    // What is no radio goes by the place where it is first met.
    uint64_t NameOf(const MobilityModel& end) const
    {
        auto [entry, added] = m_names.try_emplace(&end, m_settings.salt);
        if (added)
        {
            Vector place = end.GetPosition();
            for (double metres : {place.x, place.y, place.z})
            {
                entry->second = Mix(entry->second ^ std::bit_cast<uint64_t>(metres));
            }
        }
        return entry->second;
    }

    // The power gain between the ends with these names.
    double Fade(uint64_t a, uint64_t b, int64_t atNs) const
    {
        uint64_t channel = m_tuning->Channel();
        uint64_t sinceNs = atNs - m_settings.originNs + LONG_AGO_NS;
        double sum = m_endWeight * (Cause(a + channel, sinceNs) + Cause(b + channel, sinceNs)) +
                     m_wayWeight * Cause(a + b + channel, sinceNs);
        return m_nakagami.Quantile(m_settings.m, NormalShare(sum));
    }

  private:
    static constexpr int NORMAL_BITS = 12;
    static constexpr int FADE_BITS = 14;
    static constexpr int64_t LONG_AGO_NS = int64_t(1) << 60; // before any warm-up

    // SplitMix64's step.
    static uint64_t Mix(uint64_t bits)
    {
        bits += 0x9e3779b97f4a7c15;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
        return bits ^ bits >> 31;
    }

    static double NormalShare(double deviations)
    {
        return std::erfc(-deviations * M_SQRT1_2) / 2;
    }

    static double NormalQuantile(double share)
    {
        double deviations = 0;
        for (double step = 2; step > 1e-4; step /= 2)
        {
            deviations += NormalShare(deviations) < share ? step : -step;
        }
        return deviations;
    }

    double Cause(uint64_t name, uint64_t sinceNs) const
    {
        uint64_t own = Mix(name);
        uint64_t spell = (sinceNs + own % LONG_AGO_NS) / m_settings.coherenceNs;
        return m_normals[Mix(own + spell) >> (64 - NORMAL_BITS)];
    }

    double DoCalcRxPower(double dbm, Ptr<MobilityModel> a, Ptr<MobilityModel> b) const override
    {
        return dbm + 10 * std::log10(Fade(NameOf(*a), NameOf(*b), NowNs()));
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    Settings m_settings;
    double m_endWeight;
    double m_wayWeight;
    const Tuning* m_tuning;
    std::array<float, 1 << NORMAL_BITS> m_normals;
    mutable QuickFades<FADE_BITS> m_nakagami{0};
    mutable std::unordered_map<const MobilityModel*, uint64_t> m_names;
};
} // namespace aospr

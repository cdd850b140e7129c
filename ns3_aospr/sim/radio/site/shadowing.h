// The lasting gain or loss between two places. network/shadowing.py explains it, draws its waves,
// and works out the same sum for the routers' graph.
#pragma once

#include "../hopping/tuning.h"
#include "../wpan.h"
#include "interface.h"

#include <unordered_map>

namespace aospr
{
class Shadowing : public PropagationLossModel
{
  public:
    Shadowing(std::vector<ShadowWave> waves, double fullFromM, const Tuning* tuning)
        : m_waves(std::move(waves)),
          m_fullFromM(fullFromM),
          m_tuning(tuning)
    {
    }

    double GainDb(const Ptr<MobilityModel>& from, const Ptr<MobilityModel>& to) const
    {
        int channel = m_tuning->Channel();
        const Heights& a = HeightsAt(*from, channel);
        const Heights& b = HeightsAt(*to, channel);
        double gainDb = 0;
        for (size_t i = 0; i < m_waves.size(); ++i)
        {
            gainDb += m_waves[i].bothWaysDb * a.ofWave[i] * b.ofWave[i] +
                      m_waves[i].oneWayDb * (a.ofWave[i] - b.ofWave[i]);
        }
        return gainDb * std::min(1.0, CalculateDistance(a.place, b.place) / m_fullFromM);
    }

  private:
    struct Heights
    {
        Vector place;
        std::vector<double> ofWave;
    };

    using HeightsByChannel = std::unordered_map<int, Heights>;

    const Heights& HeightsAt(const MobilityModel& end, int channel) const
    {
        Vector place = end.GetPosition();
        Heights& heights = m_known[&end][channel];
        if (heights.ofWave.empty() || heights.place != place)
        {
            heights.place = place;
            heights.ofWave.clear();
            for (const ShadowWave& wave : m_waves)
            {
                double angle = wave.perX * place.x + wave.perY * place.y + wave.perZ * place.z +
                               wave.perChannel * channel + wave.phase;
                heights.ofWave.push_back(M_SQRT2 * std::cos(angle));
            }
        }
        return heights;
    }

    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        return dbm + GainDb(from, to);
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    std::vector<ShadowWave> m_waves;
    double m_fullFromM;
    const Tuning* m_tuning;
    mutable std::unordered_map<const MobilityModel*, HeightsByChannel> m_known;
};
} // namespace aospr

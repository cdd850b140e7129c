// Which frames are too weak to survive, even with no interference.
#pragma once

#include "ns3/lr-wpan-error-model.h"

#include <map>

namespace aospr
{
// Below this signal-to-noise ratio, fewer than 1 in 10,000 frames of this size arrive whole.
inline double
HopelessSnr(uint32_t frameBytes)
{
    constexpr double LEAST_CHANCE = 1e-4;
    constexpr double SAFE_SNR = 4; // 6 dB, at which every frame arrives
    constexpr int HALVINGS = 12;   // to a thousandth

    static std::map<uint32_t, double> known;
    auto [entry, added] = known.try_emplace(frameBytes, 0);
    if (added)
    {
        auto errors = ns3::CreateObject<ns3::lrwpan::LrWpanErrorModel>();
        double step = SAFE_SNR;
        for (int i = 0; i < HALVINGS; ++i)
        {
            step /= 2;
            if (errors->GetChunkSuccessRate(entry->second + step, 8 * frameBytes) < LEAST_CHANCE)
            {
                entry->second += step;
            }
        }
    }
    return entry->second;
}
} // namespace aospr

#include "interface.h"

#include "../demodulation.h"
#include "../fast_channel.h"
#include "../radios.h"
#include "lasting_fades.h"
#include "shadowing.h"

#include <cstring>

namespace aospr
{
inline void
AddLossModel(Radios* radios, Ptr<PropagationLossModel> model)
{
    radios->channel->AddPropagationLossModel(model);
    if (auto fast = DynamicCast<FastChannel>(radios->channel))
    {
        fast->Refresh();
    }
}

void
SetChip(Radios* radios, double sensitivityDbm, double demodulationLossDb)
{
    radios->sensitivityDbm = sensitivityDbm;
    for (int i = 0; i < radios->Count(); ++i)
    {
        new DemodulationLoss(radios->Phy(i), demodulationLossDb);
    }
    if (auto fast = DynamicCast<FastChannel>(radios->channel))
    {
        fast->ShortenReach(sensitivityDbm - SENSITIVITY_DBM);
    }
}

void
AddShadowing(Radios* radios, const double* waves, int count, double fullFromM)
{
    std::vector<ShadowWave> copies(count);
    std::memcpy(copies.data(), waves, count * sizeof(ShadowWave));
    auto shadowing = CreateObject<Shadowing>(copies, fullFromM, &radios->tuning);
    radios->shadowing = shadowing;
    AddLossModel(radios, shadowing);
    if (auto fast = DynamicCast<FastChannel>(radios->channel))
    {
        fast->KeepGainsByChannel(&radios->tuning);
    }
}

void
AddLastingFades(Radios* radios,
                double fadingM,
                double coherenceMs,
                double endShare,
                int64_t salt,
                double originMs)
{
    LastingFades::Settings settings{fadingM,
                                    std::max<int64_t>(1, Ms(coherenceMs).GetNanoSeconds()),
                                    endShare,
                                    uint64_t(salt),
                                    Ms(originMs).GetNanoSeconds()};
    auto fades = CreateObject<LastingFades>(settings, &radios->tuning);
    for (int i = 0; i < radios->Count(); ++i)
    {
        fades->Number(*radios->Phy(i)->GetMobility(), i);
    }
    AddLossModel(radios, fades);
}
} // namespace aospr

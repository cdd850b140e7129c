#include "interface.h"

#include "../demodulation.h"
#include "../fast_channel.h"
#include "../radios.h"
#include "lasting_fades.h"
#include "shadowing.h"

#include <cstring>

namespace aospr
{
// The whole network is always on one channel.
inline std::function<int()>
ChannelOf(Radios* radios)
{
    return [phy = radios->Phy(0)] { return phy->GetCurrentChannelNum(); };
}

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
}

void
AddShadowing(Radios* radios, const double* waves, int count, double fullFromM)
{
    std::vector<ShadowWave> copies(count);
    std::memcpy(copies.data(), waves, count * sizeof(ShadowWave));
    auto shadowing = CreateObject<Shadowing>(copies, fullFromM, ChannelOf(radios));
    radios->shadowing = shadowing;
    AddLossModel(radios, shadowing);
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
    auto fades = CreateObject<LastingFades>(settings, ChannelOf(radios));
    for (int i = 0; i < radios->Count(); ++i)
    {
        fades->Number(*radios->Phy(i)->GetMobility(), i);
    }
    AddLossModel(radios, fades);
}
} // namespace aospr

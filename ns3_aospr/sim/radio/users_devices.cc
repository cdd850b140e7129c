#include "users_devices.h"

#include "fast_channel.h"
#include "radios.h"

namespace aospr
{
Radios*
NewEmptyRadios()
{
    return new Radios;
}

bool
Adopt(Radios* radios, Ptr<NetDevice> device)
{
    return radios->Adopt(device);
}

void
FinishAdopting(Radios* radios, int queueFrames)
{
    radios->JoinOnePan();
    radios->SetQueueSize(queueFrames);
}

Ptr<SpectrumChannel>
NewFastChannel()
{
    return CreateObject<FastChannel>();
}

void
SampleReception(Radios* radios, int from, int draws, int64_t out)
{
    auto* powersDbm = reinterpret_cast<double*>(out);
    LrWpanPhy* sender = radios->Phy(from);
    double txDbm = 10 * std::log10(Integral(*(sender->*hidden::TxSpectrum()))) + 30;
    Ptr<PropagationLossModel> loss = radios->channel->GetPropagationLossModel();
    for (int to = 0; to < radios->Count(); ++to)
    {
        Ptr<MobilityModel> place = radios->Phy(to)->GetMobility();
        for (int draw = 0; draw < draws; ++draw)
        {
            *powersDbm++ = to == from ? -1000
                           : loss     ? loss->CalcRxPower(txDbm, sender->GetMobility(), place)
                                      : txDbm;
        }
    }
}
} // namespace aospr

#include "users_devices.h"

#include "../link/shared_mac.h"
#include "../radio/fast_channel.h"
#include "../radio/radios.h"

#include "ns3/antenna-model.h"
#include "ns3/spectrum-propagation-loss-model.h"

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

int
PanOf(Radios* radios, int radio)
{
    return radios->Mac(radio)->GetPanId();
}

int
ShortAddressOf(Radios* radios, int radio)
{
    return radios->Address(radio);
}

void
SetAddress(Radios* radios, int radio, int pan, int shortAddress)
{
    radios->Mac(radio)->SetPanId(pan);
    radios->Mac(radio)->SetShortAddress(Mac16Address(uint16_t(shortAddress)));
}

bool
IsInUse(Radios* radios, int radio)
{
    return SharedMac::IsOn(radios->Mac(radio));
}

void
SetQueueSize(Radios* radios, int frames)
{
    radios->SetQueueSize(frames);
}

Ptr<SpectrumChannel>
NewFastChannel()
{
    return CreateObject<FastChannel>();
}

int
MaxRetries(Radios* radios)
{
    return radios->Mac(0)->GetMacMaxFrameRetries();
}

int
MinBackoffExponent(Radios* radios)
{
    return radios->devices[0]->GetCsmaCa()->GetMacMinBE();
}

bool
HasUnsampledLoss(Radios* radios)
{
    bool found = bool(radios->channel->GetSpectrumPropagationLossModel());
    for (int i = 0; i < radios->Count(); ++i)
    {
        found = found || radios->Phy(i)->*hidden::ExtraErrorModel();
    }
    return found;
}

inline double
AntennaGainDb(const LrWpanPhy* phy, const LrWpanPhy* other)
{
    auto antenna = DynamicCast<AntennaModel>(phy->GetAntenna());
    return antenna ? antenna->GetGainDb(Angles(other->GetMobility()->GetPosition(),
                                               phy->GetMobility()->GetPosition()))
                   : 0;
}

void
SampleReception(Radios* radios, int from, int draws, double* snrsDb)
{
    LrWpanPhy* sender = radios->Phy(from);
    Ptr<PropagationLossModel> loss = radios->channel->GetPropagationLossModel();
    DoubleValue maxLossDb;
    radios->channel->GetAttribute("MaxLossDb", maxLossDb);
    for (int to = 0; to < radios->Count(); ++to)
    {
        LrWpanPhy* receiver = radios->Phy(to);
        double sentW = LrWpanSpectrumValueHelper::TotalAvgPower(sender->*hidden::TxSpectrum(),
                                                                receiver->GetCurrentChannelNum());
        for (int draw = 0; draw < draws; ++draw, ++snrsDb)
        {
            *snrsDb = -1000;
            if (to != from)
            {
                double gainDb = AntennaGainDb(sender, receiver) + AntennaGainDb(receiver, sender);
                gainDb +=
                    loss ? loss->CalcRxPower(0, sender->GetMobility(), receiver->GetMobility()) : 0;
                if (sentW > 0 && -gainDb <= maxLossDb.Get())
                {
                    *snrsDb = gainDb + 10 * std::log10(sentW / NoiseW(receiver));
                }
            }
        }
    }
}

double
LoudestSnrDb(Radios* radios, double x, double y, double z)
{
    LossModels losses;
    if (!losses.Split(radios->channel->GetPropagationLossModel(), nullptr))
    {
        return NAN;
    }
    Ptr<MobilityModel> place = NewPlace(x, y, z);
    double loudest = 1e-30;
    for (int i = 0; i < radios->Count(); ++i)
    {
        LrWpanPhy* phy = radios->Phy(i);
        loudest =
            std::max(loudest, 1e-3 * losses.MeanGain(place, phy->GetMobility()) / NoiseW(phy));
    }
    return 10 * std::log10(loudest);
}
} // namespace aospr

// The LR-WPAN devices of a network, ours or a user's, numbered in the order of adoption.
#pragma once

#include "failures.h"
#include "hopping/tuning.h"
#include "phy_remedies.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/random-variable-stream.h"

#include <unordered_map>

namespace aospr
{
inline Ptr<MobilityModel>
NewPlace(double x, double y, double z)
{
    Ptr<MobilityModel> place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(x, y, z));
    return place;
}

class Radios : public Owned
{
  public:
    Ptr<SpectrumChannel> channel;
    std::vector<Ptr<LrWpanNetDevice>> devices;
    Failures failures;
    Tuning tuning;
    int busyRetries = 0; // as BusyRetries gives them to every frame
    double sensitivityDbm = SENSITIVITY_DBM;
    Ptr<PropagationLossModel> shadowing; // the model that adds it, if there is one

    // False unless the device is an LrWpanNetDevice with a place, on the channel of the others.
    bool Adopt(Ptr<NetDevice> device)
    {
        auto* wpan = dynamic_cast<LrWpanNetDevice*>(PeekPointer(device));
        if (!wpan || !wpan->GetNode() || !wpan->GetPhy()->GetChannel())
        {
            return false;
        }
        Ptr<LrWpanPhy> phy = wpan->GetPhy();
        if (!phy->GetMobility())
        {
            phy->SetMobility(wpan->GetNode()->GetObject<MobilityModel>());
        }
        if (!phy->GetMobility() || (channel && channel != phy->GetChannel()))
        {
            return false;
        }
        if (!channel)
        {
            channel = phy->GetChannel();
            m_remedies->Watch(channel);
        }
        m_remedies->Watch(PeekPointer(phy));
        m_indexOfPhy[PeekPointer(phy)] = Count();
        devices.push_back(wpan);
        return true;
    }

    int Count() const
    {
        return devices.size();
    }

    LrWpanMac* Mac(int i) const
    {
        return PeekPointer(devices[i]->GetMac());
    }

    LrWpanPhy* Phy(int i) const
    {
        return PeekPointer(devices[i]->GetPhy());
    }

    // The channel that the network is on now.
    int Channel() const
    {
        return tuning.IsSet() ? tuning.Channel() : Phy(0)->GetCurrentChannelNum();
    }

    int Address(int i) const
    {
        return Mac(i)->GetShortAddress().ConvertToInt();
    }

    // The radio with this short address, or NOBODY. Zigbee changes addresses as it runs.
    int IndexOf(int address)
    {
        if (address == NOBODY || address == BROADCAST)
        {
            return NOBODY;
        }
        int& known = m_indexOf[address];
        for (int tried = 0; tried < Count(); ++tried, known = (known + 1) % Count())
        {
            if (Address(known) == address)
            {
                return known;
            }
        }
        return NOBODY;
    }

    // The radio with this PHY, or NOBODY.
    int IndexOf(const SpectrumPhy* phy) const
    {
        auto found = m_indexOfPhy.find(phy);
        return found == m_indexOfPhy.end() ? NOBODY : found->second;
    }

    // ns-3's own queue has no bound.
    void SetQueueSize(int frames)
    {
        for (int i = 0; i < Count(); ++i)
        {
            Mac(i)->SetTxQMaxSize(frames);
        }
    }

    void SetAccess(int retries, int minExponent, int maxExponent, int backoffs)
    {
        for (int i = 0; i < Count(); ++i)
        {
            Ptr<LrWpanCsmaCa> csma = devices[i]->GetCsmaCa();
            csma->SetMacMaxBE(maxExponent);
            csma->SetMacMinBE(minExponent);
            csma->SetMacMaxCSMABackoffs(backoffs);
            Mac(i)->SetMacMaxFrameRetries(retries);
        }
    }

    void SetLevels(double txPowerDbm, double ccaThresholdDbm)
    {
        m_txPowerDbm = txPowerDbm;
        m_ccaThresholdDbm = ccaThresholdDbm;
        for (int i = 0; i < Count(); ++i)
        {
            RestoreLevels(i);
        }
    }

    // A change of channel resets a PHY's levels. CCA reads busy 10 dB above the sensitivity,
    // whose public setter would move the noise floor too.
    void RestoreLevels(int i)
    {
        LrWpanPhy* phy = Phy(i);
        phy->SetRxSensitivity(sensitivityDbm);
        phy->SetTxPowerSpectralDensity(Spectrum(m_txPowerDbm, phy->GetCurrentChannelNum()));
        phy->*hidden::Sensitivity() = std::pow(10, (m_ccaThresholdDbm - 10 - 30) / 10);
    }

    // LrWpanNetDevice::AssignStreams gives CSMA/CA and the PHY one stream, and skips the MAC.
    int64_t AssignStreams(int64_t first)
    {
        int64_t stream = first;
        Ptr<UniformRandomVariable> sequence = CreateObject<UniformRandomVariable>();
        sequence->SetStream(stream++);
        for (int i = 0; i < Count(); ++i)
        {
            stream += Mac(i)->AssignStreams(stream);
            stream += Phy(i)->AssignStreams(stream);
            Mac(i)->m_macDsn = SequenceNumber8(sequence->GetInteger(0, 255));
        }
        return stream + channel->AssignStreams(stream) - first;
    }

  private:
    PhyRemedies* m_remedies = new PhyRemedies;
    std::vector<int> m_indexOf = std::vector<int>(0x10000);
    std::unordered_map<const SpectrumPhy*, int> m_indexOfPhy;
    double m_txPowerDbm = 0;
    double m_ccaThresholdDbm = 0;
};
} // namespace aospr

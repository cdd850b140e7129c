// What one PHY is given: the frames that it locks on to, and one standing signal, the background,
// whose power is that of everything else. The PHY's own code decides what survives.
#pragma once

#include "../air.h"

namespace aospr
{
class PhyInput
{
  public:
    explicit PhyInput(LrWpanPhy* phy)
        : m_phy(phy)
    {
    }

    // Whether it is receiving a frame that is still whole.
    bool HasLiveFrame() const
    {
        return IsReceiving(m_phy) && !(m_phy->*hidden::CurrentRx()).second;
    }

    // Has the PHY judge its frame's bits so far, before the interference changes.
    void Weigh()
    {
        if (HasLiveFrame())
        {
            (m_phy->*hidden::CheckInterference())();
        }
    }

    void SetBackground(double powerW, const Station& station)
    {
        if (powerW == m_backgroundW)
        {
            return;
        }
        if (!IsHarmless(std::max(powerW, m_backgroundW), station))
        {
            Weigh();
        }
        bool rises = powerW > m_backgroundW;
        Write(powerW, station.channel);
        if (rises && IsSensing())
        {
            double& peakW = m_phy->*hidden::CcaPeak();
            peakW = std::max(peakW,
                             LrWpanSpectrumValueHelper::TotalAvgPower(Signals().GetSignalPsd(),
                                                                      station.channel));
        }
    }

    // The frame arrives with this power, and lasts for `lengthNs` from now.
    void Hand(const Signal& frame, double powerW, int64_t lengthNs, const Station& station)
    {
        Ptr<SpectrumSignalParameters> received = CopyOf(frame);
        *received->psd *= powerW / frame.SentW(station);
        received->duration = NanoSeconds(lengthNs);
        m_frameW = powerW;
        m_phy->StartRx(received);
    }

    bool IsLockedOnTo(const Signal& frame) const
    {
        return IsReceiving(m_phy) &&
               (m_phy->*hidden::CurrentRx()).first->txPhy == frame.parameters->txPhy;
    }

  private:
    static constexpr double HARMLESS_SINR = 2.5; // 4 dB, where one bit in 10^10 is wrong
    static constexpr double BAND_HZ = 1e6;       // of LR-WPAN's spectrum model

    // Of a channel's five bands, which the PHY only ever adds up.
    static int CentreBand(int channel)
    {
        return 5 * (channel - 10);
    }

    LrWpanInterferenceHelper& Signals() const
    {
        return *(m_phy->*hidden::Signals());
    }

    // Fills the last copy again if the PHY has done with it, since making one is slow.
    Ptr<SpectrumSignalParameters> CopyOf(const Signal& frame)
    {
        if (!m_copy || m_copy->GetReferenceCount() > 1)
        {
            m_copy = StaticCast<LrWpanSpectrumSignalParameters>(frame.parameters->Copy());
            return m_copy;
        }
        m_copy->txPhy = frame.parameters->txPhy;
        *m_copy->psd = *frame.parameters->psd;
        const_cast<Ptr<Packet>&>(*m_copy->packetBurst->Begin()) = frame.Bytes().Copy();
        return m_copy;
    }

    bool IsSensing() const
    {
        return int64_t((m_phy->*hidden::CcaEnd()).GetTs()) >= Simulator::Now().GetTimeStep();
    }

    // Whether the frame is safe under such a background. A noise trace would be a third signal.
    bool IsHarmless(double backgroundW, const Station& station) const
    {
        return m_frameW > HARMLESS_SINR * (station.noiseW + backgroundW) &&
               (Signals().*hidden::SignalSet()).size() <= 2;
    }

    void Write(double powerW, int channel)
    {
        // A new channel or sensitivity gives the PHY a new, empty set of signals.
        if (m_heldBy != m_phy->*hidden::Signals() || channel != m_channel)
        {
            if (m_heldBy)
            {
                m_heldBy->RemoveSignal(m_background);
            }
            m_heldBy = m_phy->*hidden::Signals();
            m_channel = channel;
            m_background = Create<SpectrumValue>((m_phy->*hidden::Noise())->GetSpectrumModel());
            m_heldBy->AddSignal(m_background);
        }
        m_backgroundW = powerW;
        (*m_background)[CentreBand(channel)] = powerW / BAND_HZ;
        Signals().*hidden::SumIsStale() = true;
    }

    LrWpanPhy* m_phy;
    Ptr<LrWpanInterferenceHelper> m_heldBy;
    Ptr<SpectrumValue> m_background;
    Ptr<LrWpanSpectrumSignalParameters> m_copy;
    int m_channel = 0;
    double m_backgroundW = 0;
    double m_frameW = 0; // of the last frame handed
};
} // namespace aospr

// Moves a PHY's error curve to the right, as a real chip's is. ns-3's error model cannot be
// replaced, since its method is not virtual.
//
// At rest the PHY's noise is the chip's floor times the loss, which gives it the chip's sensitivity
// and the level at which it locks on. Interference must count that much more too. So while it
// receives, both its frame and its noise are made weaker by the loss.
#pragma once

#include "received_power.h"

namespace aospr
{
class DemodulationLoss : public Owned
{
  public:
    DemodulationLoss(LrWpanPhy* phy, double lossDb)
        : m_phy(phy),
          m_lossDb(lossDb),
          m_loss(std::pow(10, lossDb / 10))
    {
        phy->AggregateObject(m_weakening);
        phy->TraceConnectWithoutContext("PhyRxBegin",
                                        OnFrame::Of([this](Ptr<const Packet>) { Apply(); }));
        phy->TraceConnectWithoutContext(
            "TrxStateValue",
            Handler<PhyEnumeration, PhyEnumeration>::Of([this](auto, auto) { Undo(); }));
    }

  private:
    void Apply()
    {
        if (m_noise != m_phy->*hidden::Noise()) // a change of channel replaces it
        {
            m_noise = m_phy->*hidden::Noise();
            m_lessNoise = Create<SpectrumValue>(*m_noise * (1 / m_loss - 1));
        }
        m_frame = (m_phy->*hidden::CurrentRx()).first->psd;
        *m_frame /= m_loss;
        m_weakening->nowDb = m_lossDb;
        m_signals = m_phy->*hidden::Signals();
        (*m_signals).*hidden::SumIsStale() = true;
        m_signals->AddSignal(m_lessNoise);
    }

    // A frame whose reception is cut short stays on the air, at its true power.
    void Undo()
    {
        if (m_frame)
        {
            *m_frame *= m_loss;
            m_weakening->nowDb = 0;
            m_frame = nullptr;
            m_signals->RemoveSignal(m_lessNoise);
        }
    }

    LrWpanPhy* m_phy;
    double m_lossDb;
    double m_loss;
    Ptr<FrameWeakening> m_weakening = CreateObject<FrameWeakening>();
    Ptr<const SpectrumValue> m_noise;
    Ptr<SpectrumValue> m_lessNoise; // a signal of negative power
    Ptr<SpectrumValue> m_frame;     // while it is weakened
    Ptr<LrWpanInterferenceHelper> m_signals;
};
} // namespace aospr

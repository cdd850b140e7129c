// Interference from a recorded trace. Each radio reads it from its own offset, and only while
// it is contending, sending or receiving.
#pragma once

#include "radios.h"

namespace aospr
{
class NoiseTrace : public Owned
{
  public:
    NoiseTrace(Radios* radios, const double* samplesDbm, int count, double sampleMs)
        : m_radios(radios),
          m_dbm(samplesDbm, samplesDbm + count),
          m_sampleNs(Ms(sampleMs).GetNanoSeconds()),
          m_current(radios->Count())
    {
    }

    // The trace is at sample `offset` when the simulator is at `originMs`.
    void Attach(int radio, int offset, double originMs)
    {
        int64_t length = m_dbm.size() * m_sampleNs;
        int64_t shiftNs = offset * m_sampleNs + length - Ms(originMs).GetNanoSeconds() % length;
        auto wake = [=, this] {
            if (!m_current[radio])
            {
                Apply(radio, shiftNs);
            }
        };
        m_radios->Phy(radio)->TraceConnectWithoutContext(
            "PhyRxBegin",
            OnFrame::Of([wake](Ptr<const Packet>) { wake(); }));
        m_radios->Mac(radio)->TraceConnectWithoutContext(
            "MacState",
            OnMacState::Of([wake](MacState, MacState) { wake(); }));
    }

  private:
    void Apply(int radio, int64_t shiftNs)
    {
        LrWpanPhy* phy = m_radios->Phy(radio);
        int64_t at = NowNs() + shiftNs;
        m_current[radio] =
            Spectrum(m_dbm[at / m_sampleNs % m_dbm.size()], phy->GetCurrentChannelNum());
        (phy->*hidden::Signals())->AddSignal(m_current[radio]);
        Simulator::Schedule(NanoSeconds(m_sampleNs - at % m_sampleNs), [=, this] {
            if (IsReceiving(phy))
            {
                (phy->*hidden::CheckInterference())();
            }
            (phy->*hidden::Signals())->RemoveSignal(m_current[radio]);
            m_current[radio] = nullptr;
            if (IsReceiving(phy) || StateOf(m_radios->Mac(radio)) != MAC_IDLE)
            {
                Apply(radio, shiftNs);
            }
        });
    }

    Radios* m_radios;
    std::vector<double> m_dbm;
    int64_t m_sampleNs;
    std::vector<Ptr<SpectrumValue>> m_current;
};
} // namespace aospr

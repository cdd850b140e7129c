// Remedies for two defects of ns-3.44's LrWpanPhy, on any spectrum channel.
#pragma once

#include "wpan.h"

#include <algorithm>

namespace aospr
{
class PhyRemedies : public Owned
{
  public:
    // The PHY weighs interference only when a signal starts and when its own frame ends, so a
    // signal that ends first would go unpunished. We make it weigh at every signal's end.
    void Watch(Ptr<SpectrumChannel> channel)
    {
        channel->TraceConnectWithoutContext(
            "TxSigParams",
            OnSignal::Of([this](Ptr<SpectrumSignalParameters> signal) {
                SpectrumPhy* sender = PeekPointer(signal->txPhy);
                Simulator::Schedule(signal->duration, [this, sender] { SignalEnds(sender); });
            }));
    }

    // A reception that an outgoing ACK cancels leaves a flag set. The next corrupt frame then
    // leaves the PHY in BUSY_RX with no frame, and ns-3 aborts.
    void Watch(LrWpanPhy* phy)
    {
        phy->TraceConnectWithoutContext(
            "PhyRxBegin",
            OnFrame::Of([this, phy](Ptr<const Packet>) {
                phy->*hidden::RxCanceled() = false;
                if (std::find(m_receiving.begin(), m_receiving.end(), phy) == m_receiving.end())
                {
                    m_receiving.push_back(phy);
                }
            }));
    }

  private:
    void SignalEnds(SpectrumPhy* sender)
    {
        size_t kept = 0;
        for (LrWpanPhy* phy : m_receiving)
        {
            if (IsReceiving(phy))
            {
                m_receiving[kept++] = phy;
                if (PeekPointer((phy->*hidden::CurrentRx()).first->txPhy) != sender)
                {
                    (phy->*hidden::CheckInterference())();
                }
            }
        }
        m_receiving.resize(kept);
    }

    std::vector<LrWpanPhy*> m_receiving;
};
} // namespace aospr

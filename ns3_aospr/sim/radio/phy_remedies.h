// Remedies for two defects of ns-3.44's LrWpanPhy, on any spectrum channel.
#pragma once

#include "wpan.h"

#include <deque>
#include <utility>

namespace aospr
{
// A channel that can apply the first remedy itself, to those PHYs alone that a signal matters to.
struct SignalEndWeigher
{
    virtual bool WeighsSignalEnds() const = 0;

  protected:
    ~SignalEndWeigher() = default;
};

class PhyRemedies : public Owned
{
  public:
    // The PHY weighs interference only when a signal starts and when its own frame ends, so a
    // signal that ends first would go unpunished. We make it weigh at every signal's end.
    void Watch(Ptr<SpectrumChannel> channel)
    {
        auto* weigher = dynamic_cast<SignalEndWeigher*>(PeekPointer(channel));
        channel->TraceConnectWithoutContext(
            "TxSigParams",
            OnSignal::Of([this, weigher](Ptr<SpectrumSignalParameters> signal) {
                if (!weigher || !weigher->WeighsSignalEnds())
                {
                    SpectrumPhy* sender = PeekPointer(signal->txPhy);
                    Simulator::Schedule(signal->duration, [this, sender] { SignalEnds(sender); });
                }
            }));
    }

    // A reception that an outgoing ACK cancels leaves a flag set. The next corrupt frame then
    // leaves the PHY in BUSY_RX with no frame, and ns-3 aborts.
    void Watch(LrWpanPhy* phy)
    {
        Watched* watched = &m_watched.emplace_back(Watched{phy});
        phy->TraceConnectWithoutContext(
            "PhyRxBegin",
            OnFrame::Of([this, watched](Ptr<const Packet>) { ReceptionBegins(watched); }));
    }

  private:
    struct Watched
    {
        LrWpanPhy* phy;
        bool listed = false; // in m_receiving
    };

    void ReceptionBegins(Watched* watched)
    {
        watched->phy->*hidden::RxCanceled() = false;
        if (!std::exchange(watched->listed, true))
        {
            m_receiving.push_back(watched);
        }
    }

    void SignalEnds(SpectrumPhy* sender)
    {
        std::erase_if(m_receiving, [sender](Watched* watched) {
            LrWpanPhy* phy = watched->phy;
            watched->listed = IsReceiving(phy);
            if (watched->listed && PeekPointer((phy->*hidden::CurrentRx()).first->txPhy) != sender)
            {
                (phy->*hidden::CheckInterference())();
            }
            return !watched->listed;
        });
    }

    std::deque<Watched> m_watched;
    std::vector<Watched*> m_receiving;
};
} // namespace aospr

// Starts CSMA/CA again for a data frame that found the channel busy, which ns-3's MAC gives up.
// It works below every router, so all get the same chance.
#pragma once

#include "radios.h"

#include "ns3/lr-wpan-mac-header.h"

namespace aospr
{
class BusyRetries : public Owned
{
  public:
    // `most` is for each frame, over all its transmissions.
    BusyRetries(LrWpanNetDevice* device, int most)
        : m_mac(PeekPointer(device->GetMac())),
          m_csma(PeekPointer(device->GetCsmaCa())),
          m_most(most)
    {
        m_csma->SetLrWpanMacStateCallback(
            Handler<MacState>::Of([this](MacState outcome) { Contended(outcome); }));
        m_mac->TraceConnectWithoutContext("MacTxDequeue",
                                          OnFrame::Of([this](Ptr<const Packet>) { m_used = 0; }));
    }

  private:
    void Contended(MacState outcome)
    {
        if (outcome == CHANNEL_ACCESS_FAILURE && m_used < m_most && IsContendingForData())
        {
            m_used++;
            m_csma->Start();
        }
        else
        {
            m_mac->SetLrWpanMacState(outcome);
        }
    }

    // Zigbee's joining has timers of its own for the MAC's commands.
    bool IsContendingForData() const
    {
        LrWpanMacHeader header;
        return StateOf(m_mac) == MAC_CSMA &&
               (m_mac->*hidden::FrameInHand())->PeekHeader(header) > 0 && header.IsData();
    }

    LrWpanMac* m_mac;
    LrWpanCsmaCa* m_csma;
    int m_most;
    int m_used = 0;
};
} // namespace aospr

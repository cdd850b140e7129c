// Cuts a radio's power and restores it. ns-3's MAC has no reset, and aborts if its PHY is turned
// off while it sends.
#pragma once

#include "radios.h"

#include "ns3/lr-wpan-mac-header.h"

namespace aospr
{
class PowerSwitch : public Owned
{
  public:
    PowerSwitch(Radios* radios, int radio)
        : m_radios(radios),
          m_radio(radio),
          m_mac(radios->Mac(radio)),
          m_phy(radios->Phy(radio))
    {
    }

    void Cut()
    {
        m_radios->failures.SetDown(m_radio);
        m_queueFrames = m_mac->*hidden::QueueRoom();
        m_mac->SetTxQMaxSize(0);
        m_cut = true;
        TurnOffSoon();
    }

    void Restore()
    {
        m_cut = false;
        m_mac->SetTxQMaxSize(m_queueFrames);
        if (StateOf(m_phy) == IEEE_802_15_4_PHY_TRX_OFF)
        {
            m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_RX_ON);
        }
        m_radios->failures.SetUp(m_radio);
    }

  private:
    // A frame that is going on the air is finished first.
    void TurnOffSoon()
    {
        if (!m_cut)
        {
            return;
        }
        if (StateOf(m_mac) == MAC_SENDING || (m_mac->*hidden::MacChange()).IsPending() ||
            (m_phy->*hidden::PhyChange()).IsPending())
        {
            Simulator::Schedule(MicroSeconds(16), [this] { TurnOffSoon(); });
            return;
        }
        m_radios->devices[m_radio]->GetCsmaCa()->Cancel();
        (m_mac->*hidden::AckWait()).Cancel();
        (m_mac->*hidden::ChangeMacState())(MAC_IDLE);
        FailQueuedFrames();
        m_phy->PlmeSetTRXStateRequest(IEEE_802_15_4_PHY_FORCE_TRX_OFF);
    }

    // Each ends as a data frame whose retries ran out, so that its sender gets a confirm.
    void FailQueuedFrames()
    {
        Ptr<Packet> data = Create<Packet>();
        data->AddHeader(LrWpanMacHeader(LrWpanMacHeader::LRWPAN_MAC_DATA, 0));
        while (hidden::QueuedFrames(*m_mac) > 0)
        {
            m_mac->*hidden::FrameInHand() = data;
            m_mac->*hidden::Retries() = m_mac->GetMacMaxFrameRetries();
            (m_mac->*hidden::Retry())();
        }
    }

    Radios* m_radios;
    int m_radio;
    LrWpanMac* m_mac;
    LrWpanPhy* m_phy;
    uint32_t m_queueFrames = 0;
    bool m_cut = false;
};
} // namespace aospr

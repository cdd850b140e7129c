// Holds back a frame that a hop would cut, or whose ACK it would. The frame backs off again after
// the hop, and the wait uses up none of its tries. It works below every router.
#pragma once

#include "../wpan.h"
#include "tuning.h"

namespace aospr
{
class HopGuard : public Owned
{
  public:
    HopGuard(LrWpanNetDevice* device, const Tuning* tuning)
        : m_mac(PeekPointer(device->GetMac())),
          m_csma(PeekPointer(device->GetCsmaCa())),
          m_tuning(tuning)
    {
        device->GetPhy()->SetPlmeCcaConfirmCallback(
            Handler<PhyEnumeration>::Of([this](PhyEnumeration finding) { Sensed(finding); }));
    }

  private:
    static constexpr int64_t SYMBOL_NS = 16'000;
    static constexpr int TURNAROUND_SYMBOLS = 12;
    static constexpr int FLIGHT_SYMBOLS = 4; // 64 µs, in which a broadcast crosses 19 km

    void Sensed(PhyEnumeration finding)
    {
        int64_t leftNs = m_tuning->NextHopNs() - NowNs();
        if (StateOf(m_mac) != MAC_CSMA || ExchangeNs() < leftNs)
        {
            m_csma->PlmeCcaConfirm(finding);
            return;
        }
        // As CSMA/CA's own event, the wait ends with whatever cancels a backoff.
        m_csma->*hidden::NextBackoff() =
            Simulator::Schedule(NanoSeconds(leftNs), &LrWpanCsmaCa::RandomBackoffDelay, m_csma);
    }

    // From a clear channel until the frame in hand, and any ACK, has arrived.
    int64_t ExchangeNs() const
    {
        int64_t after = m_mac->IsTxAckReq() ? m_mac->GetMacAckWaitDuration() : FLIGHT_SYMBOLS;
        return SYMBOL_NS * (TURNAROUND_SYMBOLS + m_mac->GetTxPacketSymbols() + after);
    }

    LrWpanMac* m_mac;
    LrWpanCsmaCa* m_csma;
    const Tuning* m_tuning;
};
} // namespace aospr

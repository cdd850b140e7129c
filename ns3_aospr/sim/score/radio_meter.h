// What each radio has sent, and how long it has spent sending, receiving and switched off.
#pragma once

#include "../radio/fast_channel.h"
#include "../radio/radios.h"
#include "interface.h"

namespace aospr
{
class RadioMeter : public Owned
{
  public:
    explicit RadioMeter(Radios* radios)
        : m_fast(dynamic_cast<FastChannel*>(PeekPointer(radios->channel))),
          m_dials(radios->Count())
    {
        using OnPhyState = Handler<PhyEnumeration, PhyEnumeration>;
        for (int i = 0; i < radios->Count(); ++i)
        {
            m_phys.push_back(radios->Phy(i));
            m_dials[i].sinceNs = m_startNs;
            radios->Phy(i)->TraceConnectWithoutContext(
                "TrxStateValue",
                OnPhyState::Of([dial = &m_dials[i]](PhyEnumeration from, PhyEnumeration to) {
                    if (IsMetered(from) || IsMetered(to))
                    {
                        dial->Leave(from);
                    }
                }));
        }
        Simulator::ScheduleDestroy(&RadioMeter::End, this);
    }

    // Forgets all before now.
    void Restart()
    {
        m_startNs = NowNs();
        for (int i = 0; i < int(m_dials.size()); ++i)
        {
            m_dials[i] = {{}, m_startNs};
            m_dials[i].reading.rxNs = -OverheardNs(i);
        }
    }

    const std::vector<Reading>& Read()
    {
        m_readings.resize(m_dials.size());
        for (int i = 0; i < int(m_dials.size()) && !m_ended; ++i)
        {
            Dial dial = m_dials[i];
            dial.Leave(StateOf(PeekPointer(m_phys[i])));
            dial.reading.rxNs += OverheardNs(i);
            dial.reading.elapsedNs = NowNs() - m_startNs;
            m_readings[i] = dial.reading;
        }
        return m_readings;
    }

  private:
    static constexpr int64_t ACK_NS = 11 * 32'000; // no other frame is as short

    struct Dial
    {
        Reading reading;
        int64_t sinceNs = 0;

        void Leave(PhyEnumeration state)
        {
            int64_t now = NowNs();
            int64_t spentNs = now - std::exchange(sinceNs, now);
            if (state == IEEE_802_15_4_PHY_BUSY_TX)
            {
                reading.txNs += spentNs;
                ++(std::abs(spentNs - ACK_NS) < 1000 ? reading.acks : reading.frames);
            }
            else if (state == IEEE_802_15_4_PHY_BUSY_RX)
            {
                reading.rxNs += spentNs;
            }
            else if (state == IEEE_802_15_4_PHY_TRX_OFF)
            {
                reading.offNs += spentNs;
            }
        }
    };

    static bool IsMetered(PhyEnumeration state)
    {
        return state != IEEE_802_15_4_PHY_RX_ON && state != IEEE_802_15_4_PHY_TX_ON;
    }

    // A user may ask for results after Simulator::Destroy.
    void End()
    {
        Read();
        m_ended = true;
    }

    int64_t OverheardNs(int radio) const
    {
        return m_fast ? m_fast->OverheardNs(PeekPointer(m_phys[radio])) : 0;
    }

    FastChannel* m_fast;
    std::vector<Ptr<LrWpanPhy>> m_phys;
    std::vector<Dial> m_dials;
    std::vector<Reading> m_readings;
    bool m_ended = false;
    int64_t m_startNs = NowNs();
};
} // namespace aospr

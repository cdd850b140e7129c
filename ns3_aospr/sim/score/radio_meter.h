// What each radio has sent, and how long it has spent sending, receiving and switched off.
#pragma once

#include "../radio/fast_channel.h"
#include "../radio/radios.h"
#include "interface.h"

#include <map>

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
            m_dials[i] = Dial(radios->Phy(i));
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
            m_dials[i] = Dial(PeekPointer(m_phys[i]));
            m_dials[i].reading.rxNs = -OverheardNs(i);
        }
    }

    // They last until the next call.
    std::string_view Bytes(MeterTable table)
    {
        Read();
        return table == MeterTable::READINGS ? BytesOf(m_readings) : BytesOf(m_sendingTimes);
    }

  private:
    static constexpr int64_t ACK_NS = 11 * 32'000; // no other frame is as short

    struct Dial
    {
        LrWpanPhy* phy;
        Reading reading;
        int64_t sinceNs = NowNs();
        std::map<double, int64_t> txNs;    // by power in dBm, which a script may change at any time
        Ptr<const SpectrumValue> spectrum; // the last that it sent with, and its power
        double powerDbm = 0;
        bool beganSending; // a frame that was on the air already is the warm-up's

        explicit Dial(LrWpanPhy* metered = nullptr)
            : phy(metered),
              beganSending(metered && StateOf(metered) == IEEE_802_15_4_PHY_BUSY_TX)
        {
        }

        double PowerDbm()
        {
            if (const auto& now = phy->*hidden::TxSpectrum(); now != spectrum)
            {
                spectrum = now;
                powerDbm = 10 * std::log10(Integral(*now)) + 30;
            }
            return powerDbm;
        }

        void Leave(PhyEnumeration state)
        {
            int64_t now = NowNs();
            int64_t spentNs = now - std::exchange(sinceNs, now);
            if (state == IEEE_802_15_4_PHY_BUSY_TX)
            {
                reading.txNs += spentNs;
                txNs[PowerDbm()] += spentNs;
                if (!std::exchange(beganSending, false))
                {
                    bool ack = std::abs(spentNs - ACK_NS) < 1000;
                    ++(ack ? reading.acks : reading.frames);
                }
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

    void Read()
    {
        if (m_ended)
        {
            return;
        }
        m_readings.clear();
        m_sendingTimes.clear();
        for (int i = 0; i < int(m_dials.size()); ++i)
        {
            Dial dial = m_dials[i];
            dial.Leave(StateOf(dial.phy));
            dial.reading.rxNs += OverheardNs(i);
            dial.reading.elapsedNs = NowNs() - m_startNs;
            m_readings.push_back(dial.reading);
            for (auto [powerDbm, txNs] : dial.txNs)
            {
                m_sendingTimes.push_back({i, powerDbm, txNs});
            }
        }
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
    std::vector<SendingTime> m_sendingTimes;
    bool m_ended = false;
    int64_t m_startNs = NowNs();
};
} // namespace aospr

// Brings signals to the radios of a large network, in which broadcasts keep most of them busy.
//
// Every signal reaches every radio, with a fade of its own, but mostly as a term of that radio's
// sum of powers. A PHY is handed only the frames that it locks on to. It is told the sum while
// that matters: while its MAC is at work, or it is receiving a frame that is still whole.
#pragma once

#include "../lock_times.h"
#include "../paths.h"
#include "../quick_fades.h"
#include "hopeless_frames.h"
#include "phy_input.h"
#include "power_sums.h"

namespace aospr
{
class SummedDelivery
{
  public:
    SummedDelivery(Stations& stations,
                   const LossModels& losses,
                   Paths& paths,
                   LockTimes& lockTimes,
                   uint64_t seed)
        : m_stations(stations),
          m_losses(losses),
          m_paths(paths),
          m_lockTimes(lockTimes),
          m_fades(seed)
    {
    }

    // Takes on the radios that are new. Their PHYs must have all that is on the air.
    void AdoptRadios()
    {
        m_sums.Grow(m_stations.size());
        m_radios.resize(m_stations.size());
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            if (m_stations[i].radio && !m_radios[i].input)
            {
                Adopt(i);
            }
        }
    }

    void Send(const Signal& signal)
    {
        Ptr<Footprint> footprint = m_sums.Begin(signal);
        if (signal.isFrame)
        {
            footprint->addressing.emplace(signal.Bytes());
            footprint->hopelessSnr = HopelessSnr(signal.Bytes().GetSize());
        }
        for (int to = 0; to < int(m_stations.size()); ++to)
        {
            const Station& station = m_stations[to];
            if (!station.radio)
            {
                continue;
            }
            double gain = m_paths.Gain(signal.from, to) *
                          m_paths.QuickFade(signal.from, to, signal.startNs, m_fades);
            double powerW = gain < m_losses.LeastGain() ? 0 : gain * signal.SentW(station);
            if (signal.isFrame && powerW > LEAST_FRAME_W)
            {
                ScheduleArrival(footprint, to, powerW);
            }
            else
            {
                m_sums.Set(*footprint, to, powerW);
            }
        }
        TellFollowers();
        Simulator::Schedule(signal.parameters->duration, [this, footprint] { End(footprint); });
    }

    void MacActs(int station)
    {
        if (m_disposed)
        {
            return;
        }
        if (m_lockTimes.IsLocked(station, NowNs()))
        {
            HandOverheard(station);
        }
        Follow(station);
    }

    // Events that are still to come then do nothing.
    void Dispose()
    {
        m_disposed = true;
        m_sums.Clear();
        m_radios.clear();
    }

  private:
    static constexpr int FADE_BITS = 14;

    // A PHY is told of a change once it is this share of its noise and interference: 0.09 dB.
    static constexpr double TOLERANCE = 0.02;

    struct Radio
    {
        std::unique_ptr<PhyInput> input;
        bool follows = false; // whether its PHY is told its sum
        double toldW = 0;
        Ptr<Footprint> overheard; // the last frame that it was locked on to, but not handed
    };

    void Adopt(int i)
    {
        m_radios[i].input = std::make_unique<PhyInput>(m_stations[i].radio);
        m_stations[i].radio->TraceConnectWithoutContext(
            "TrxStateValue",
            Handler<PhyEnumeration, PhyEnumeration>::Of([this, i](auto from, auto) {
                if (from == IEEE_802_15_4_PHY_TRX_OFF && !m_disposed)
                {
                    TurnsOn(i);
                }
            }));
        TurnsOn(i);
        Follow(i);
    }

    // A PHY is off after a change of channel, and has forgotten what is on the air.
    void TurnsOn(int i)
    {
        Station& station = m_stations[i];
        int before = station.channel;
        station.ReadChannel();
        station.noiseW = NoiseW(station.radio);
        if (station.channel != before)
        {
            m_sums.Forget(i);
        }
    }

    // Which of two frames a radio locks on to can turn on nanoseconds, so these take their time.
    void ScheduleArrival(const Ptr<Footprint>& frame, int to, double powerW)
    {
        Simulator::ScheduleWithContext(m_stations[to].Context(),
                                       NanoSeconds(m_paths.DelayNs(frame->signal.from, to)),
                                       [this, frame, to, powerW] { Arrive(frame, to, powerW); });
    }

    void Arrive(const Ptr<Footprint>& frame, int to, double powerW)
    {
        const Station& station = m_stations[to];
        const Signal& signal = frame->signal;
        int64_t now = NowNs();
        if (m_disposed || now >= signal.endNs)
        {
            return;
        }
        int64_t lengthNs = signal.endNs - signal.startNs;
        bool locksOn = powerW > LOCKS_ON_ABOVE * (station.noiseW + m_sums.SumW(to)) &&
                       !m_lockTimes.IsLocked(to, now) &&
                       StateOf(station.radio) == IEEE_802_15_4_PHY_RX_ON;
        if (locksOn && (!station.IsIdle() || CanBeOfUse(*frame, powerW, station)))
        {
            Follow(to);
            Hand(*frame, to, powerW, lengthNs);
            return;
        }
        m_sums.Set(*frame, to, powerW);
        if (locksOn)
        {
            m_lockTimes.Lock(to, now, now + lengthNs);
            m_radios[to].overheard = frame;
        }
        else if (m_radios[to].follows)
        {
            Tell(to);
        }
    }

    // Any other frame only keeps an idle radio locked on, and LockTimes can tell that.
    static bool CanBeOfUse(const Footprint& frame, double powerW, const Station& station)
    {
        bool hopeless =
            powerW < frame.hopelessSnr * station.noiseW && station.radio->GetErrorModel();
        return !hopeless && station.IsAddressee(*frame.addressing);
    }

    void Hand(Footprint& frame, int to, double powerW, int64_t lengthNs)
    {
        frame.handedTo.push_back(to);
        m_radios[to].input->Hand(frame.signal, powerW, lengthNs, m_stations[to]);
    }

    // The PHY locks on now, as it would have at the frame's start, whatever has come since.
    void HandOverheard(int to)
    {
        int64_t now = NowNs();
        m_lockTimes.HandOver(to, now);
        Ptr<Footprint> frame = std::exchange(m_radios[to].overheard, nullptr);
        if (!frame || now >= frame->signal.endNs || frame->powerW[to] == 0)
        {
            return;
        }
        double powerW = frame->powerW[to];
        int64_t endNs = frame->signal.endNs + m_paths.DelayNs(frame->signal.from, to);
        m_sums.Set(*frame, to, 0);
        m_radios[to].input->SetBackground(0, m_stations[to]);
        Hand(*frame, to, powerW, endNs - now);
        SpoilFrame(m_stations[to].radio);
    }

    void End(const Ptr<Footprint>& footprint)
    {
        if (m_disposed)
        {
            return;
        }
        for (int to : footprint->handedTo)
        {
            if (PhyInput& input = *m_radios[to].input; !input.IsLockedOnTo(footprint->signal))
            {
                input.Weigh(); // it has moved on to another frame, with which this one interfered
            }
        }
        m_sums.End(footprint);
        TellFollowers();
    }

    void Follow(int station)
    {
        if (!std::exchange(m_radios[station].follows, true))
        {
            m_followers.push_back(station);
        }
        Tell(station);
    }

    void Tell(int station)
    {
        m_radios[station].toldW = m_sums.SumW(station);
        m_radios[station].input->SetBackground(m_radios[station].toldW, m_stations[station]);
    }

    // Tells those whose sums have changed enough, and drops those that no longer need it.
    void TellFollowers()
    {
        std::erase_if(m_followers, [this](int station) {
            Radio& radio = m_radios[station];
            double changeW = std::abs(m_sums.SumW(station) - radio.toldW);
            if (changeW <= TOLERANCE * (LEAST_NOISE_W + radio.toldW))
            {
                return false;
            }
            radio.follows =
                StateOf(m_stations[station].mac) != MAC_IDLE || radio.input->HasLiveFrame();
            if (radio.follows)
            {
                Tell(station);
            }
            else
            {
                radio.input->SetBackground(0, m_stations[station]);
            }
            return !radio.follows;
        });
    }

    Stations& m_stations;
    const LossModels& m_losses;
    Paths& m_paths;
    LockTimes& m_lockTimes;
    QuickFades<FADE_BITS> m_fades;
    PowerSums m_sums;
    std::vector<Radio> m_radios; // by station
    std::vector<int> m_followers;
    bool m_disposed = false;
};
} // namespace aospr

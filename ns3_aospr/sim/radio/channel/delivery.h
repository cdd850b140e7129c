// Hands signals to a station's PHY, one by one, each with a fade from the channel's own model.
//
// A radio gets every signal, however far away, except for faint ones whose mean powers add up to
// less than LEFT_OUT_SHARE of its noise.
#pragma once

#include "../as_node.h"
#include "air.h"
#include "paths.h"

#include <optional>

namespace aospr
{
class Delivery
{
  public:
    Delivery(Stations& stations, const LossModels& losses, Paths& paths)
        : m_stations(stations),
          m_losses(losses),
          m_paths(paths)
    {
    }

    // Makes room for new stations.
    void Grow()
    {
        m_receivers.resize(m_stations.size());
    }

    // Sends a signal that starts now. Returns when it will arrive, unless it is left out.
    std::optional<int64_t> Send(const Signal& signal, int to)
    {
        Station& station = m_stations[to];
        station.ReadChannel();
        double gain = DrawGain(signal, to);
        if (gain == 0)
        {
            return std::nullopt;
        }
        double powerW = gain * signal.SentW(station);
        Note(to, signal.startNs, {signal.endNs, powerW});
        auto received = Scaled(signal, gain, !station.radio || powerW > LEAST_FRAME_W);
        int64_t delayNs = m_paths.DelayNs(signal.from, to);
        Simulator::ScheduleWithContext(
            station.Context(),
            NanoSeconds(delayNs),
            [phy = PeekPointer(station.phy), received] { phy->StartRx(received); });
        return signal.startNs + delayNs;
    }

    // Gives a radio the rest of the signals that passed it over, and locks it on to the frame that
    // it would have been locked on to. A frame for it passed it over only by being out of reach at
    // its start, so that frame is lost, however strong or short its rest is.
    void CatchUp(int to, std::span<const Signal> missed)
    {
        const Station& station = m_stations[to];
        int64_t now = NowNs();
        int64_t sinceNs = LastQuietNs(to, missed);
        m_toHand.clear();
        const Signal* locked = nullptr;
        for (const Signal& signal : missed)
        {
            double gain = signal.endNs > sinceNs ? DrawGain(signal, to) : 0;
            if (gain == 0)
            {
                continue;
            }
            double powerW = gain * signal.SentW(station);
            double othersW = Note(to, std::max(signal.startNs, sinceNs), {signal.endNs, powerW});
            bool isFree = !locked || locked->endNs <= signal.startNs;
            if (signal.isFrame && signal.startNs >= sinceNs && isFree &&
                powerW > LOCKS_ON_ABOVE * (station.noiseW + othersW))
            {
                locked = &signal;
            }
            if (signal.endNs > now)
            {
                m_toHand.insert(locked == &signal ? m_toHand.begin() : m_toHand.end(),
                                {&signal, gain});
            }
        }
        AsNode receiver(station.Context());
        for (auto [signal, gain] : m_toHand)
        {
            Ptr<SpectrumSignalParameters> received = Scaled(*signal, gain, signal == locked);
            received->duration =
                NanoSeconds(signal->endNs + m_paths.DelayNs(signal->from, to) - now);
            station.phy->StartRx(received);
            if (signal == locked && IsReceiving(station.radio) &&
                station.IsAddressee(MacAddressing(signal->Bytes())))
            {
                SpoilFrame(station.radio);
            }
        }
    }

  private:
    static constexpr double LEFT_OUT_SHARE = 0.005;  // of a radio's noise: 0.02 dB
    static constexpr double FOREIGN_FLOOR_W = 2e-15; // -117 dBm, for PHYs of other kinds

    struct Arrival
    {
        int64_t endNs;
        double powerW;
    };

    struct Receiver
    {
        std::vector<Arrival> arrivals;
        Arrival leftOut{0, 0}; // the sum, until the last of them ends
    };

    // Whether a radio locks on to a frame depends on whether it is locked on already. So catching
    // up starts from the last time with no frame on the air that it could have locked on to.
    int64_t LastQuietNs(int to, std::span<const Signal> missed)
    {
        const Station& station = m_stations[to];
        int64_t quietNs = NowNs();
        for (auto signal = missed.rbegin(); signal != missed.rend(); ++signal)
        {
            if (signal->isFrame && signal->endNs > quietNs &&
                signal->SentW(station) * m_paths.Gain(signal->from, to) * m_losses.FadeUp() >
                    LOCKS_ON_ABOVE * station.noiseW)
            {
                quietNs = signal->startNs;
            }
        }
        return quietNs;
    }

    // The path's gain with a fade drawn; 0 for a signal that is left out.
    double DrawGain(const Signal& signal, int to)
    {
        const Station& station = m_stations[to];
        double gain = m_paths.Gain(signal.from, to);
        double meanW = gain * signal.SentW(station);
        if (meanW == 0 || (!station.radio && meanW * m_losses.FadeUp() < FOREIGN_FLOOR_W))
        {
            return 0;
        }
        Arrival& leftOut = m_receivers[to].leftOut;
        if (leftOut.endNs <= NowNs())
        {
            leftOut.powerW = 0;
        }
        if (leftOut.powerW + meanW < LEFT_OUT_SHARE * station.noiseW)
        {
            leftOut = {std::max(leftOut.endNs, signal.endNs), leftOut.powerW + meanW};
            return 0;
        }
        gain *= m_paths.FadesLast()
                    ? m_paths.LastingFade(signal.from, to, signal.startNs)
                    : m_losses.DrawFade(m_stations[signal.from].place, station.place);
        return gain < m_losses.LeastGain() ? 0 : gain;
    }

    // Adds an arrival at this time, and returns the power of the others that are there.
    double Note(int to, int64_t atNs, Arrival arrival)
    {
        std::vector<Arrival>& arrivals = m_receivers[to].arrivals;
        std::erase_if(arrivals, [atNs](const Arrival& old) { return old.endNs <= atNs; });
        double othersW = 0;
        for (const Arrival& other : arrivals)
        {
            othersW += other.powerW;
        }
        arrivals.push_back(arrival);
        return othersW;
    }

    // A frame that the radio does not lock on to is only noise, and needs no copy of its bytes.
    static Ptr<SpectrumSignalParameters> Scaled(const Signal& signal, double gain, bool withBytes)
    {
        auto received = withBytes ? signal.parameters->Copy()
                                  : Create<SpectrumSignalParameters>(*signal.parameters);
        *received->psd *= gain;
        return received;
    }

    Stations& m_stations;
    const LossModels& m_losses;
    Paths& m_paths;
    std::vector<Receiver> m_receivers;
    std::vector<std::pair<const Signal*, double>> m_toHand; // kept only to save allocating it
};
} // namespace aospr

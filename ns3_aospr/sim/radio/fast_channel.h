// A spectrum channel that does only the work that can change what happens.
//
// A signal cannot affect an idle radio unless it is a frame for that radio. So such a radio is
// *passed over*, until its MAC acts or a frame for it starts. It is then *attended*: it gets all
// that is still on the air, and is locked on to the frame that it would have been locked on to.
//
// An attended radio gets every signal, however far away, except for faint ones whose mean powers
// add up to less than a two-hundredth of its noise.
//
// The time for which a radio would have been locked on while it was passed over is counted apart.
//
// With a loss model, antenna or filter that this class does not know, it is the stock channel.
#pragma once

#include "loss_models.h"
#include "overhearing.h"

#include "ns3/packet-burst.h"
#include "ns3/single-model-spectrum-channel.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace aospr
{
class FastChannel : public SingleModelSpectrumChannel
{
  public:
    void AddRx(Ptr<SpectrumPhy> phy) override
    {
        SingleModelSpectrumChannel::AddRx(phy);
        m_stations[StationOf(phy)].listens = true;
        Refresh();
    }

    void RemoveRx(Ptr<SpectrumPhy> phy) override
    {
        SingleModelSpectrumChannel::RemoveRx(phy);
        m_stations[StationOf(phy)].listens = false;
        Refresh();
    }

    // Forgets the cached gains. Call it after changing a loss model; motion needs no call.
    void Refresh()
    {
        m_stale = true;
        ++m_turns;
    }

    // The time so far that this PHY would have spent receiving, but was spared.
    int64_t OverheardNs(SpectrumPhy* phy)
    {
        auto found = m_index.find(phy);
        return found == m_index.end() ? 0 : m_overhearing.TotalNs(found->second, NowNs());
    }

    void StartTx(Ptr<SpectrumSignalParameters> parameters) override
    {
        int from = StationOf(parameters->txPhy);
        if (!IsUnderstood())
        {
            SingleModelSpectrumChannel::StartTx(parameters);
            return;
        }
        m_txSigParamsTrace(parameters);
        int64_t now = NowNs();
        auto* frame = dynamic_cast<LrWpanSpectrumSignalParameters*>(PeekPointer(parameters));
        Signal signal{parameters,
                      from,
                      now,
                      now + parameters->duration.GetNanoSeconds(),
                      frame != nullptr,
                      ++m_serial};
        if (frame)
        {
            AttendAddressees(signal, MacAddressing(**frame->packetBurst->Begin()));
        }
        std::erase_if(m_attended, [&](int to) { return PassOver(m_stations[to], signal); });
        for (int to : m_attended)
        {
            Send(signal, to);
        }
        if (frame)
        {
            Overhear(signal);
        }
        if (now > m_tidiedNs + HISTORY_NS)
        {
            std::erase_if(m_recent,
                          [now](const Signal& old) { return old.endNs < now - HISTORY_NS; });
            m_tidiedNs = now;
        }
        m_recent.push_back(signal);
    }

  private:
    static constexpr double LEFT_OUT_SHARE = 0.005;  // of a radio's noise: 0.02 dB
    static constexpr double LOCKS_ON_ABOVE = 0.316;  // an SINR of -5 dB
    static constexpr double LEAST_NOISE_W = 2e-14;   // of an LrWpanPhy
    static constexpr double FOREIGN_FLOOR_W = 2e-15; // -117 dBm, for PHYs of other kinds
    static constexpr int64_t HISTORY_NS = 20e6;      // over four of the longest frames
    static constexpr int64_t RELIST_NS = 1e9;        // who might overhear, where nodes move

    static constexpr int ALL_CHANNELS = -1;

    struct Path
    {
        float gain = NAN; // until it is measured
        int32_t delayNs = 0;
    };

    struct Signal
    {
        Ptr<SpectrumSignalParameters> parameters;
        int from;
        int64_t startNs;
        int64_t endNs;
        bool frame;
        int64_t serial;
        int channel = 0;   // in which `powerW` was last measured
        double powerW = 0; // as sent
    };

    struct Arrival
    {
        int64_t endNs;
        double powerW;
    };

    struct Bystander
    {
        int station;
        float gain; // NaN if either end moves
        float fadingM;
    };

    struct Station
    {
        Ptr<SpectrumPhy> phy;
        Ptr<MobilityModel> place;
        Node* node = nullptr;
        LrWpanPhy* radio = nullptr; // with `mac`, null for anything but an LrWpanNetDevice
        LrWpanMac* mac = nullptr;
        bool listens = false;
        bool roams = false;

        // As a sender.
        std::vector<Path> paths;
        std::vector<int> near; // the radios at rest that could lock on to its frames
        double nearDownTo = INFINITY;
        std::vector<Bystander> bystanders; // the same with those that move, as of `listedNs`
        double listedDownTo = INFINITY;
        int64_t listedNs = 0;

        // As a receiver.
        Path passing; // the last path with a moving end, which one signal needs several times
        std::tuple<int, int64_t, int64_t> passingKey{NOBODY, 0, 0}; // sender, time and m_turns
        bool attended = false;
        int64_t attendedUntilNs = 0; // at least, since a signal is on its way
        int64_t missedFrom = 0;      // the serial of the first signal that passed it over
        double noiseW = LEAST_NOISE_W;
        int channel = ALL_CHANNELS;
        std::vector<Arrival> arrivals;
        Arrival leftOut{0, 0}; // the sum, until the last of them ends
    };

    void DoDispose() override
    {
        for (Station& station : m_stations)
        {
            SingleModelSpectrumChannel::RemoveRx(station.phy);
            station = Station();
        }
        m_recent.clear();
        m_attended.clear();
        m_stale = m_understood = false;
        SpectrumChannel::DoDispose();
    }

    int StationOf(const Ptr<SpectrumPhy>& phy)
    {
        auto [entry, added] = m_index.try_emplace(PeekPointer(phy), m_stations.size());
        if (added)
        {
            m_stations.emplace_back().phy = phy;
            Refresh();
        }
        return entry->second;
    }

    bool IsUnderstood()
    {
        if (!m_stale)
        {
            return m_understood;
        }
        m_stale = false;
        m_understood = m_losses.Split(m_propagationLoss, m_propagationDelay) &&
                       !m_spectrumPropagationLoss && !m_filter &&
                       !m_phasedArraySpectrumPropagationLoss;
        m_roaming.clear();
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            Station& station = m_stations[i];
            if (!station.place && station.phy->GetMobility())
            {
                Meet(i);
            }
            m_understood = m_understood && station.place && !station.phy->GetAntenna();
            station.paths.clear();
            station.nearDownTo = station.listedDownTo = INFINITY;
            if (station.roams && station.mac)
            {
                m_roaming.push_back(i);
            }
            if (station.listens && !station.mac && !std::exchange(station.attended, true))
            {
                m_attended.push_back(i);
            }
        }
        return m_understood;
    }

    void Meet(int i)
    {
        Station& station = m_stations[i];
        station.place = station.phy->GetMobility();
        station.roams =
            station.place->GetInstanceTypeId().GetName() != "ns3::ConstantPositionMobilityModel";
        station.place->TraceConnectWithoutContext(
            "CourseChange",
            Handler<Ptr<const MobilityModel>>::Of([this, i](Ptr<const MobilityModel>) {
                m_stale = m_stale || !m_stations[i].roams;
                m_stations[i].roams = true;
                ++m_turns;
            }));
        Ptr<NetDevice> device = station.phy->GetDevice();
        station.node = device ? PeekPointer(device->GetNode()) : nullptr;
        if (auto* wpan = dynamic_cast<LrWpanNetDevice*>(PeekPointer(device)))
        {
            station.radio = PeekPointer(wpan->GetPhy());
            station.mac = PeekPointer(wpan->GetMac());
            station.mac->TraceConnectWithoutContext("MacState",
                                                    OnMacState::Of([this, i](MacState, MacState) {
                                                        if (!m_stations[i].attended &&
                                                            IsUnderstood())
                                                        {
                                                            Attend(i);
                                                        }
                                                    }));
            station.missedFrom = m_serial + 1;
            Attend(i); // it may be busy already
        }
    }

    Path PathOf(int from, int to)
    {
        Station& a = m_stations[from];
        Station& b = m_stations[to];
        if (!a.roams && !b.roams)
        {
            a.paths.resize(m_stations.size());
        }
        else if (std::tuple key(from, NowNs(), m_turns); key != b.passingKey)
        {
            b.passing = Path();
            b.passingKey = key;
        }
        Path& path = a.roams || b.roams ? b.passing : a.paths[to];
        if (std::isnan(path.gain))
        {
            bool reaches = from != to && b.listens && !(a.node && a.node == b.node);
            Time delay =
                m_propagationDelay ? m_propagationDelay->GetDelay(a.place, b.place) : Time();
            path.gain = reaches ? m_losses.MeanGain(a.place, b.place) : 0;
            path.delayNs = std::min<int64_t>(delay.GetNanoSeconds(), INT32_MAX);
        }
        return path;
    }

    // The signal's power, as sent, within the station's channel.
    static double SentW(Signal& signal, const Station& station)
    {
        const Ptr<SpectrumValue>& psd = signal.parameters->psd;
        if (signal.channel != station.channel)
        {
            static const SpectrumModelUid_t wpan = Spectrum(0, 11)->GetSpectrumModelUid();
            signal.channel = station.channel;
            signal.powerW = station.channel != ALL_CHANNELS && psd->GetSpectrumModelUid() == wpan
                                ? LrWpanSpectrumValueHelper::TotalAvgPower(psd, station.channel)
                                : Integral(*psd);
        }
        return signal.powerW;
    }

    // Over a path with less gain, hardly any radio locks on to the frame.
    double LeastGain(Signal& signal)
    {
        Station& sender = m_stations[signal.from];
        sender.channel = sender.radio ? sender.radio->GetCurrentChannelNum() : ALL_CHANNELS;
        return LOCKS_ON_ABOVE * LEAST_NOISE_W / (SentW(signal, sender) * m_losses.FadeUp());
    }

    // An ACK needs none of this: whoever waits for it is attended already.
    void AttendAddressees(Signal& signal, const MacAddressing& addressing)
    {
        if (addressing.ack)
        {
            return;
        }
        Station& sender = m_stations[signal.from];
        double leastGain = LeastGain(signal);
        if (!sender.roams && leastGain < sender.nearDownTo)
        {
            sender.near.clear();
            sender.nearDownTo = leastGain;
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                if (m_stations[to].mac && !m_stations[to].roams &&
                    PathOf(signal.from, to).gain >= leastGain)
                {
                    sender.near.push_back(to);
                }
            }
        }
        auto consider = [&](int to) {
            const LrWpanMac* mac = m_stations[to].mac;
            if (mac &&
                (addressing.destination == BROADCAST ||
                 addressing.destination == mac->GetShortAddress().ConvertToInt()) &&
                PathOf(signal.from, to).gain >= leastGain)
            {
                Attend(to);
            }
        };
        if (sender.roams)
        {
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                consider(to);
            }
            return;
        }
        std::for_each(sender.near.begin(), sender.near.end(), consider);
        std::for_each(m_roaming.begin(), m_roaming.end(), consider);
    }

    // Applies the PHY's rule for locking on to the radios that the frame passes over.
    void Overhear(Signal& frame)
    {
        m_onAir.clear();
        for (Signal& other : m_recent)
        {
            if (other.endNs > frame.startNs)
            {
                m_onAir.push_back(&other);
            }
        }
        const auto& bystanders = Bystanders(frame);
        const double sentW = SentW(frame, m_stations[frame.from]);
        for (auto [to, gain, m] : bystanders)
        {
            if (std::isnan(gain))
            {
                gain = PathOf(frame.from, to).gain;
                m = FadingM(frame.from, to);
            }
            gain *= m_overhearing.DrawFade(m);
            if (gain * sentW < LOCKS_ON_ABOVE * LEAST_NOISE_W) // as for most
            {
                continue;
            }
            const Station& station = m_stations[to];
            if (station.attended || m_overhearing.IsLocked(to, frame.startNs))
            {
                continue;
            }
            double spareW = gain * SentW(frame, station) / LOCKS_ON_ABOVE - station.noiseW;
            for (size_t i = 0; i < m_onAir.size() && spareW > 0; ++i)
            {
                Signal& other = *m_onAir[i];
                spareW -= SentW(other, station) * PathOf(other.from, to).gain *
                          m_overhearing.DrawFade(FadingM(other.from, to));
            }
            if (spareW > 0)
            {
                m_overhearing.Lock(to, frame.startNs, frame.endNs);
            }
        }
    }

    float FadingM(int from, int to) const
    {
        return m_losses.FadingM(m_stations[from].place, m_stations[to].place);
    }

    const std::vector<Bystander>& Bystanders(Signal& frame)
    {
        Station& sender = m_stations[frame.from];
        double leastGain = LeastGain(frame);
        bool moves = sender.roams || !m_roaming.empty();
        if (leastGain < sender.listedDownTo ||
            (moves && frame.startNs > sender.listedNs + RELIST_NS))
        {
            sender.bystanders.clear();
            sender.listedDownTo = leastGain;
            sender.listedNs = frame.startNs;
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                float gain = m_stations[to].mac ? PathOf(frame.from, to).gain : 0;
                if (gain >= leastGain)
                {
                    bool steady = !sender.roams && !m_stations[to].roams;
                    sender.bystanders.push_back({to, steady ? gain : NAN, FadingM(frame.from, to)});
                }
            }
        }
        return sender.bystanders;
    }

    // Whether this signal, and those after it, can pass the station over.
    static bool PassOver(Station& station, const Signal& signal)
    {
        station.attended = !station.mac || signal.startNs <= station.attendedUntilNs ||
                           StateOf(station.mac) != MAC_IDLE ||
                           StateOf(station.radio) != IEEE_802_15_4_PHY_RX_ON ||
                           station.mac->m_macPromiscuousMode;
        station.missedFrom = signal.serial;
        return !station.attended;
    }

    void Attend(int to)
    {
        Station& station = m_stations[to];
        station.attendedUntilNs = std::max(station.attendedUntilNs, NowNs());
        if (!std::exchange(station.attended, true))
        {
            m_attended.push_back(to);
            m_overhearing.HandOver(to, NowNs());
            station.channel = station.radio->GetCurrentChannelNum();
            station.noiseW = NoiseW(station.radio);
            auto passedOver = [&](const Signal& signal) {
                return signal.serial < station.missedFrom;
            };
            CatchUp(to,
                    {std::partition_point(m_recent.begin(), m_recent.end(), passedOver),
                     m_recent.end()});
        }
    }

    // Whether a radio locks on to a frame depends on what else it hears at the frame's start, and
    // on whether it is locked on already. So this goes back to a time with no such frame on the
    // air.
    void CatchUp(int to, std::span<Signal> missed)
    {
        Station& station = m_stations[to];
        int64_t now = NowNs();
        int64_t sinceNs = now;
        for (auto signal = missed.rbegin(); signal != missed.rend(); ++signal)
        {
            if (signal->frame && signal->endNs > sinceNs &&
                SentW(*signal, station) * PathOf(signal->from, to).gain * m_losses.FadeUp() >
                    LOCKS_ON_ABOVE * station.noiseW)
            {
                sinceNs = signal->startNs;
            }
        }
        m_toHand.clear();
        const Signal* locked = nullptr;
        for (Signal& signal : missed)
        {
            double gain = signal.endNs > sinceNs ? DrawGain(signal, to) : 0;
            if (gain == 0)
            {
                continue;
            }
            double powerW = gain * SentW(signal, station);
            double othersW =
                Note(station, std::max(signal.startNs, sinceNs), {signal.endNs, powerW});
            if (signal.frame && signal.startNs >= sinceNs &&
                (!locked || locked->endNs <= signal.startNs) &&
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
        for (auto [signal, gain] : m_toHand)
        {
            Ptr<SpectrumSignalParameters> received = Scaled(*signal, gain, signal == locked);
            received->duration =
                NanoSeconds(signal->endNs + PathOf(signal->from, to).delayNs - now);
            station.phy->StartRx(received);
        }
    }

    void Send(Signal& signal, int to)
    {
        Station& station = m_stations[to];
        if (station.radio)
        {
            station.channel = station.radio->GetCurrentChannelNum();
        }
        double gain = DrawGain(signal, to);
        if (gain == 0)
        {
            return;
        }
        double powerW = gain * SentW(signal, station);
        Note(station, signal.startNs, {signal.endNs, powerW});
        auto received =
            Scaled(signal, gain, !station.radio || powerW > LOCKS_ON_ABOVE * LEAST_NOISE_W);
        int64_t delayNs = PathOf(signal.from, to).delayNs;
        station.attendedUntilNs = std::max(station.attendedUntilNs, signal.startNs + delayNs);
        Simulator::ScheduleWithContext(
            station.node ? station.node->GetId() : Simulator::GetContext(),
            NanoSeconds(delayNs),
            [phy = PeekPointer(station.phy), received] { phy->StartRx(received); });
    }

    // The path's gain with a fade drawn; 0 for a signal that is left out.
    double DrawGain(Signal& signal, int to)
    {
        Station& station = m_stations[to];
        double gain = PathOf(signal.from, to).gain;
        double meanW = gain * SentW(signal, station);
        Arrival& leftOut = station.leftOut;
        if (meanW == 0 || (!station.radio && meanW * m_losses.FadeUp() < FOREIGN_FLOOR_W))
        {
            return 0;
        }
        if (leftOut.endNs <= NowNs())
        {
            leftOut.powerW = 0;
        }
        if (leftOut.powerW + meanW < LEFT_OUT_SHARE * station.noiseW)
        {
            leftOut = {std::max(leftOut.endNs, signal.endNs), leftOut.powerW + meanW};
            return 0;
        }
        gain *= m_losses.DrawFade(m_stations[signal.from].place, station.place);
        return m_maxLossDb < 1000 && -10 * std::log10(gain) > m_maxLossDb ? 0 : gain;
    }

    // Adds an arrival at this time, and returns the power of the others that are there.
    static double Note(Station& station, int64_t atNs, Arrival arrival)
    {
        std::erase_if(station.arrivals, [atNs](const Arrival& old) { return old.endNs <= atNs; });
        double othersW = 0;
        for (const Arrival& other : station.arrivals)
        {
            othersW += other.powerW;
        }
        station.arrivals.push_back(arrival);
        return othersW;
    }

    // A frame that the radio does not lock on to is only noise, and needs no copy of its bytes.
    static Ptr<SpectrumSignalParameters> Scaled(const Signal& signal, double gain, bool whole)
    {
        auto received = whole ? signal.parameters->Copy()
                              : Create<SpectrumSignalParameters>(*signal.parameters);
        *received->psd *= gain;
        return received;
    }

    LossModels m_losses;
    Overhearing m_overhearing;
    std::vector<Station> m_stations;
    std::unordered_map<SpectrumPhy*, int> m_index;
    std::vector<int> m_attended;
    std::vector<int> m_roaming;
    std::vector<Signal> m_recent;
    std::vector<std::pair<const Signal*, double>> m_toHand; // kept only to save allocating it
    std::vector<Signal*> m_onAir;                           // likewise
    int64_t m_turns = 0;                                    // changes of any course or loss model
    int64_t m_serial = 0;
    int64_t m_tidiedNs = 0;
    bool m_stale = true;
    bool m_understood = false;
};
} // namespace aospr

// A spectrum channel that does only the work that can change what happens.
//
// Range: a sender's receivers are cached with their mean gains, and those that stay 10 dB under
// the noise even in a 1-in-1,000 fade-up are left out.
//
// Bystanders: a signal cannot affect an idle radio unless it is a frame for that radio, or
// something else happens there before it ends. So it is noted, and handed to the PHY, for the
// rest of its duration, only when the MAC wakes or a second signal needs the PHY's verdict.
//
// With a loss model, antenna or filter that this class does not know, it is the stock channel.
#pragma once

#include "wpan.h"

#include "ns3/double.h"
#include "ns3/packet-burst.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/single-model-spectrum-channel.h"

#include <algorithm>
#include <cmath>
#include <map>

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
    }

    void StartTx(Ptr<SpectrumSignalParameters> signal) override
    {
        int from = StationOf(signal->txPhy);
        if (m_stale)
        {
            Survey();
        }
        if (!m_understood)
        {
            SingleModelSpectrumChannel::StartTx(signal);
            return;
        }
        m_txSigParamsTrace(signal);

        Arrival arrival;
        arrival.signal = signal;
        arrival.endNs = NowNs() + signal->duration.GetNanoSeconds();
        int addressee = NOBODY;
        if (auto* frame = dynamic_cast<LrWpanSpectrumSignalParameters*>(PeekPointer(signal)))
        {
            MacAddressing addressing(**frame->packetBurst->Begin());
            arrival.frame = true;
            addressee = addressing.ack ? NOBODY : addressing.destination;
        }

        Station& sender = m_stations[from];
        if (!arrival.frame ||
            signal->psd != sender.lastPsd) // a PHY sends its one PSD again and again
        {
            sender.lastPsd = signal->psd;
            sender.lastPowerW = Integral(*signal->psd);
        }
        arrival.powerW = sender.lastPowerW;
        double leastGain = FLOOR_W / (arrival.powerW * m_fadeUp);
        if (sender.roams || leastGain < sender.cachedDownTo)
        {
            sender.paths.clear();
            sender.cachedDownTo = leastGain;
            for (int to = 0; to < int(m_stations.size()); ++to)
            {
                Path path = m_stations[to].roams ? Path{to, 0, 0} : Measure(from, to);
                if (path.gain >= leastGain)
                {
                    sender.paths.push_back(path);
                }
            }
        }
        auto offer = [&](const Path& path) {
            if (path.gain >= leastGain)
            {
                arrival.path = path;
                Offer(m_stations[path.to], arrival, addressee);
            }
        };
        for (const Path& path : sender.paths)
        {
            offer(path);
        }
        for (int to : m_roaming)
        {
            offer(Measure(from, to));
        }
    }

  private:
    static constexpr double FLOOR_W = 2e-15;        // -117 dBm
    static constexpr double LOCKS_ON_ABOVE = 0.316; // an SINR of -5 dB

    struct Path
    {
        int to;
        double gain;
        int64_t delayNs;
    };

    struct Arrival
    {
        Ptr<SpectrumSignalParameters> signal;
        Path path;
        double powerW; // as sent
        int64_t endNs;
        bool frame = false;
        bool handed = false;
    };

    struct Station
    {
        Ptr<SpectrumPhy> phy;
        Ptr<MobilityModel> place;
        Node* node = nullptr;
        LrWpanPhy* radio = nullptr;
        LrWpanMac* mac = nullptr; // null for anything but an LrWpanNetDevice: never a bystander
        bool listens = false;
        bool roams = false;
        Ptr<SpectrumValue> lastPsd;
        double lastPowerW = 0;
        double cachedDownTo = INFINITY;
        std::vector<Path> paths;
        std::vector<Arrival> onAir;
    };

    void DoDispose() override
    {
        for (Station& station : m_stations)
        {
            SingleModelSpectrumChannel::RemoveRx(station.phy);
            station = Station();
        }
        SpectrumChannel::DoDispose();
    }

    int StationOf(Ptr<SpectrumPhy> phy)
    {
        auto [entry, added] = m_index.emplace(PeekPointer(phy), m_stations.size());
        if (added)
        {
            m_stations.emplace_back().phy = phy;
            Refresh();
        }
        return entry->second;
    }

    void Survey()
    {
        m_stale = false;
        m_understood = SplitLossModels() && !m_spectrumPropagationLoss && !m_filter &&
                       !m_phasedArraySpectrumPropagationLoss &&
                       (!m_propagationDelay || NameOf(m_propagationDelay) == "ConstantSpeed");
        m_roaming.clear();
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            if (!m_stations[i].place && m_stations[i].phy->GetMobility())
            {
                Meet(i);
            }
            Station& station = m_stations[i];
            m_understood = m_understood && station.place && !station.phy->GetAntenna();
            station.cachedDownTo = INFINITY;
            if (station.roams)
            {
                m_roaming.push_back(i);
            }
        }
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
            }));
        Ptr<NetDevice> device = station.phy->GetDevice();
        station.node = device ? PeekPointer(device->GetNode()) : nullptr;
        if (auto* wpan = dynamic_cast<LrWpanNetDevice*>(PeekPointer(device)))
        {
            station.radio = PeekPointer(wpan->GetPhy());
            station.mac = PeekPointer(wpan->GetMac());
            station.mac->TraceConnectWithoutContext(
                "MacState",
                OnMacState::Of([this, i](MacState, MacState) { CatchUp(m_stations[i]); }));
        }
    }

    // "ns3::FriisPropagationLossModel" is "Friis".
    static std::string NameOf(Ptr<Object> model)
    {
        std::string name = model->GetInstanceTypeId().GetName();
        return name.substr(5, name.find("Propagation") - 5);
    }

    bool SplitLossModels()
    {
        m_steady.clear();
        m_fading.clear();
        m_fadeUp = 1;
        for (Ptr<PropagationLossModel> model = m_propagationLoss; model; model = model->GetNext())
        {
            std::string name = NameOf(model);
            if (name == "Nakagami")
            {
                m_fading.push_back(PeekPointer(model));
                double m = INFINITY;
                for (const char* attribute : {"m0", "m1", "m2"})
                {
                    DoubleValue value;
                    model->GetAttribute(attribute, value);
                    m = std::min(m, value.Get());
                }
                // The gamma distribution's 99.9% quantile, by Wilson and Hilferty.
                m_fadeUp *= std::pow(1 - 1 / (9 * m) + 3.09 / (3 * std::sqrt(m)), 3);
            }
            else if (name == "LogDistance" || name == "ThreeLogDistance" || name == "Friis" ||
                     name == "TwoRayGround" || name == "Range" || name == "Matrix")
            {
                m_steady.push_back(PeekPointer(model));
            }
            else
            {
                return false;
            }
        }
        return true;
    }

    static double GainDb(const std::vector<PropagationLossModel*>& models,
                         const Ptr<MobilityModel>& a,
                         const Ptr<MobilityModel>& b)
    {
        double gainDb = 0;
        for (PropagationLossModel* model : models)
        {
            gainDb = (model->*hidden::OwnRxPower())(gainDb, a, b);
        }
        return gainDb;
    }

    Path Measure(int from, int to) const
    {
        const Station& a = m_stations[from];
        const Station& b = m_stations[to];
        if (from == to || !b.listens || (a.node && a.node == b.node))
        {
            return {to, 0, 0};
        }
        Time delay = m_propagationDelay ? m_propagationDelay->GetDelay(a.place, b.place) : Time();
        return {to, std::pow(10, GainDb(m_steady, a.place, b.place) / 10), delay.GetNanoSeconds()};
    }

    void Offer(Station& station, const Arrival& arrival, int addressee)
    {
        bool bystander = station.mac && StateOf(station.mac) == MAC_IDLE &&
                         StateOf(station.radio) == IEEE_802_15_4_PHY_RX_ON &&
                         addressee != BROADCAST &&
                         addressee != station.mac->GetShortAddress().ConvertToInt();
        int64_t now = NowNs();
        auto& onAir = station.onAir;
        onAir.erase(std::remove_if(onAir.begin(),
                                   onAir.end(),
                                   [now](const Arrival& other) { return other.endNs <= now; }),
                    onAir.end());
        // Whether the PHY locks on to a frame depends on what else is on the air at its start,
        // so a frame may wait only while nothing else starts or ends.
        for (const Arrival& other : onAir)
        {
            bystander =
                bystander && !other.frame && !(arrival.frame && other.endNs < arrival.endNs);
        }
        if (!bystander)
        {
            CatchUp(station);
        }
        onAir.push_back(arrival);
        if (!bystander)
        {
            onAir.back().handed = true;
            if (Ptr<SpectrumSignalParameters> received = Receive(station, arrival))
            {
                SpectrumPhy* phy = PeekPointer(station.phy);
                Simulator::ScheduleWithContext(station.node ? station.node->GetId()
                                                            : Simulator::GetContext(),
                                               NanoSeconds(arrival.path.delayNs),
                                               [phy, received] { phy->StartRx(received); });
            }
        }
    }

    void CatchUp(Station& station)
    {
        for (Arrival& arrival : station.onAir)
        {
            if (!arrival.handed && arrival.endNs > NowNs())
            {
                arrival.handed = true;
                if (Ptr<SpectrumSignalParameters> received = Receive(station, arrival))
                {
                    received->duration =
                        NanoSeconds(arrival.endNs + arrival.path.delayNs - NowNs());
                    station.phy->StartRx(received);
                }
            }
        }
    }

    // The signal as it reaches the station, with its fade drawn; null past MaxLossDb.
    Ptr<SpectrumSignalParameters> Receive(const Station& station, const Arrival& arrival) const
    {
        double fadeDb = GainDb(m_fading, arrival.signal->txPhy->GetMobility(), station.place);
        double gain = arrival.path.gain * std::exp(fadeDb * (M_LN10 / 10));
        if (m_maxLossDb < 1000 && -10 * std::log10(gain) > m_maxLossDb)
        {
            return nullptr;
        }
        // A frame too faint to lock on to is only noise, and needs no copy of its bytes.
        bool faint =
            station.radio && gain * arrival.powerW < LOCKS_ON_ABOVE * NoiseW(station.radio);
        Ptr<SpectrumSignalParameters> received =
            faint ? Create<SpectrumSignalParameters>(*arrival.signal) : arrival.signal->Copy();
        *received->psd *= gain;
        return received;
    }

    std::vector<Station> m_stations;
    std::map<SpectrumPhy*, int> m_index;
    std::vector<int> m_roaming;
    std::vector<PropagationLossModel*> m_steady;
    std::vector<PropagationLossModel*> m_fading;
    double m_fadeUp = 1;
    bool m_stale = true;
    bool m_understood = false;
};
} // namespace aospr

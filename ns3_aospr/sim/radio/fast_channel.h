// A spectrum channel that does only the work that can change what happens. Its parts are in
// channel/.
//
// A signal cannot affect an idle radio unless it is a frame for that radio. So such a radio is
// *passed over*, until its MAC acts or a frame for it starts. It is then *attended*: it gets all
// that is still on the air, and is locked on to the frame that it would have been locked on to.
// The time for which it would have been locked on meanwhile is counted apart.
//
// Broadcasts keep most radios attended, at a cost that grows with the square of their number. So a
// large network changes to *summed* delivery at its first broadcast: see channel/summed/.
//
// With a loss model, antenna or filter that this class does not know, it is the stock channel.
#pragma once

#include "channel/delivery.h"
#include "channel/overhearing.h"
#include "channel/summed/summed_delivery.h"
#include "phy_remedies.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/single-model-spectrum-channel.h"

#include <bit>
#include <unordered_map>

namespace aospr
{
class FastChannel : public SingleModelSpectrumChannel, public SignalEndWeigher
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

    // For loss models that differ by channel.
    void KeepGainsByChannel(const Tuning* tuning)
    {
        m_paths.KeepByChannel(tuning);
        Refresh();
    }

    // For radios that are all this much less sensitive than ns-3's. It only saves work.
    void ShortenReach(double byDb)
    {
        m_reach.Shorten(byDb);
    }

    // The time so far that this PHY would have spent receiving, but was spared.
    int64_t OverheardNs(SpectrumPhy* phy)
    {
        auto found = m_index.find(phy);
        return found == m_index.end() ? 0 : m_lockTimes.TotalNs(found->second, NowNs());
    }

    bool WeighsSignalEnds() const override
    {
        return m_summed && m_understood;
    }

    void StartTx(Ptr<SpectrumSignalParameters> parameters) override
    {
        int from = StationOf(parameters->txPhy);
        if (!IsUnderstood())
        {
            SingleModelSpectrumChannel::StartTx(parameters);
            return;
        }
        m_losses.SetMaxLoss(m_maxLossDb);
        Signal signal = m_air.Describe(parameters, from);
        if (!m_summed && CallsForSums(signal))
        {
            StartSumming(from);
        }
        m_txSigParamsTrace(parameters);
        if (m_summed)
        {
            SendSummed(signal);
        }
        else
        {
            SendSingly(signal);
        }
    }

  private:
    // Up to here each PHY gets signals one by one, so that a seed keeps its published results.
    static constexpr int MOST_RADIOS_UNSUMMED = 200;

    void DoDispose() override
    {
        for (Station& station : m_stations)
        {
            SingleModelSpectrumChannel::RemoveRx(station.phy);
            station = Station();
        }
        m_air.Clear();
        if (m_summed)
        {
            m_summed->Dispose();
        }
        m_stale = m_understood = false;
        SpectrumChannel::DoDispose();
    }

    int StationOf(const Ptr<SpectrumPhy>& phy)
    {
        auto [entry, added] = m_index.try_emplace(PeekPointer(phy), m_stations.size());
        if (added)
        {
            m_stations.emplace_back().phy = phy;
            m_lockTimes.Grow(m_stations.size());
            Refresh();
        }
        return entry->second;
    }

    bool IsUnderstood()
    {
        if (std::exchange(m_stale, false))
        {
            Survey();
        }
        return m_understood;
    }

    // Reads the models and the stations anew.
    void Survey()
    {
        m_understood = m_losses.Split(m_propagationLoss, m_propagationDelay) &&
                       !m_spectrumPropagationLoss && !m_filter &&
                       !m_phasedArraySpectrumPropagationLoss;
        m_losses.SetMaxLoss(m_maxLossDb);
        m_paths.Reset(m_propagationDelay);
        m_attendance.Grow(m_air.NextSerial());
        m_delivery.Grow();
        m_foreign.clear();
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            const Station& station = m_stations[i];
            if (!station.place && station.phy->GetMobility())
            {
                Meet(i);
            }
            if (!station.place || station.phy->GetAntenna())
            {
                m_understood = false;
            }
            if (station.listens && !station.mac) // there is no telling when it is idle
            {
                m_attendance.Attend(i);
                m_foreign.push_back(i);
            }
        }
        m_reach.Reset();
        if (m_summed)
        {
            m_summed->AdoptRadios();
        }
    }

    // Starts to follow a station's movement and its MAC.
    void Meet(int i)
    {
        Station& station = m_stations[i];
        station.place = station.phy->GetMobility();
        station.moves =
            station.place->GetInstanceTypeId() != ConstantPositionMobilityModel::GetTypeId();
        station.place->TraceConnectWithoutContext(
            "CourseChange",
            Handler<Ptr<const MobilityModel>>::Of(
                [this, i](Ptr<const MobilityModel>) { CourseChanges(i); }));
        Ptr<NetDevice> device = station.phy->GetDevice();
        if (device && device->GetNode())
        {
            station.node = device->GetNode()->GetId();
        }
        if (auto* wpan = dynamic_cast<LrWpanNetDevice*>(PeekPointer(device)))
        {
            station.radio = PeekPointer(wpan->GetPhy());
            station.mac = PeekPointer(wpan->GetMac());
            station.mac->TraceConnectWithoutContext(
                "MacState",
                OnMacState::Of([this, i](MacState, MacState) { MacActs(i); }));
            ++m_radioCount;
            Attend(i); // it may be busy already
        }
    }

    void CourseChanges(int i)
    {
        if (!std::exchange(m_stations[i].moves, true))
        {
            Refresh();
        }
        m_paths.NoteCourseChange();
    }

    void MacActs(int i)
    {
        if (m_summed)
        {
            m_summed->MacActs(i);
        }
        else if (!m_attendance.IsAttended(i) && IsUnderstood())
        {
            Attend(i);
        }
    }

    bool CallsForSums(const Signal& signal) const
    {
        if (m_radioCount <= MOST_RADIOS_UNSUMMED || !signal.isFrame ||
            !m_stations[signal.from].mac || !m_losses.FadesOnceAtMost())
        {
            return false;
        }
        MacAddressing addressing(signal.Bytes());
        return !addressing.ack && addressing.destination == BROADCAST;
    }

    // Seeding from the fading model makes the new fades follow its stream.
    void StartSumming(int from)
    {
        for (int i = 0; i < int(m_stations.size()); ++i)
        {
            if (m_stations[i].mac)
            {
                Attend(i);
            }
        }
        m_air.Clear();
        const Ptr<MobilityModel>& place = m_stations[from].place;
        auto seed = std::bit_cast<uint64_t>(m_losses.DrawFade(place, place));
        m_summed.emplace(m_stations, m_losses, m_paths, m_lockTimes, seed);
        m_summed->AdoptRadios();
    }

    void SendSummed(const Signal& signal)
    {
        m_summed->Send(signal);
        for (int to : m_foreign)
        {
            m_delivery.Send(signal, to);
        }
    }

    void SendSingly(const Signal& signal)
    {
        if (signal.isFrame)
        {
            AttendAddressees(signal);
        }
        SendToAttended(signal);
        if (signal.isFrame)
        {
            m_overhearing.Overhear(signal,
                                   m_reach.Bystanders(signal),
                                   m_air.LastingPast(signal.startNs));
        }
        m_air.Add(signal);
    }

    // An ACK needs none of this: whoever waits for it is attended already.
    void AttendAddressees(const Signal& frame)
    {
        if (MacAddressing addressing(frame.Bytes()); !addressing.ack)
        {
            m_reach.ForEachAddressee(frame, addressing, [this](int to) { Attend(to); });
        }
    }

    void Attend(int i)
    {
        if (std::optional<int64_t> missedFrom = m_attendance.Attend(i))
        {
            m_lockTimes.HandOver(i, NowNs());
            m_stations[i].ReadChannel();
            m_stations[i].noiseW = NoiseW(m_stations[i].radio);
            m_delivery.CatchUp(i, m_air.Since(*missedFrom));
        }
    }

    void SendToAttended(const Signal& signal)
    {
        m_attendance.ReleaseIdle(signal);
        for (int to : m_attendance.Attended())
        {
            if (std::optional<int64_t> arrivalNs = m_delivery.Send(signal, to))
            {
                m_attendance.KeepUntil(to, *arrivalNs);
            }
        }
    }

    Stations m_stations;
    std::unordered_map<SpectrumPhy*, int> m_index;
    LossModels m_losses;
    Air m_air;
    LockTimes m_lockTimes;
    Paths m_paths{m_stations, m_losses};
    Reach m_reach{m_stations, m_losses, m_paths};
    Attendance m_attendance{m_stations};
    Delivery m_delivery{m_stations, m_losses, m_paths};
    Overhearing m_overhearing{m_stations, m_paths, m_attendance, m_lockTimes};
    std::optional<SummedDelivery> m_summed;
    std::vector<int> m_foreign; // the stations that listen, and are not LR-WPAN devices
    int m_radioCount = 0;
    bool m_stale = true;
    bool m_understood = false;
};
} // namespace aospr

// The loss of each directed link that a file gives, on the channel that the network is on.
#pragma once

#include "tuning.h"

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <array>
#include <map>

namespace aospr
{
class MeasuredLinks : public PropagationLossModel
{
  public:
    static constexpr int EVERY_CHANNEL = 0;

    static TypeId GetTypeId()
    {
        static TypeId id =
            TypeId("ns3::MeasuredPropagationLossModel").SetParent<PropagationLossModel>();
        return id;
    }

    explicit MeasuredLinks(const Tuning* tuning)
        : m_tuning(tuning)
    {
    }

    void SetLoss(Ptr<MobilityModel> from, Ptr<MobilityModel> to, double lossDb, int channel)
    {
        auto [entry, added] = m_lossesDb.try_emplace({PeekPointer(from), PeekPointer(to)});
        ByChannel& lossesDb = entry->second;
        if (channel == EVERY_CHANNEL)
        {
            lossesDb.fill(lossDb);
            return;
        }
        if (added)
        {
            lossesDb.fill(NO_LINK_DB);
        }
        lossesDb.at(channel - FIRST_CHANNEL) = lossDb;
    }

  private:
    static constexpr double NO_LINK_DB = 1000; // too faint even to interfere

    using ByChannel = std::array<double, CHANNEL_COUNT>;

    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        auto found = m_lossesDb.find({PeekPointer(from), PeekPointer(to)});
        if (found == m_lossesDb.end())
        {
            return dbm - NO_LINK_DB;
        }
        return dbm - found->second[m_tuning->Channel() - FIRST_CHANNEL];
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    const Tuning* m_tuning;
    std::map<std::pair<const MobilityModel*, const MobilityModel*>, ByChannel> m_lossesDb;
};
} // namespace aospr

// RPL's parameters, as ns-3 attributes. The defaults are Contiki-NG's; docs/reference/rpl.md lists
// them.
#pragma once

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/uinteger.h"

namespace aospr::rpl
{
using namespace ns3;

struct Settings : Object
{
    uint8_t dioIntervalMin;
    uint8_t dioIntervalDoublings;
    uint8_t dioRedundancy;
    uint16_t minHopRankIncrease;
    uint8_t lifetimeMinutes;
    double maxRankIncrease; // this and the next three count in units of minHopRankIncrease
    double significantRankChange;
    double parentSwitchThreshold;
    double maxLinkEtx;
    bool announceAll;
    Time parentSwitchTime;
    Time neighbourTimeout;
    Time probeInterval;
    Time urgentProbeDelay;
    Time disInterval;
    Time daoDelay;
    Time daoAckTimeout;

    Time ShortestDioInterval() const
    {
        return MilliSeconds(int64_t{1} << dioIntervalMin);
    }

    static TypeId GetTypeId()
    {
        static TypeId id = Declare();
        return id;
    }

  private:
    static TypeId Declare()
    {
        TypeId id = TypeId("ns3::Rpl").SetParent<Object>();
        auto whole = [&]<typename T>(const char* name, T Settings::* at, T value, T low, T high) {
            auto range = MakeUintegerChecker<T>(low, high);
            id.AddAttribute(name, "", UintegerValue(value), MakeUintegerAccessor(at), range);
        };
        auto etx = [&](const char* name, double Settings::* at, double value, double low) {
            auto range = MakeDoubleChecker<double>(low, 0xffff);
            id.AddAttribute(name, "", DoubleValue(value), MakeDoubleAccessor(at), range);
        };
        auto flag = [&](const char* name, bool Settings::* at, bool value) {
            auto accessor = MakeBooleanAccessor(at);
            id.AddAttribute(name, "", BooleanValue(value), accessor, MakeBooleanChecker());
        };
        auto time = [&](const char* name, Time Settings::* at, double seconds) {
            auto range = MakeTimeChecker(MilliSeconds(10), Days(365));
            id.AddAttribute(name, "", TimeValue(Seconds(seconds)), MakeTimeAccessor(at), range);
        };
        using Byte = uint8_t;
        using Word = uint16_t;
        whole("DioIntervalMin", &Settings::dioIntervalMin, Byte{12}, Byte{3}, Byte{20});
        whole("DioIntervalDoublings", &Settings::dioIntervalDoublings, Byte{8}, Byte{0}, Byte{20});
        whole("DioRedundancy", &Settings::dioRedundancy, Byte{0}, Byte{0}, Byte{255});
        whole("MinHopRankIncrease", &Settings::minHopRankIncrease, Word{128}, Word{1}, Word{4096});
        whole("LifetimeMinutes", &Settings::lifetimeMinutes, Byte{30}, Byte{1}, Byte{254});
        etx("MaxRankIncrease", &Settings::maxRankIncrease, 8, 1);
        etx("SignificantRankChange", &Settings::significantRankChange, 4, 0);
        etx("ParentSwitchThreshold", &Settings::parentSwitchThreshold, 1.5, 0);
        etx("MaxLinkEtx", &Settings::maxLinkEtx, 4, 1);
        flag("AnnounceAll", &Settings::announceAll, true);
        time("ParentSwitchTime", &Settings::parentSwitchTime, 600);
        time("NeighbourTimeout", &Settings::neighbourTimeout, 86400);
        time("ProbeInterval", &Settings::probeInterval, 90);
        time("UrgentProbeDelay", &Settings::urgentProbeDelay, 2);
        time("DisInterval", &Settings::disInterval, 30);
        time("DaoDelay", &Settings::daoDelay, 4);
        time("DaoAckTimeout", &Settings::daoAckTimeout, 5);
        return id;
    }
};
} // namespace aospr::rpl

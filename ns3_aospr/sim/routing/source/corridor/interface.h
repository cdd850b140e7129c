// What only corridor forwarding needs from Python. `forwarder` must be of that kind.
#pragma once

#include "../interface.h"

namespace aospr
{
// Those that a source can choose.
enum class CorridorWidth : int32_t
{
    NARROW,
    MEDIUM,
    WIDE,
    FLOOD
};

// A destination waits this long before it reports, so that it does not meet the last copies.
constexpr int CORRIDOR_REPORT_AFTER_MS = 10;

// Call it once, before any message. `ends` has two radios for each of the `links`, and `chances`
// the chance that a frame crosses it. With a `beaconMs` of 0, the heights are never renewed.
void SetUpCorridor(Forwarder* forwarder,
                   const int32_t* ends,
                   const double* chances,
                   int links,
                   int floodCopies,
                   double beaconMs,
                   uint64_t seed);

// The destination of a new flow starts its beacons, if there are any.
void ExpectTraffic(Forwarder* forwarder, int destination);

// The share of the last second or so that the node has spent receiving other sources' frames.
double OthersAirtime(Forwarder* forwarder, int node);
} // namespace aospr

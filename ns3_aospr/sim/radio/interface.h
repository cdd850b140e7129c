// Builds a scenario's radios, for Python.
#pragma once

#include <cstdint>

namespace aospr
{
class Radios;

// A frame that a failing relay threw away.
struct Discard
{
    int32_t packet;
    int32_t node;
    int32_t kind; // a FrameKind
};

// `places` holds x, y and z for each radio. With `measured`, two radios hear each other only once
// SetLoss has joined them; otherwise the loss follows from distance.
Radios* NewRadios(const double* places,
                  int count,
                  bool fastChannel,
                  bool measured,
                  double exponent,
                  double referenceM,
                  double referenceLossDb,
                  double fadingM);

void ConfigureRadios(Radios* radios,
                     double txPowerDbm,
                     double ccaThresholdDbm,
                     int queueFrames,
                     int retries,
                     int minExponent,
                     int maxExponent,
                     int backoffs);

// How often each frame is tried again after it has found the channel busy. Call it once.
void SetBusyRetries(Radios* radios, int retries);

// Returns how many streams it used.
int64_t AssignStreams(Radios* radios, int64_t first);

// A `channel` of 0 is all of them.
void SetLoss(Radios* radios, int from, int to, double lossDb, int channel = 0);

// `offsets` holds for each radio the sample that it hears at `originMs`, or -1 if it hears none.
void AddNoise(Radios* radios,
              const double* samplesDbm,
              int count,
              double sampleMs,
              const int64_t* offsets,
              double originMs);

// From now on the radio follows `count` waypoints, each a time in ms, x, y and z. Call it before
// any frame is sent or any emitter is placed.
void SetWaypoints(Radios* radios, int radio, const double* waypoints, int count);

// The radio's x, y or z now, for an axis of 0, 1 or 2.
double CoordinateOf(Radios* radios, int radio, int axis);

// `stopMs` may be infinite. One radio's crashes, or its spells of discarding, must not overlap,
// and must be given in order of time.
void AddCrash(Radios* radios, int radio, double startMs, double stopMs);
void AddDiscarding(Radios* radios,
                   int radio,
                   double startMs,
                   double stopMs,
                   double probability,
                   int64_t salt,
                   bool forges);
} // namespace aospr

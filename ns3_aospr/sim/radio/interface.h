// Builds a scenario's radios, for Python.
#pragma once

#include <cstdint>

namespace aospr
{
class Radios;

// `places` is the address of x, y and z for each radio, as doubles. With `measured`, two radios
// hear each other only once SetLoss has joined them; otherwise the loss follows from distance.
Radios* NewRadios(int64_t places,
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

// Returns how many streams it used.
int64_t AssignStreams(Radios* radios, int64_t first);

void SetLoss(Radios* radios, int from, int to, double lossDb);

// `samples` is the address of `count` powers in dBm, as doubles. `offsets` is that of an int64 for
// each radio: the sample that it hears at `originMs`, or -1 if it hears none.
void AddNoise(Radios* radios,
              int64_t samples,
              int count,
              double sampleMs,
              int64_t offsets,
              double originMs);

// From now on the radio follows `count` waypoints. `waypoints` is the address of a time in ms, x,
// y and z for each, as doubles. Call it before any frame is sent or any emitter is placed.
void SetWaypoints(Radios* radios, int radio, int64_t waypoints, int count);

// The radio's x, y or z now, for an axis of 0, 1 or 2.
double CoordinateOf(Radios* radios, int radio, int axis);

// A negative `stopMs` is never. One radio's crashes, or its spells of discarding, must not overlap,
// and must be given in order of time.
void AddCrash(Radios* radios, int radio, double startMs, double stopMs);
void AddDiscarding(Radios* radios,
                   int radio,
                   double startMs,
                   double stopMs,
                   double probability,
                   int64_t salt);

// Returns the number of Failures::Discard so far, and copies them to address `out` unless it is 0.
int64_t CopyDiscards(Radios* radios, int64_t out);
} // namespace aospr

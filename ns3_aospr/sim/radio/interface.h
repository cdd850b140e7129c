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
} // namespace aospr

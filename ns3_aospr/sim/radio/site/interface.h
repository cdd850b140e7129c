// Gives a scenario's radios a real chip and a real site, for Python.
#pragma once

#include <cstdint>

namespace aospr
{
class Radios;

// A plane wave over the site and the channels, and its part in the shadowing.
struct ShadowWave
{
    double perX; // radians a metre
    double perY;
    double perZ;
    double perChannel;
    double phase;
    double bothWaysDb;
    double oneWayDb;
};

// Call it once, before ConfigureRadios.
void SetChip(Radios* radios, double sensitivityDbm, double demodulationLossDb);

// `waves` holds the members of `count` ShadowWaves. Under `fullFromM` the shadowing tapers to 0.
// Call it once the radios have their channels.
void AddShadowing(Radios* radios, const double* waves, int count, double fullFromM);

// Call it after SetWaypoints, on radios that were made with no fading.
void AddLastingFades(Radios* radios,
                     double fadingM,
                     double coherenceMs,
                     double endShare,
                     int64_t salt,
                     double originMs);
} // namespace aospr

// The jammers' emitters, for Python. emitter.h says what each call does.
#pragma once

#include "../radio/interface.h"

namespace aospr
{
class Emitter;

// With a `radio` of 0 or more, the emitter shares that radio's place, and so its links.
Emitter* NewEmitter(Radios* radios, double x, double y, double z, int radio);
void MoveEmitter(Emitter* emitter, double x, double y, double z);
void Listen(Emitter* emitter, int hook, int number, bool hearsAll);
void RadiateNoise(Emitter* emitter, double afterMs, double durationMs, double powerDbm);
void RadiateFrame(Emitter* emitter, double afterMs, const char* bytes, int size, double powerDbm);
} // namespace aospr

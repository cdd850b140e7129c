// The jammers' emitters, for Python. emitter.h says what each call does.
#pragma once

#include "../native/interface.h"
#include "../radio/interface.h"

namespace aospr
{
class Emitter;

// A frame of the network has begun to reach an emitter.
struct Overheard
{
    int32_t emitter;
    int32_t sender;   // a radio; negative for an ACK, which carries no address
    int32_t receiver; // a radio; negative for an ACK or a broadcast
    int32_t lengthBytes;
    double powerDbm;
    double receiverAfterMs; // from now until that address has arrived
    double senderAfterMs;
};

// With a `radio` of 0 or more, the emitter shares that radio's place, and so its links.
Emitter* NewEmitter(Radios* radios, double x, double y, double z, int radio);
void MoveEmitter(Emitter* emitter, double x, double y, double z);
void SetEmitterChannels(Emitter* emitter, const double* gainsDb, const uint8_t* tuned);
void Listen(Emitter* emitter, HookNumber overheard, int number, bool hearsAll);
void RadiateNoise(Emitter* emitter, double afterMs, double durationMs, double powerDbm);
void RadiateFrame(Emitter* emitter, double afterMs, const char* bytes, int size, double powerDbm);
} // namespace aospr

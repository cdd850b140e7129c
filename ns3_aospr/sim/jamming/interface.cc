#include "interface.h"

#include "emitter.h"

namespace aospr
{
Emitter*
NewEmitter(Radios* radios, double x, double y, double z, int radio)
{
    return new Emitter(radios, radio < 0 ? NewPlace(x, y, z) : radios->Phy(radio)->GetMobility());
}

void
MoveEmitter(Emitter* emitter, double x, double y, double z)
{
    emitter->Move(Vector(x, y, z));
}

void
SetEmitterChannels(Emitter* emitter, const double* gainsDb, const uint8_t* tuned)
{
    emitter->SetChannels(gainsDb, tuned);
}

void
Listen(Emitter* emitter, HookNumber overheard, int number, bool hearsAll)
{
    emitter->Listen({overheard}, number, hearsAll);
}

void
RadiateNoise(Emitter* emitter, double afterMs, double durationMs, double powerDbm)
{
    emitter->Burst(afterMs, durationMs, powerDbm);
}

void
RadiateFrame(Emitter* emitter, double afterMs, const char* bytes, int size, double powerDbm)
{
    emitter->SendFrame(afterMs, bytes, size, powerDbm);
}
} // namespace aospr

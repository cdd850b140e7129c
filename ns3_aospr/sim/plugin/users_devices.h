// Takes over the devices of a user's own script, for Python. Such a script has ns-3's headers
// loaded already, so including them here costs nothing.
#pragma once

#include "../radio/interface.h"

#include "ns3/net-device.h"
#include "ns3/spectrum-channel.h"

namespace aospr
{
Radios* NewEmptyRadios();

// False unless the device is an LrWpanNetDevice with a place, on the channel of the others.
bool Adopt(Radios* radios, ns3::Ptr<ns3::NetDevice> device);

int PanOf(Radios* radios, int radio);
int ShortAddressOf(Radios* radios, int radio);
void SetAddress(Radios* radios, int radio, int pan, int shortAddress);

// Whether a helper has been installed on this radio's device.
bool IsInUse(Radios* radios, int radio);

void SetQueueSize(Radios* radios, int frames);

// The MAC's settings, as the first device has them.
int MaxRetries(Radios* radios);
int MinBackoffExponent(Radios* radios);

// Whether frames can be lost in ways that SampleReception does not see.
bool HasUnsampledLoss(Radios* radios);

// Writes `draws` SNRs in dB for each radio in turn.
void SampleReception(Radios* radios, int from, int draws, double* snrsDb);

// The mean SNR of an emitter of 0 dBm at the radio where it is loudest; NaN if that is not known.
double LoudestSnrDb(Radios* radios, double x, double y, double z);

ns3::Ptr<ns3::SpectrumChannel> NewFastChannel();
} // namespace aospr

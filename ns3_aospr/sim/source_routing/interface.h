// Source-routed frames, for Python. carrier.h says what the arguments mean.
#pragma once

#include "../score/interface.h"

namespace aospr
{
class Carrier;

// The Python functions that a carrier calls, and the addresses of the buffers that they read.
struct Hooks
{
    int report;   // (message, verdict, size); each kind of forwarding says what it finds in `bytes`
    int delivery; // (packet, node, size), with the payload in `bytes`
    int share;    // the same
    int64_t bytes;
};

Carrier* NewCarrier(bool anypath,
                    Radios* radios,
                    PacketLog* log,
                    int reportHook,
                    int deliveryHook,
                    int shareHook,
                    int64_t bytes);

// Of the widest short address, which is how wide anypath's header writes them all.
int AddressBits(Radios* radios);

int SendAlong(Carrier* carrier,
              int kind,
              int packet,
              int copy,
              const char* nodes,
              int count,
              const char* payload,
              int payloadBytes,
              int feedback,
              double afterMs,
              double patienceMs);
} // namespace aospr

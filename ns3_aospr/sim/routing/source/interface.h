// Source-routed frames, for Python.
#pragma once

#include "../../native/interface.h"
#include "../../score/interface.h"

namespace aospr
{
class Forwarder;

// What the source asks to be told of a message.
enum class Feedback : int32_t
{
    NONE,
    INBAND,
    IDEAL,
    FAILURES_ONLY // in band; strict forwarding has no such thing
};

enum class Verdict : int32_t
{
    DROPPED,
    DELIVERED,
    SILENT
};

// The first word on a message. Each way of forwarding says what its bytes hold.
struct Reported
{
    int64_t message;
    const char* bytes;
    int32_t size;
    Verdict verdict;
};

// `forwarding` is a name that RegisterForwarder was given. `feedback` is the network's kind. The
// lowest `copyBits` of a sequence number count a packet's resends. `delivered` may be NO_HOOK; it
// and `shared` take a Delivered.
Forwarder* NewForwarder(const char* forwarding,
                        Radios* radios,
                        PacketLog* log,
                        Feedback feedback,
                        int copyBits,
                        HookNumber reported,
                        HookNumber delivered,
                        HookNumber shared);

// Of the widest short address.
int AddressBits(Radios* radios);

// The arguments are those of a Message, in forwarder.h.
void SendAlong(Forwarder* forwarder,
               int64_t message,
               FrameKind kind,
               int packet,
               int copy,
               int sequence,
               const uint16_t* nodes,
               int count,
               const char* payload,
               int payloadBytes,
               Feedback feedback,
               double afterMs,
               double patienceMs,
               int width,
               int covered);
} // namespace aospr

// The link layer, for a protocol that is written in Python. Nodes go by their radios' numbers.
#pragma once

#include "../../native/interface.h"
#include "../../score/interface.h"

namespace aospr
{
class PythonLink;

// A node has received a frame.
struct FrameHeard
{
    int64_t hop; // this and `packet` are for the score alone, and go back with that packet
    double rssiDbm;
    const char* bytes;
    int32_t size;
    int32_t node;
    int32_t sender; // a short address
    int32_t packet;
};

// A timer has run out, or a MAC is done with a frame.
struct CallDue
{
    int64_t call;
    HopStatus status; // of the frame
};

constexpr int64_t NO_CALL = -1;
constexpr int NO_PACKET = -1;

// `heard` takes a FrameHeard, and `due` a CallDue.
PythonLink* NewPythonLink(Radios* radios, PacketLog* log, HookNumber heard, HookNumber due);

// A frame with NO_PACKET counts as control. `hop` is -1 at the packet's source.
void SendBytes(PythonLink* link,
               int node,
               int address,
               const char* bytes,
               int size,
               int packet,
               int64_t hop,
               int64_t call);

void CallAfter(PythonLink* link, int node, double ms, int64_t call);

// The packet has arrived.
void HandUpPacket(PythonLink* link, int node, int packet, int64_t hop);

// What a node does with a packet that it should relay.
enum class Relaying : int32_t
{
    HONEST,
    DISCARDS,
    DISCARDS_AND_FORGES
};

Relaying RelayingOf(PythonLink* link, int node, int packet);
} // namespace aospr

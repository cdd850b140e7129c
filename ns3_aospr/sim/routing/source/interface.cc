#include "interface.h"

#include "forwarder.h"

#include <bit>

namespace aospr
{
Forwarder*
NewForwarder(const char* forwarding,
             Radios* radios,
             PacketLog* log,
             Feedback feedback,
             int copyBits,
             HookNumber reported,
             HookNumber delivered,
             HookNumber shared)
{
    ForwarderSetup setup{radios, log, feedback, copyBits, {reported}, {delivered}, {shared}};
    return Forwarder::Kinds().at(forwarding)(setup);
}

int
AddressBits(Radios* radios)
{
    unsigned all = 1;
    for (int i = 0; i < radios->Count(); ++i)
    {
        all |= radios->Address(i);
    }
    return std::bit_width(all);
}

void
SendAlong(Forwarder* forwarder,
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
          int covered)
{
    forwarder->Send({.number = message,
                     .kind = kind,
                     .packet = packet,
                     .copy = copy,
                     .sequence = sequence,
                     .nodes = {nodes, size_t(count)},
                     .payload = {reinterpret_cast<const uint8_t*>(payload), size_t(payloadBytes)},
                     .feedback = feedback,
                     .afterMs = afterMs,
                     .patienceMs = patienceMs,
                     .width = width,
                     .covered = covered});
}
} // namespace aospr

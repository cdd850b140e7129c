#include "interface.h"

#include "anypath/router.h"
#include "source_router.h"

#include <bit>

namespace aospr
{
Carrier*
NewCarrier(bool anypath,
           Radios* radios,
           PacketLog* log,
           int reportHook,
           int deliveryHook,
           int shareHook,
           int64_t bytes)
{
    Hooks hooks{reportHook, deliveryHook, shareHook, bytes};
    if (anypath)
    {
        return new anypath::Router(radios, log, hooks);
    }
    return new SourceRouter(radios, log, hooks);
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

int
SendAlong(Carrier* carrier,
          int kind,
          int packet,
          int copy,
          const char* nodes,
          int count,
          const char* payload,
          int payloadBytes,
          int feedback,
          double afterMs,
          double patienceMs)
{
    return carrier->Send({packet, kind, copy},
                         nodes,
                         count,
                         {payload, size_t(payloadBytes)},
                         Carrier::Feedback(feedback),
                         afterMs,
                         patienceMs);
}
} // namespace aospr

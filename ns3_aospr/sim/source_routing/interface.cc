#include "interface.h"

#include "source_router.h"

namespace aospr
{
SourceRouter*
NewSourceRouter(Radios* radios,
                PacketLog* log,
                int reportHook,
                int deliveryHook,
                int shareHook,
                int64_t delaysMs,
                int64_t payload)
{
    return new SourceRouter(radios,
                            log,
                            reportHook,
                            deliveryHook,
                            shareHook,
                            reinterpret_cast<double*>(delaysMs),
                            reinterpret_cast<uint8_t*>(payload));
}

int
SendAlong(SourceRouter* router,
          int kind,
          int packet,
          int copy,
          const char* route,
          int hops,
          const char* payload,
          int payloadBytes,
          int feedback,
          double afterMs,
          double patienceMs)
{
    return router->Send(kind,
                        packet,
                        copy,
                        route,
                        hops,
                        payload,
                        payloadBytes,
                        feedback,
                        afterMs,
                        patienceMs);
}
} // namespace aospr

// Source-routed frames, for Python. source_router.h says what the arguments mean.
#pragma once

#include "../score/interface.h"

namespace aospr
{
class SourceRouter;

// `delaysMs` and `payload` are the addresses of the buffers in which the hooks find their data.
SourceRouter* NewSourceRouter(Radios* radios,
                              PacketLog* log,
                              int reportHook,
                              int deliveryHook,
                              int shareHook,
                              int64_t delaysMs,
                              int64_t payload);

int SendAlong(SourceRouter* router,
              int kind,
              int packet,
              int copy,
              const char* route,
              int hops,
              const char* payload,
              int payloadBytes,
              int feedback,
              double afterMs,
              double patienceMs);
} // namespace aospr

#include "interface.h"

#include "../radios.h"
#include "hop_guard.h"

namespace aospr
{
void
Tune(Radios* radios,
     const int32_t* channels,
     int count,
     double dwellMs,
     double originMs,
     int64_t salt)
{
    radios->tuning.Set({channels, channels + count},
                       Ms(dwellMs).GetNanoSeconds(),
                       Ms(originMs).GetNanoSeconds(),
                       salt);
    if (radios->tuning.Hops())
    {
        for (const auto& device : radios->devices)
        {
            new HopGuard(PeekPointer(device), &radios->tuning);
        }
    }
}
} // namespace aospr

// Puts a scenario's network on its channel, or makes it hop, for Python.
#pragma once

#include "../interface.h"

namespace aospr
{
// With several channels the network hops, and a dwell starts at `originMs`. The order follows
// from `salt` alone. Call it once, before any loss is set and any frame is sent.
void Tune(Radios* radios,
          const int32_t* channels,
          int count,
          double dwellMs,
          double originMs,
          int64_t salt);
} // namespace aospr

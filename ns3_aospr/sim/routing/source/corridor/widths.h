// Who carries a message on, and who stands down, at each width.
#pragma once

#include "frame.h"

#include <array>

namespace aospr::corridor
{
// A node's progress is how much lower it is than the sender that it has heard, in hops.
struct Width
{
    double leastProgress; // to take part at all
    double eagerProgress; // to go at once
    double waitMs;        // of a node with no progress; it shrinks to 0 at `eagerProgress`
    double rivalMargin;   // another's copy counts even if that node is this much higher
    int copies;           // that make a node stand down
    double watchMs;       // for which a sender listens, beyond the time of one hop
    double watchJitterMs; // and at most this much longer

    bool Includes(Height progress) const
    {
        return progress > leastProgress * HOP;
    }

    double WaitMs(Height progress) const
    {
        return waitMs * std::clamp(1 - progress / (eagerProgress * HOP), 0.0, 1.0);
    }
};

using Widths = std::array<Width, FLOOD + 1>;

// The values were chosen on the league's tuning family.
inline Widths
WidthsWith(int floodCopies)
{
    Widths widths;
    widths[NARROW] = {.leastProgress = 0,
                      .eagerProgress = 2,
                      .waitMs = 6,
                      .rivalMargin = 1,
                      .copies = 1,
                      .watchMs = 2,
                      .watchJitterMs = 0};
    widths[MEDIUM] = {.leastProgress = 0,
                      .eagerProgress = 0.7,
                      .waitMs = 3,
                      .rivalMargin = 0.5,
                      .copies = 1,
                      .watchMs = 1,
                      .watchJitterMs = 0};
    widths[FLOOD] = {.leastProgress = -FAR,
                     .eagerProgress = 1.0 / HOP,
                     .waitMs = 2,
                     .rivalMargin = 0,
                     .copies = floodCopies,
                     .watchMs = 3,
                     .watchJitterMs = 2};
    widths[WIDE] = widths[FLOOD];
    widths[WIDE].copies = 1;
    return widths;
}
} // namespace aospr::corridor

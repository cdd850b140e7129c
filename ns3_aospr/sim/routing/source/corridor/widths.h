// Who carries a message on, and who stands down, at each width.
#pragma once

#include "frame.h"
#include "tune.h"

#include <array>

namespace aospr::corridor
{
// A node's progress is how much lower it is than the sender that it has heard. All are in hops.
struct Width
{
    double leastProgress; // to take part at all
    double eagerProgress; // to go at once
    double waitMs;        // of a node with the least progress, or with none; it shrinks to 0
    double rivalMargin;   // another's copy counts even if that node is this much higher
    int copies;           // that make a node stand down

    bool Includes(Height progress) const
    {
        return progress > leastProgress * HOP;
    }

    double WaitMs(Height progress) const
    {
        if (progress >= eagerProgress * HOP)
        {
            return 0;
        }
        return progress <= 0 ? waitMs : waitMs * (1 - progress / (eagerProgress * HOP));
    }
};

constexpr double ANY_PROGRESS = -FAR;
constexpr int FLOOD = 2;       // the widest that a source can choose
constexpr int LAST_RESORT = 3; // only a holder that is stuck goes this wide

// `floodCopies` is the `copies` of the flood.
inline std::array<Width, LAST_RESORT + 1>
Widths(int floodCopies)
{
    std::array<Width, 4> w = {{{0, 2, 6, 1, 1}, {0, 0.7, 3, 0.5, 1}, {ANY_PROGRESS, 0.01, 2, 0, floodCopies}, {ANY_PROGRESS, 0.01, 2, 0, floodCopies + 2}}};
    for (int i = 0; i < 4; ++i) { auto n = std::to_string(i);
      w[i] = {TUNE("least"+n, w[i].leastProgress), TUNE("eager"+n, w[i].eagerProgress), TUNE("wait"+n, w[i].waitMs), TUNE("margin"+n, w[i].rivalMargin), int(TUNE("copies"+n, w[i].copies))}; }
    return w;
}
} // namespace aospr::corridor

// For a simulation that the user runs with ns-3's own bindings.
#pragma once

#include <cstdint>
#include <functional>

namespace aospr
{
void SetDispatch(std::function<bool(int, int, int, double)> function);

// What the user gave to RngSeedManager.
uint64_t UsersSeed();
uint64_t UsersRun();
} // namespace aospr

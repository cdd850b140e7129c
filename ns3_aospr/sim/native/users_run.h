// For a simulation that the user runs with ns-3's own bindings.
#pragma once

#include "interface.h"

#include <functional>

namespace aospr
{
// Through a std::function, a Python exception comes out of the user's own Simulator::Run.
void SetDispatch(std::function<bool(HookNumber hook, uintptr_t event)> toPython);

// What the user gave to RngSeedManager.
uint64_t UsersSeed();
uint64_t UsersRun();
} // namespace aospr

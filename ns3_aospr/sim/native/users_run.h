// For a simulation that the user runs with ns-3's own bindings.
#pragma once

#include <functional>

namespace aospr
{
void SetDispatch(std::function<bool(int, int, int, double)> function);
} // namespace aospr

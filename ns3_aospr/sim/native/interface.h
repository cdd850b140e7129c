// The simulator's clock and timers, for Python.
#pragma once

#include <cstdint>

namespace aospr
{
// A Python function, by the number that events.py gave it. It takes one struct, the event.
using HookNumber = int;
constexpr HookNumber NO_HOOK = -1;

// Calls a hook with its event. The result says whether Python raised an exception.
using Dispatch = bool (*)(HookNumber hook, const void* event);

struct Tick
{
    int32_t count;
};

// Leaves an empty simulator in which the same seed gives the same draws, whatever ran before.
// `toPython` is a Dispatch. Given that type, cppyy would spend time on compiling a wrapper.
void Reset(int64_t seed, void* toPython);

// Calls the hook with a Tick at firstMs + count * periodMs, for each count from `next` to before
// `stop`.
void Repeat(HookNumber hook, double firstMs, double periodMs, int next, int stop);

// RunAWhile runs events for about this long by the wall clock, and says if the stop was reached.
void StopAt(double ms);
bool RunAWhile(double wallMs);

double NowMs();

// The number that ns-3 will give its next event.
int64_t NextEventNumber();
void SetNextEventNumber(int64_t number);
} // namespace aospr

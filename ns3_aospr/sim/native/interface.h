// The simulator's clock and timers, for Python.
#pragma once

#include <cstdint>

namespace aospr
{
// Leaves an empty simulator in which the same seed gives the same draws, whatever ran before.
// `dispatchAt` is the address of the C function through which hooks are called.
void Reset(int64_t seed, int64_t dispatchAt);

// Calls hook(i) at firstMs + i * periodMs, for each i from `next` to before `stop`.
void Repeat(int hook, double firstMs, double periodMs, int next, int stop);

// RunAWhile runs events for about this long by the wall clock, and says if the stop was reached.
void StopAt(double ms);
bool RunAWhile(double wallMs);

double NowMs();

// The number that ns-3 will give its next event.
int64_t NextEventNumber();
void SetNextEventNumber(int64_t number);
} // namespace aospr

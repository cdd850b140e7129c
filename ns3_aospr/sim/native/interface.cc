#include "bridge.h"
#include "logging.h"
#include "private_access.h"
#include "users_run.h"

#include "ns3/config.h"
#include "ns3/rng-seed-manager.h"

#include <ctime>

namespace aospr
{
LogComponent logging::strict("AosprStrict", __FILE__);
LogComponent logging::anypath("AosprAnypath", __FILE__);
LogComponent logging::corridor("AosprCorridor", __FILE__);
LogComponent logging::rpl("Rpl", __FILE__);

void
Reset(int64_t seed, void* toPython)
{
    Simulator::Destroy();
    for (Owned* object : Owned::all)
    {
        delete object;
    }
    Owned::all.clear();
    Config::Reset();
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(seed);
    RngSeedManager::ResetNextStreamIndex();
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler")); // allocates less
    dispatch = reinterpret_cast<Dispatch>(toPython);
}

void
SetDispatch(std::function<bool(HookNumber hook, uintptr_t event)> toPython)
{
    dispatch = [toPython](HookNumber hook, const void* event) {
        return toPython(hook, reinterpret_cast<uintptr_t>(event));
    };
}

uint64_t
UsersSeed()
{
    return RngSeedManager::GetSeed();
}

uint64_t
UsersRun()
{
    return RngSeedManager::GetRun();
}

void
Repeat(HookNumber hook, double firstMs, double periodMs, int next, int stop)
{
    if (next < stop)
    {
        Simulator::Schedule(Ms(firstMs + next * periodMs) - Simulator::Now(), [=] {
            Repeat(hook, firstMs, periodMs, next + 1, stop);
            Hook<Tick>{hook}({next});
        });
    }
}

void
StopAt(double ms)
{
    Simulator::Stop(Ms(ms) - Simulator::Now());
}

// The coarse clock is cheap enough to read after every event.
static double
WallMs()
{
    timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

bool
RunAWhile(double wallMs)
{
    auto& simulator = static_cast<DefaultSimulatorImpl&>(*Simulator::GetImplementation());
    bool& stopped = simulator.*hidden::Stopped();
    // As Simulator::Run does. Until the unit is fixed, ns-3 keeps a list of every Time object.
    hidden::FixTimeUnit()();
    stopped = false;
    simulator.*hidden::RunningThread() = std::this_thread::get_id();
    double untilMs = WallMs() + wallMs;
    do
    {
        (simulator.*hidden::RunOneEvent())();
    } while (!stopped && WallMs() < untilMs);
    return stopped;
}

double
NowMs()
{
    return NowNs() / 1e6;
}

static uint32_t&
EventCounter()
{
    return static_cast<DefaultSimulatorImpl&>(*Simulator::GetImplementation()).*hidden::NextEvent();
}

int64_t
NextEventNumber()
{
    return EventCounter();
}

void
SetNextEventNumber(int64_t number)
{
    EventCounter() = number;
}
} // namespace aospr

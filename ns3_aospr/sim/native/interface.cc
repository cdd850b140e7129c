#include "bridge.h"
#include "private_access.h"
#include "users_run.h"

#include "ns3/config.h"
#include "ns3/rng-seed-manager.h"

namespace aospr
{
void
Reset(int64_t seed, int64_t dispatchAt)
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
    dispatch = reinterpret_cast<bool (*)(int, int, int, double)>(dispatchAt);
}

void
SetDispatch(std::function<bool(int, int, int, double)> function)
{
    dispatch = function;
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
Repeat(int hook, double firstMs, double periodMs, int next, int stop)
{
    if (next < stop)
    {
        Simulator::Schedule(Ms(firstMs + next * periodMs) - Simulator::Now(), [=] {
            Repeat(hook, firstMs, periodMs, next + 1, stop);
            python(hook, next, 0, 0);
        });
    }
}

void
RunUntil(double ms)
{
    Simulator::Stop(Ms(ms) - Simulator::Now());
    Simulator::Run();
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

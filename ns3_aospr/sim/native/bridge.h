// What crosses between Python and C++: one call into Python, time, and object lifetime.
#pragma once

#include "interface.h"

#include "ns3/simulator.h"

#include <functional>
#include <stdexcept>
#include <string_view>
#include <vector>

// No fused multiply-add: times must round alike on every processor, under g++ or cling.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#endif

namespace aospr
{
using namespace ns3;

// The one way into Python.
inline std::function<bool(HookNumber, const void*)> dispatch;

// A Python function that takes an Event, which is a struct of an interface.h.
template <typename Event>
struct Hook
{
    HookNumber number = NO_HOOK;

    explicit operator bool() const
    {
        return number != NO_HOOK;
    }

    void operator()(const Event& event) const
    {
        if (dispatch(number, &event))
        {
            throw std::runtime_error("Python raised an exception in a simulator event");
        }
    }
};

// A table as Python copies it.
template <typename Record>
std::string_view
BytesOf(const std::vector<Record>& records)
{
    return {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record)};
}

inline int64_t
NowNs()
{
    return Simulator::Now().GetNanoSeconds();
}

inline Time
Ms(double ms)
{
    return NanoSeconds(static_cast<int64_t>(ms * 1e6 + 0.5));
}

// Base of the objects that ns-3 calls back. C++ owns them, since Python may free its objects
// while the simulator still points at them.
struct Owned
{
    static inline std::vector<Owned*> all;

    Owned()
    {
        all.push_back(this);
    }

    virtual ~Owned() = default;
};

} // namespace aospr

// Our components of NS_LOG. The wheel's ns-3 is built without its NS_LOG_INFO, so we have our own.
#pragma once

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <iomanip>
#include <iostream>
#include <sstream>

namespace aospr::logging
{
// All are in the core library, since ns-3 aborts if NS_LOG names a component that is not loaded.
extern ns3::LogComponent strict;
extern ns3::LogComponent anypath;
extern ns3::LogComponent corridor;
extern ns3::LogComponent rpl;

// A short address, written as Wireshark and network.json write it.
inline std::string
Hex(int address)
{
    std::ostringstream text;
    text << "0x" << std::hex << std::setfill('0') << std::setw(4) << address;
    return text.str();
}

inline void
Say(const ns3::LogComponent& component, int address, const std::string& text)
{
    std::ostringstream line;
    line << std::fixed << std::setprecision(6) << ns3::Simulator::Now().GetSeconds() << "s "
         << component.Name() << ' ' << Hex(address) << ": " << text << '\n';
    std::clog << line.str();
}
} // namespace aospr::logging

// Says what the node with this address does, and why. `text` is as for a stream: "rank " << rank.
#define AOSPR_LOG(component, address, text)                                                        \
    do                                                                                             \
    {                                                                                              \
        if (aospr::logging::component.IsEnabled(ns3::LOG_INFO))                                    \
        {                                                                                          \
            std::ostringstream said;                                                               \
            said << text;                                                                          \
            aospr::logging::Say(aospr::logging::component, address, said.str());                   \
        }                                                                                          \
    } while (false)

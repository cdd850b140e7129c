// What a way of forwarding is given, and how it makes itself known.
#pragma once

#include "../../link/link.h"
#include "interface.h"

#include <map>

namespace aospr
{
// NewForwarder says what these mean.
struct ForwarderSetup
{
    Radios* radios;
    PacketLog* log;
    Feedback feedback;
    int copyBits;
    Hook<Reported> reported;
    Hook<Delivered> delivered;
    Hook<Delivered> shared;
};

// A packet, a probe or a share, as its source hands it over. The spans last only for the call.
struct Message
{
    int64_t number; // under which it is reported
    FrameKind kind;
    int packet;
    int copy;
    int sequence;
    std::span<const uint16_t> nodes; // radios, the source first, as the forwarding lists them
    ByteSpan payload;
    Feedback feedback;
    double afterMs;    // until it is sent
    double patienceMs; // from then until the source stops waiting for a report
    int width;         // of a corridor
    int covered;       // how many earlier packets a corridor's report is to tell of
};

class Forwarder : public Owned
{
  public:
    using Factory = Forwarder* (*)(const ForwarderSetup&);

    static std::map<std::string, Factory>& Kinds()
    {
        static std::map<std::string, Factory> kinds;
        return kinds;
    }

    virtual void Send(const Message& message) = 0;
};

// An object of this type makes a class known under the name that `router.forwarding` has for it.
template <typename Kind>
struct RegisterForwarder
{
    explicit RegisterForwarder(const char* name)
    {
        Forwarder::Kinds()[name] = [](const ForwarderSetup& setup) -> Forwarder* {
            return new Kind(setup);
        };
    }
};
} // namespace aospr

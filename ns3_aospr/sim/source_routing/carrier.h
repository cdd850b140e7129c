// What both kinds of forwarding share: their way to Python, and their sense of time.
#pragma once

#include "../score/packet_log.h"
#include "interface.h"

namespace aospr
{
class Carrier : public Owned
{
  public:
    enum Feedback
    {
        NONE,
        INBAND,
        IDEAL,
        FAILURES_ONLY // in band; strict forwarding has no such thing
    };

    enum Verdict
    {
        DROPPED,
        DELIVERED,
        SILENT
    };

    Carrier(Radios* radios, PacketLog* log, const Hooks& hooks)
        : m_radios(radios),
          m_log(log),
          m_hooks(hooks)
    {
    }

    // Sends after `afterMs`. `nodes` holds `count` radio numbers of 16 bits, the source's first.
    // Returns the number under which the report comes, at the latest `patienceMs` after that.
    virtual int Send(FrameTag tag,
                     const char* nodes,
                     int count,
                     std::string_view payload,
                     Feedback feedback,
                     double afterMs,
                     double patienceMs) = 0;

  protected:
    static int KeyOf(int source, int sequence)
    {
        return (source & 0x7fff) << 16 | sequence;
    }

    void Later(int node, double ms, std::function<void()> action)
    {
        Simulator::ScheduleWithContext(m_radios->devices[node]->GetNode()->GetId(), Ms(ms), action);
    }

    // A frame has reached its destination. Only a packet's first copy goes on to the user.
    void HandOver(int node, FrameTag tag, const uint8_t* payload, int size)
    {
        int hook = tag.kind == SHARE_FRAME ? m_hooks.share : NO_HOOK;
        if (tag.kind == DATA_FRAME && m_log->Arrive(tag.packet))
        {
            hook = m_hooks.delivery;
        }
        if (hook != NO_HOOK)
        {
            std::copy_n(payload, size, reinterpret_cast<uint8_t*>(m_hooks.bytes));
            python(hook, tag.packet, node, size);
        }
    }

    Radios* m_radios;
    PacketLog* m_log;
    Hooks m_hooks;
    int64_t m_memoryNs = 30e9; // of frames seen; or for as long as a source waits for a report
};
} // namespace aospr

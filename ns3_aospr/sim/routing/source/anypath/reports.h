// Carries a report back along the way that the packet really went.
//
// Each holder adds two bytes: its index, and its coded delay. Python gets them in that order, the
// source's last.
#pragma once

#include "../awaited_reports.h"
#include "memory.h"

namespace aospr::anypath
{
class Reports
{
  public:
    Reports(Link& link, Memories& memories, const ForwarderSetup& setup)
        : m_link(link),
          m_memories(memories),
          m_radios(setup.radios),
          m_feedback(setup.feedback),
          m_awaited(link, setup.reported)
    {
    }

    void Await(FrameId id, const Message& message)
    {
        if (message.feedback != Feedback::NONE)
        {
            m_awaited.Await(id, message);
            m_awaited.GiveUpInTime(id, message);
        }
    }

    // The destination reports if it is asked to. A holder that fails needs no asking.
    void Begin(int node, Memory& memory)
    {
        bool due = memory.copy.flag || !memory.IsDestination();
        if (due && m_feedback != Feedback::NONE && memory.copy.kind != FrameKind::SHARE)
        {
            Frame report = memory.copy.Header();
            report.kind = FrameKind::REPORT;
            report.flag = memory.IsDestination();
            PassBack(node, memory, report, DELAY_FAILED);
        }
    }

    // A report that was broadcast is taken on by any node nearer the source.
    void Receive(int node, const Frame& report, bool broadcast)
    {
        Memory* memory = m_memories.Recall(node, IdOf(report));
        if (!memory)
        {
            return;
        }
        if (!broadcast)
        {
            PassBack(node, *memory, report, memory->delays[report.attempt]);
        }
        else if (memory->IsListed() && memory->index > report.index)
        {
            PassBack(node, *memory, report, DELAY_UNKNOWN);
        }
    }

  private:
    static constexpr int ENTRY_BYTES = 2;

    struct Findings
    {
        std::vector<uint8_t> entries;

        std::span<const std::byte> Bytes() const
        {
            return std::as_bytes(std::span(entries));
        }
    };

    void PassBack(int node, Memory& memory, Frame report, uint8_t delay)
    {
        if (std::exchange(memory.reported, true))
        {
            return;
        }
        bool fits = report.Size() + ENTRY_BYTES <= Frame::MAX_BYTES;
        if (memory.IsListed() && !memory.IsDestination() && fits)
        {
            report.index = memory.index;
            report.payload.insert(report.payload.end(), {uint8_t(memory.index), delay});
        }
        report.attempt = memory.fromAttempt;
        if (memory.from == NOBODY)
        {
            ReadAtSource(report);
        }
        else if (m_feedback == Feedback::IDEAL)
        {
            int before = m_radios->IndexOf(memory.from);
            m_link.After(before, 0, [=, this] { Receive(before, report, false); });
        }
        else
        {
            Transmit(node, memory.from, report, memory.tag);
        }
    }

    // The packet may have come by a lucky link that will not carry a frame again.
    void Transmit(int node, int to, const Frame& report, FrameTag tag)
    {
        Log(m_link, node, report, "is reported back");
        m_link.Send(node, to, report.Encode(), report.kind, tag, [=, this](MacStatus status) {
            if (status != MacStatus::SUCCESS)
            {
                Log(m_link, node, report, "has its report broadcast, since the unicast failed");
                m_link.Send(node, BROADCAST, report.Encode(), report.kind, tag);
            }
        });
    }

    void ReadAtSource(const Frame& report)
    {
        if (Findings* findings = m_awaited.Find(IdOf(report)))
        {
            findings->entries = report.payload;
            m_awaited.Finish(IdOf(report), report.flag ? Verdict::DELIVERED : Verdict::DROPPED);
        }
    }

    Link& m_link;
    Memories& m_memories;
    Radios* m_radios;
    Feedback m_feedback;
    AwaitedReports<Findings> m_awaited;
};
} // namespace aospr::anypath

// The messages that their sources wait to hear of. The first word on each is the one that Python
// hears.
#pragma once

#include "../../link/memory_span.h"
#include "forwarder.h"

namespace aospr
{
// `Findings` is what the source has learned of a message so far. Its Bytes() go to Python.
template <typename Findings>
class AwaitedReports
{
  public:
    AwaitedReports(Link& link, Hook<Reported> reported)
        : m_link(link),
          m_reported(reported)
    {
    }

    Findings& Await(FrameId id, const Message& message)
    {
        auto [entry, isNew] = m_awaited.try_emplace(id.Key());
        if (!isNew) // the sequence numbers have come round, so no report could name the old one
        {
            m_link.After(message.nodes[0], 0, [this, old = entry->second] {
                Tell(old, Verdict::SILENT);
            });
        }
        entry->second = {message.number, {}};
        return entry->second.findings;
    }

    void GiveUpInTime(FrameId id, const Message& message)
    {
        double waitMs = message.afterMs + message.patienceMs;
        m_link.After(message.nodes[0], waitMs, [this, id, number = message.number] {
            auto found = m_awaited.find(id.Key());
            if (found != m_awaited.end() && found->second.number == number)
            {
                Finish(id, Verdict::SILENT);
            }
        });
    }

    // Null unless the message is awaited.
    Findings* Find(FrameId id)
    {
        auto found = m_awaited.find(id.Key());
        return found == m_awaited.end() ? nullptr : &found->second.findings;
    }

    void Finish(FrameId id, Verdict verdict)
    {
        if (auto entry = m_awaited.extract(id.Key()))
        {
            Tell(entry.mapped(), verdict);
        }
    }

  private:
    struct Awaited
    {
        int64_t number;
        Findings findings;
    };

    void Tell(const Awaited& awaited, Verdict verdict) const
    {
        std::span<const std::byte> bytes = awaited.findings.Bytes();
        m_reported({.message = awaited.number,
                    .bytes = reinterpret_cast<const char*>(bytes.data()),
                    .size = int32_t(bytes.size()),
                    .verdict = verdict});
    }

    Link& m_link;
    Hook<Reported> m_reported;
    std::map<int64_t, Awaited> m_awaited;
};
} // namespace aospr

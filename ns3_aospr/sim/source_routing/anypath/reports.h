// Carries a report back along the way that the packet really went.
//
// Each holder adds two bytes: its place, and its coded delay. The report hook finds them in that
// order, the source's last.
#pragma once

#include "nodes.h"

#include <cmath>
#include <set>
#include <utility>

namespace aospr::anypath
{
class Reports : public Nodes
{
  public:
    using Nodes::Nodes;

  protected:
    static constexpr uint8_t UNKNOWN = 254;
    static constexpr uint8_t FAILED = 255;

    static uint8_t Coded(double delayMs)
    {
        return std::min<double>(UNKNOWN - 1, 16 * std::log2(1 + delayMs) + 0.5);
    }

    void Await(int node, int key, Feedback feedback, double patienceMs)
    {
        if (feedback != NONE)
        {
            m_learning = true;
            m_ideal = feedback == IDEAL;
            m_memoryNs = std::max<int64_t>(m_memoryNs, 1e6 * patienceMs);
            m_awaited.insert(key);
            Later(node, patienceMs, [=, this] { Finish(key, SILENT, {}); });
        }
    }

    // The destination reports if it is asked to. A holder that fails needs no asking.
    void BeginReport(int node, Memory& memory)
    {
        Frame report = memory.copy.Header();
        report.kind = REPORT_FRAME;
        report.flag = memory.place == 0;
        if (m_learning && memory.copy.kind != SHARE_FRAME && (memory.copy.flag || !report.flag))
        {
            PassBack(node, memory, report, FAILED);
        }
    }

    // A report that was broadcast is taken on by any node nearer the source.
    void ReceiveReport(int node, const Frame& report, bool broadcast)
    {
        Memory* memory = Recall(node, KeyOf(report));
        bool nearer = memory && memory->place != Memory::NOWHERE && memory->place > report.place;
        if (broadcast ? nearer : memory != nullptr)
        {
            PassBack(node, *memory, report, broadcast ? UNKNOWN : memory->delays[report.attempt]);
        }
    }

  private:
    void PassBack(int node, Memory& memory, Frame report, uint8_t delay)
    {
        if (std::exchange(memory.reported, true))
        {
            return;
        }
        if (memory.place != Memory::NOWHERE && memory.place > 0 &&
            report.Size() + 2 <= Frame::MAX_BYTES)
        {
            report.place = memory.place;
            report.payload.insert(report.payload.end(), {uint8_t(memory.place), delay});
        }
        report.attempt = memory.fromAttempt;
        if (memory.from == NOBODY)
        {
            Finish(KeyOf(report), report.flag ? DELIVERED : DROPPED, report.payload);
        }
        else if (m_ideal)
        {
            int before = m_radios->IndexOf(memory.from);
            Later(before, 0, [=, this] { ReceiveReport(before, report, false); });
        }
        else
        {
            // The packet may have come by a lucky link that will not carry a frame again.
            Transmit(node, memory.from, report, memory.tag, [=, this, tag = memory.tag](bool sent) {
                if (!sent)
                {
                    Transmit(node, BROADCAST, report, tag, [](bool) {});
                }
            });
        }
    }

    // The first word on a message is the one that Python hears.
    void Finish(int key, Verdict verdict, const std::vector<uint8_t>& entries)
    {
        if (m_awaited.erase(key))
        {
            std::copy(entries.begin(), entries.end(), reinterpret_cast<uint8_t*>(m_hooks.bytes));
            python(m_hooks.report, key, verdict, entries.size());
        }
    }

    std::set<int> m_awaited;
    bool m_learning = false; // these two are settings of the whole network
    bool m_ideal = false;
};
} // namespace aospr::anypath

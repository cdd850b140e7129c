// What a destination tells a source: the way that one message came, and when the last few arrived.
#pragma once

#include "../awaited_reports.h"
#include "frame.h"

namespace aospr::corridor
{
// A report's payload is the message's holders, as its header had them. Then, from the message's
// sequence number back, each number has a bit for whether it has arrived and, if so, the
// destination's clock. Python gets 16-bit numbers: the count of the holders, each one's radio and
// whether it was stuck, and then for each arrival how far behind it is and its clock in ms.
class Reports
{
  public:
    Reports(Link& link, const ForwarderSetup& setup)
        : m_radios(setup.radios),
          m_awaited(link, setup.reported),
          m_arrivals(link.Count())
    {
        link.OnRestart([this](int node) { m_arrivals[node].clear(); });
    }

    void Await(FrameId id, const Message& message)
    {
        m_awaited.Await(id, message);
        m_awaited.GiveUpInTime(id, message);
    }

    void NoteArrival(int node, const Frame& message)
    {
        auto& arrivals = m_arrivals[node][message.source];
        arrivals.push_front({message.sequence, int(NowNs() / TICK_NS % (1 << CLOCK_BITS))});
        if (arrivals.size() > Frame::MAX_COVERED + 1)
        {
            arrivals.pop_back();
        }
    }

    // On a message that has arrived at this node.
    Frame Write(int node, const Frame& message)
    {
        std::vector<uint8_t> tail = Arrivals(node, message);
        Frame listed = message;
        int holderBits = 8 * (PAYLOAD_BYTES - tail.size()) - 2 * Frame::HOLDER_COUNT_BITS;
        listed.holders.resize(
            std::min<int>(listed.holders.size(), holderBits / (message.addressBits + 1)));
        BitWriter out(PAYLOAD_BYTES);
        listed.PutHolders(out);
        return {.kind = FrameKind::REPORT,
                .sequence = message.sequence,
                .addressBits = message.addressBits,
                .source = message.source,
                .payload = out.Finish(tail)};
    }

    void ReadAtSource(const Frame& report)
    {
        FrameId id{report.source, report.sequence};
        Findings* findings = m_awaited.Find(id);
        if (!findings)
        {
            return;
        }
        BitReader in(report.payload.data(), report.payload.size());
        Frame listed{.addressBits = report.addressBits};
        listed.TakeHolders(in);
        auto& numbers = findings->numbers;
        numbers = {uint16_t(listed.holders.size())};
        for (Holder holder : listed.holders)
        {
            numbers.push_back(m_radios->IndexOf(holder.address));
            numbers.push_back(holder.stuck);
        }
        int tailBytes = report.payload.size() - in.BytesTaken();
        BitReader tail(report.payload.data() + in.BytesTaken(), tailBytes);
        for (uint16_t behind = 0; !tail.RanOut(); ++behind)
        {
            if (tail.Take(1))
            {
                numbers.push_back(behind);
                numbers.push_back(tail.Take(CLOCK_BITS) * TICK_MS);
            }
        }
        m_awaited.Finish(id, Verdict::DELIVERED);
    }

  private:
    static constexpr int PAYLOAD_BYTES = Link::MAX_BYTES - 10; // less the longest report's header
    static constexpr int FURTHEST_BEHIND = 255;
    static constexpr int CLOCK_BITS = 7;
    static constexpr int TICK_MS = 2;
    static constexpr int64_t TICK_NS = TICK_MS * 1'000'000;

    struct Arrival
    {
        int sequence;
        int clock;
    };

    struct Findings
    {
        std::vector<uint16_t> numbers;

        std::span<const std::byte> Bytes() const
        {
            return std::as_bytes(std::span(numbers));
        }
    };

    std::vector<uint8_t> Arrivals(int node, const Frame& message)
    {
        std::map<int, int> clocks; // by how far behind the message they are
        for (Arrival arrival : m_arrivals[node][message.source])
        {
            uint16_t behind = message.sequence - arrival.sequence;
            if (behind <= FURTHEST_BEHIND && int(clocks.size()) <= message.covered)
            {
                clocks[behind] = arrival.clock;
            }
        }
        BitWriter out(PAYLOAD_BYTES);
        int next = 0;
        for (auto [behind, clock] : clocks)
        {
            for (; next <= behind; ++next)
            {
                out.Put(next == behind, 1);
            }
            out.Put(clock, CLOCK_BITS);
        }
        return out.Finish({});
    }

    Radios* m_radios;
    AwaitedReports<Findings> m_awaited;
    std::vector<std::map<int, std::deque<Arrival>>> m_arrivals; // by node and source; newest first
};
} // namespace aospr::corridor

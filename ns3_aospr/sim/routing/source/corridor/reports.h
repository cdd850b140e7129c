// What a destination tells a source: the way that one message came, and when the last few arrived.
#pragma once

#include "../awaited_reports.h"
#include "frame.h"

namespace aospr::corridor
{
// A report's payload is the message's holders, as its header had them, and then two bytes for each
// arrival: how far its sequence number is behind the message's, and the low byte of the
// destination's clock in ms. Python gets 16-bit numbers: the count of all holders and of those
// listed, each one's radio and whether it was stuck, and then those pairs.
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
        arrivals.push_front({message.sequence, uint8_t(NowNs() / 1'000'000)});
        if (arrivals.size() > Frame::MAX_COVERED + 1)
        {
            arrivals.pop_back();
        }
    }

    // On a message that has arrived at this node.
    Frame Write(int node, const Frame& message)
    {
        std::vector<uint8_t> pairs;
        for (Arrival arrival : m_arrivals[node][message.source])
        {
            uint16_t behind = message.sequence - arrival.sequence;
            if (behind <= UINT8_MAX && int(pairs.size()) / 2 <= message.covered)
            {
                pairs.insert(pairs.end(), {uint8_t(behind), arrival.clockMs});
            }
        }
        Frame listed = message;
        int holderBits = 8 * (PAYLOAD_BYTES - pairs.size()) - 12;
        listed.holders.resize(
            std::min<int>(listed.holders.size(), holderBits / (message.addressBits + 1)));
        BitWriter out(PAYLOAD_BYTES);
        listed.PutHolders(out);
        return {.kind = FrameKind::REPORT,
                .sequence = message.sequence,
                .addressBits = message.addressBits,
                .source = message.source,
                .payload = out.Finish(pairs)};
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
        numbers = {uint16_t(listed.depth), uint16_t(listed.holders.size())};
        for (Holder holder : listed.holders)
        {
            numbers.push_back(m_radios->IndexOf(holder.address));
            numbers.push_back(holder.stuck);
        }
        numbers.insert(numbers.end(), report.payload.begin() + in.BytesTaken(), report.payload.end());
        m_awaited.Finish(id, Verdict::DELIVERED);
    }

  private:
    static constexpr int PAYLOAD_BYTES = Link::MAX_BYTES - 10; // less the longest report's header

    struct Arrival
    {
        int sequence;
        uint8_t clockMs;
    };

    struct Findings
    {
        std::vector<uint16_t> numbers;

        std::span<const std::byte> Bytes() const
        {
            return std::as_bytes(std::span(numbers));
        }
    };

    Radios* m_radios;
    AwaitedReports<Findings> m_awaited;
    std::vector<std::map<int, std::deque<Arrival>>> m_arrivals; // by node and source; newest first
};
} // namespace aospr::corridor

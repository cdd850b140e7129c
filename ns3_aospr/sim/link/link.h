// The link layer of one network: each node can send a frame, hear one, set a timer, and hand a
// packet up. A protocol holds one Link, and names a node by its radio's number.
#pragma once

#include "../score/packet_log.h"
#include "interface.h"
#include "outbox.h"

#include <span>

namespace aospr
{
using ByteSpan = std::span<const uint8_t>;

// A frame that a node has received. Its bytes last only for the call.
struct Reception
{
    int sender; // a short address
    bool broadcast;
    uint8_t macSequence;
    ByteSpan bytes;
    FrameTag tag; // to be handed on with whatever carries the same packet
};

class Link
{
  public:
    static constexpr int MAX_BYTES = 116; // a frame, less the MAC's header and checksum

    using Receiver = std::function<void(int node, const Reception&)>;

    Link(Radios* radios, PacketLog* log, Hook<Delivered> delivered, Receiver receiver)
        : Link(radios, log, log->Network(), delivered, std::move(receiver))
    {
    }

    // For a second protocol on the same radios. Its tags must have this network's number.
    Link(Radios* radios, PacketLog* log, int network, Hook<Delivered> delivered, Receiver receiver)
        : m_radios(radios),
          m_log(log),
          m_delivered(delivered),
          m_receiver(std::move(receiver))
    {
        for (int node = 0; node < radios->Count(); ++node)
        {
            Outbox* outbox = &m_outboxes.emplace_back(PeekPointer(radios->devices[node]), network);
            auto receive = [this, node](const auto& frame, const Packet& msdu, FrameTag tag) {
                Receive(node, frame, msdu, tag);
            };
            auto confirm = [outbox](MacStatus status) { outbox->Confirm(status); };
            SharedMac::Of(radios->Mac(node))->Join(network, {receive, confirm});
        }
    }

    Link(const Link&) = delete; // the MACs point at it

    int Count() const
    {
        return m_radios->Count();
    }

    int AddressOf(int node) const
    {
        return m_radios->Address(node);
    }

    // Through CSMA/CA, and with ACKs and retries unless `address` is BROADCAST. There may be up to
    // MAX_BYTES. The frame is scored as `kind`, and as part of the tag's packet.
    Outbox::Ticket Send(int node,
                        int address,
                        ByteSpan bytes,
                        FrameKind kind,
                        FrameTag tag,
                        Outbox::Done done = nullptr)
    {
        Ptr<Packet> msdu = Create<Packet>(bytes.data(), bytes.size());
        tag.kind = kind;
        tag.Attach(msdu);
        return m_outboxes[node].Submit(address, msdu, std::move(done));
    }

    void Withdraw(int node, Outbox::Ticket ticket)
    {
        m_outboxes[node].Withdraw(ticket);
    }

    template <typename Action>
    void After(int node, double ms, Action action)
    {
        uint32_t context = m_radios->devices[node]->GetNode()->GetId();
        Simulator::ScheduleWithContext(context, Ms(ms), std::move(action));
    }

    // The packet has arrived. The protocol must have told it from its duplicates.
    void HandUp(int node, FrameTag tag, ByteSpan payload)
    {
        m_log->Arrive(tag);
        if (m_delivered)
        {
            m_delivered(Delivery(node, tag, payload));
        }
    }

    static Delivered Delivery(int node, FrameTag tag, ByteSpan payload)
    {
        return {.packet = tag.packet,
                .node = node,
                .payload = reinterpret_cast<const char*>(payload.data()),
                .size = int32_t(payload.size())};
    }

    // Whether a failing relay throws this frame away.
    bool Discards(int node, FrameTag tag)
    {
        return m_radios->failures.Discards(node, tag.packet, int(tag.kind), tag.copy);
    }

    // Whether a failing relay also acknowledges what it throws away, in its protocol's own way.
    bool Forges(int node) const
    {
        return m_radios->failures.Forges(node);
    }

    // forget(node) is called as a node comes back from a crash.
    void OnRestart(std::function<void(int)> forget)
    {
        m_radios->failures.OnRestart(std::move(forget));
    }

  private:
    void Receive(int node, const McpsDataIndicationParams& frame, const Packet& msdu, FrameTag tag)
    {
        uint8_t bytes[MAX_FRAME_BYTES];
        size_t size = msdu.CopyData(bytes, sizeof bytes);
        int sender = frame.m_srcAddr.ConvertToInt();
        m_receiver(node,
                   {.sender = sender,
                    .broadcast = frame.m_dstAddr.IsBroadcast(),
                    .macSequence = frame.m_dsn,
                    .bytes = {bytes, size},
                    .tag = m_log->Inherit(tag, sender)});
    }

    Radios* m_radios;
    PacketLog* m_log;
    Hook<Delivered> m_delivered;
    Receiver m_receiver;
    std::deque<Outbox> m_outboxes; // the MACs point at them, so they must not move
};
} // namespace aospr

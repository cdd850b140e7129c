#include "interface.h"

#include "../../link/repeated_frames.h"
#include "../../radio/received_power.h"

namespace aospr
{
class PythonLink : public Owned
{
  public:
    Link link;
    Hook<CallDue> due;

    PythonLink(Radios* radios, PacketLog* log, Hook<FrameHeard> heard, Hook<CallDue> due)
        : link(radios, log, {}, [this](int node, const Reception& frame) { Hear(node, frame); }),
          due(due),
          m_log(log),
          m_heard(heard),
          m_repeats(radios),
          m_lastPowerDbm(radios->Count())
    {
        for (int node = 0; node < radios->Count(); ++node)
        {
            LrWpanPhy* phy = radios->Phy(node);
            phy->TraceConnectWithoutContext("PhyRxBegin", OnFrame::Of([=, this](Ptr<const Packet>) {
                                                m_lastPowerDbm[node] = ReceivedPowerDbm(phy);
                                            }));
        }
    }

    FrameTag TagOf(int packet, Row hop = NO_ROW) const
    {
        FrameKind kind = packet == NO_PACKET ? FrameKind::CONTROL : FrameKind::DATA;
        FrameTag tag = m_log->TagOf(packet, kind);
        tag.from = hop;
        return tag;
    }

  private:
    void Hear(int node, const Reception& frame)
    {
        if (!m_repeats.IsRepeat(node, frame))
        {
            m_heard({.hop = frame.tag.from,
                     .rssiDbm = m_lastPowerDbm[node],
                     .bytes = reinterpret_cast<const char*>(frame.bytes.data()),
                     .size = int32_t(frame.bytes.size()),
                     .node = node,
                     .sender = frame.sender,
                     .packet = frame.tag.packet});
        }
    }

    PacketLog* m_log;
    Hook<FrameHeard> m_heard;
    RepeatedFrames m_repeats;
    std::vector<double> m_lastPowerDbm; // by node
};

inline HopStatus
AsHopStatus(MacStatus status)
{
    switch (status)
    {
    case MacStatus::SUCCESS:
        return HopStatus::OK;
    case MacStatus::CHANNEL_ACCESS_FAILURE:
        return HopStatus::CHANNEL_BUSY;
    case MacStatus::TRANSACTION_OVERFLOW:
        return HopStatus::QUEUE_FULL;
    default:
        return HopStatus::NO_ACK;
    }
}

PythonLink*
NewPythonLink(Radios* radios, PacketLog* log, HookNumber heard, HookNumber due)
{
    return new PythonLink(radios, log, {heard}, {due});
}

void
SendBytes(PythonLink* link,
          int node,
          int address,
          const char* bytes,
          int size,
          int packet,
          int64_t hop,
          int64_t call)
{
    Outbox::Done done;
    if (call != NO_CALL)
    {
        done = [link, call](MacStatus status) { link->due({call, AsHopStatus(status)}); };
    }
    FrameTag tag = link->TagOf(packet, hop);
    ByteSpan content(reinterpret_cast<const uint8_t*>(bytes), size);
    link->link.Send(node, address, content, tag.kind, tag, std::move(done));
}

void
CallAfter(PythonLink* link, int node, double ms, int64_t call)
{
    link->link.After(node, ms, [link, call] { link->due({call, HopStatus::OK}); });
}

void
HandUpPacket(PythonLink* link, int node, int packet, int64_t hop)
{
    link->link.HandUp(node, link->TagOf(packet, hop), {});
}

Relaying
RelayingOf(PythonLink* link, int node, int packet)
{
    if (!link->link.Discards(node, link->TagOf(packet)))
    {
        return Relaying::HONEST;
    }
    return link->link.Forges(node) ? Relaying::DISCARDS_AND_FORGES : Relaying::DISCARDS;
}
} // namespace aospr

// DSR. ns-3's reads every IP fragment as if it were a whole packet, and aborts. So here packets
// are cut into frames below IP, and put together again at each hop.
#include "ipv4.h"

#include "ns3/dsr-helper.h"
#include "ns3/dsr-routing.h"

// After DSR's headers.
#include "../../native/private_access.h"

namespace aospr
{
class Dsr : public Ipv4Builtin
{
  public:
    using Ipv4Builtin::Ipv4Builtin;

  protected:
    void Extend(int radio) override
    {
        DsrHelper().Create(NodeOf(radio))->SetNode(NodeOf(radio));
    }

    void Empty(int radio) override
    {
        auto* protocol = PeekPointer(NodeOf(radio)->GetObject<dsr::DsrRouting>());
        (protocol->*hidden::DsrQueue()).GetBuffer().clear();
        dsr::DsrRouteCache* cache = PeekPointer(protocol->GetRouteCache());
        (cache->*hidden::DsrPaths()).clear();
        (cache->*hidden::DsrLinks()).clear();
        cache->UpdateNetGraph();
        cache->RebuildBestRouteTable(IpOf(radio));
    }

    // ns-3's DSR acknowledges a hop with no frame: the receiver stops the sender's timer.
    void Forge(int radio, int sender, FrameTag tag) override
    {
        auto [source, destination] = m_flows[m_log->FlowOf(tag.packet)];
        dsr::DsrMaintainBuffEntry hop;
        hop.SetPacket(Create<Packet>());
        hop.SetSrc(IpOf(source));
        hop.SetDst(IpOf(destination));
        hop.SetOurAdd(IpOf(sender));
        hop.SetNextHop(IpOf(radio));
        NodeOf(sender)->GetObject<dsr::DsrRouting>()->CancelLinkPacketTimer(hop);
    }

    int Mtu() const override
    {
        return 1500;
    }

    bool Transmit(int radio, Ptr<Packet> packet, const Address& to, uint8_t dispatch) override
    {
        uint32_t size = packet->GetSize();
        if (size < FRAME_BYTES)
        {
            return Ipv4Builtin::Transmit(radio, packet, to, dispatch);
        }
        if (size > LONGEST_BYTES)
        {
            return false;
        }
        FrameTag tag;
        bool scored = tag.Read(*packet);
        for (uint32_t at = 0; at < size; at += PIECE_BYTES)
        {
            Ptr<Packet> piece = Create<Packet>(&++m_sent[radio], 1);
            if (scored) // even a piece with none of the payload
            {
                tag.Attach(piece);
            }
            piece->AddAtEnd(packet->CreateFragment(at, std::min(PIECE_BYTES, size - at)));
            Ipv4Builtin::Transmit(radio,
                                  piece,
                                  to,
                                  at == 0                   ? FIRST_PIECE
                                  : at + PIECE_BYTES < size ? MIDDLE_PIECE
                                                            : LAST_PIECE);
        }
        return true;
    }

    Ptr<Packet> Assemble(int sender, int radio, Ptr<Packet> piece, uint8_t dispatch) override
    {
        if (dispatch < FIRST_PIECE)
        {
            return piece;
        }
        uint8_t number = TakeByte(piece);
        Partial& partial = m_partial[{sender, radio}];
        if (dispatch == FIRST_PIECE)
        {
            partial.bytes = piece;
        }
        else if (partial.bytes && number == partial.next)
        {
            partial.bytes->AddAtEnd(piece);
        }
        else
        {
            partial.bytes = nullptr;
        }
        partial.next = number + 1;
        return dispatch == LAST_PIECE ? std::exchange(partial.bytes, nullptr) : nullptr;
    }

  private:
    // A piece starts with one of these, and its sender's count of pieces.
    static constexpr uint8_t FIRST_PIECE = 0x3a;
    static constexpr uint8_t MIDDLE_PIECE = 0x3b;
    static constexpr uint8_t LAST_PIECE = 0x3c;
    static constexpr uint32_t PIECE_BYTES = FRAME_BYTES - 2;
    // A longer packet may hold a route of 64 addresses, whose length overflows its byte.
    static constexpr uint32_t LONGEST_BYTES = 287;

    struct Partial
    {
        Ptr<Packet> bytes;
        uint8_t next = 0;
    };

    std::map<int, uint8_t> m_sent;
    std::map<std::pair<int, int>, Partial> m_partial;
};

Builtin*
NewDsr(Radios* radios, PacketLog* log)
{
    return new Dsr(radios, log);
}
} // namespace aospr

// What the score knows of a frame. It rides as an ns-3 tag, which takes no room on the air, so no
// router may decide anything by it.
#pragma once

#include "interface.h"

#include "ns3/packet.h"
#include "ns3/tag.h"

namespace aospr
{
using Row = int64_t; // a hop's number
constexpr Row NO_ROW = -1;

struct FrameTag
{
    int32_t network = 0; // tells apart the networks that share a channel
    int32_t packet = 0;
    FrameKind kind = FrameKind::DATA;
    uint8_t copy = 0;  // how often the packet has been resent
    Row from = NO_ROW; // the hop that brought it to the node that holds it

    void Attach(ns3::Ptr<ns3::Packet> bytes) const;

    // False if the bytes have no such tag.
    bool Read(const ns3::Packet& bytes);
};

// A FrameTag as ns-3 carries it.
class CarriedTag : public ns3::Tag
{
  public:
    FrameTag content;

    // It is defined once, in the core library, since ns-3 aborts if a name is registered twice.
    static ns3::TypeId GetTypeId();

    ns3::TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof content;
    }

    void Serialize(ns3::TagBuffer buffer) const override
    {
        buffer.Write(reinterpret_cast<const uint8_t*>(&content), sizeof content);
    }

    void Deserialize(ns3::TagBuffer buffer) override
    {
        buffer.Read(reinterpret_cast<uint8_t*>(&content), sizeof content);
    }

    void Print(std::ostream& out) const override
    {
        out << "packet " << content.packet;
    }
};

inline void
FrameTag::Attach(ns3::Ptr<ns3::Packet> bytes) const
{
    CarriedTag tag;
    tag.content = *this;
    bytes->AddByteTag(tag);
}

inline bool
FrameTag::Read(const ns3::Packet& bytes)
{
    CarriedTag tag;
    bool found = bytes.FindFirstMatchingByteTag(tag);
    *this = tag.content;
    return found;
}
} // namespace aospr

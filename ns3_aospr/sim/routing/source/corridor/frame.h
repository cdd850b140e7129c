// The header of corridor forwarding, and its codec. The manual's page on corridors has the format.
#pragma once

#include "../../../link/bits.h"
#include "../../../link/link.h"
#include "../../../link/memory_span.h"
#include "interface.h"

namespace aospr::corridor
{
// How far a node is from where a message is going. Only the destination's is 0.
using Height = int;
constexpr int HEIGHT_BITS = 11;
constexpr Height HOP = 16; // about the length of one good link
constexpr Height FAR = (1 << HEIGHT_BITS) - 1;

constexpr int NARROW = int(CorridorWidth::NARROW);
constexpr int MEDIUM = int(CorridorWidth::MEDIUM);
constexpr int WIDE = int(CorridorWidth::WIDE);
constexpr int FLOOD = int(CorridorWidth::FLOOD);

enum class Form
{
    PLAIN,
    ASKING,  // for a report, so it lists its holders
    RECEIPT, // a header alone, which says that the message has got as far as `height`
    BEACON   // from `source`, which is a destination, to renew the heights
};

// One try to move a message on. The source starts the first, and a holder that is stuck the next.
struct Wave
{
    static constexpr int MAX_RETRY = 7;
    // In hops. A later wave spreads this far round the stuck holder, and further with each retry.
    static constexpr double UPHILL = 0.8;
    static constexpr double DOWNHILL = 0.3;
    static constexpr double UPHILL_A_RETRY = 1;
    static constexpr double DOWNHILL_A_RETRY = 0.5;

    Height stuckAt = FAR;
    int retry = 0; // of that holder

    // Whether a node this high is too far behind the stuck holder to help it.
    bool IsBehind(Height height) const
    {
        return retry > 0 && height > stuckAt + (UPHILL + UPHILL_A_RETRY * (retry - 1)) * HOP;
    }

    // Whether a node this low has got past the trouble, so that the message can narrow again.
    bool IsPast(Height height) const
    {
        return retry > 0 && height < stuckAt - (DOWNHILL + DOWNHILL_A_RETRY * (retry - 1)) * HOP;
    }

    // A wave gives way to one from further on, or to a later one from the same place.
    bool Replaces(const Wave& other) const
    {
        return stuckAt < other.stuckAt || (stuckAt == other.stuckAt && retry > other.retry);
    }
};

struct Holder
{
    uint16_t address;
    bool stuck; // it had to send the message again
};

struct Frame
{
    static constexpr int DISPATCH = 0x1; // in the range that RFC 4944 leaves to other protocols
    static constexpr int HOLDER_COUNT_BITS = 6;
    static constexpr int MAX_HOLDERS = (1 << HOLDER_COUNT_BITS) - 1;
    static constexpr int MAX_COVERED = 31;

    Form form = Form::PLAIN;
    FrameKind kind = FrameKind::DATA;
    int sequence = 0;
    int addressBits = 1;
    Height height = FAR; // of the sender
    int source = 0;

    // A receipt or a beacon ends here.
    int width = NARROW;
    int next = 0; // the node that is to go first; on the air only at the narrowest width
    Wave wave{};
    int sourcesWidth = NARROW;         // on the air only in a later wave, which may be wider
    std::vector<uint16_t> waypoints{}; // those that lie ahead, and last the destination
    int covered = 0;                   // how many earlier packets the report is to cover
    int depth = 0;                     // the number of holders so far
    std::vector<Holder> holders{};     // the first of them, as many as fit
    std::vector<uint8_t> payload{};

    bool CarriesMessage() const
    {
        return form == Form::PLAIN || form == Form::ASKING;
    }

    // A report goes by the name of the message that asked for it.
    FrameId Id() const
    {
        return {source, sequence, uint8_t(kind == FrameKind::REPORT ? 1 : 0)};
    }

    Frame Receipt(Height reached) const
    {
        return {.form = Form::RECEIPT,
                .kind = kind,
                .sequence = sequence,
                .addressBits = addressBits,
                .height = reached,
                .source = source};
    }

    std::vector<uint8_t> Encode() const
    {
        BitWriter out(Link::MAX_BYTES);
        out.Put(DISPATCH, 4);
        out.Put(int(form), 2);
        out.Put(int(kind), 2);
        out.Put(sequence, 16);
        out.Put(addressBits - 1, 4);
        out.Put(height, HEIGHT_BITS);
        out.Put(source, addressBits);
        if (CarriesMessage())
        {
            PutWay(out);
        }
        if (form == Form::ASKING)
        {
            out.Put(covered, 5);
            PutHolders(out);
        }
        return out.Finish(payload);
    }

    // False for bytes that are not a well-formed frame of ours.
    bool Decode(ByteSpan bytes)
    {
        BitReader in(bytes.data(), bytes.size());
        bool ours = in.Take(4) == DISPATCH;
        form = Form(in.Take(2));
        kind = FrameKind(in.Take(2));
        sequence = in.Take(16);
        addressBits = in.Take(4) + 1;
        height = in.Take(HEIGHT_BITS);
        source = in.Take(addressBits);
        if (CarriesMessage())
        {
            TakeWay(in);
        }
        if (form == Form::ASKING)
        {
            covered = in.Take(5);
            TakeHolders(in);
        }
        if (!ours || in.RanOut())
        {
            return false;
        }
        payload.assign(bytes.begin() + in.BytesTaken(), bytes.end());
        return true;
    }

    // The bytes for the air. What does not fit is left out: holders first, and then waypoints.
    std::vector<uint8_t> EncodeToFit() const
    {
        std::vector<uint8_t> bytes = Encode();
        if (bytes.size() <= Link::MAX_BYTES)
        {
            return bytes;
        }
        Frame shorter = *this;
        if (!holders.empty())
        {
            shorter.holders.pop_back();
        }
        else if (waypoints.size() > 1)
        {
            shorter.waypoints.erase(shorter.waypoints.begin());
        }
        else if (form == Form::ASKING)
        {
            shorter.form = Form::PLAIN;
        }
        else
        {
            return {};
        }
        return shorter.EncodeToFit();
    }

    void PutHolders(BitWriter& out) const
    {
        out.Put(depth, HOLDER_COUNT_BITS);
        out.Put(holders.size(), HOLDER_COUNT_BITS);
        for (Holder holder : holders)
        {
            out.Put(holder.address, addressBits);
            out.Put(holder.stuck, 1);
        }
    }

    void TakeHolders(BitReader& in)
    {
        depth = in.Take(HOLDER_COUNT_BITS);
        holders.resize(in.Take(HOLDER_COUNT_BITS));
        for (Holder& holder : holders)
        {
            holder.address = in.Take(addressBits);
            holder.stuck = in.Take(1);
        }
    }

    void PutWay(BitWriter& out) const
    {
        out.Put(width, 2);
        if (width == NARROW)
        {
            out.Put(next, addressBits);
        }
        out.Put(wave.retry > 0, 1);
        if (wave.retry > 0)
        {
            out.Put(wave.retry, 3);
            out.Put(wave.stuckAt, HEIGHT_BITS);
            out.Put(sourcesWidth, 2);
        }
        for (uint16_t address : waypoints)
        {
            out.Put(1, 1); // another follows
            out.Put(address, addressBits);
        }
        out.Put(0, 1);
    }

    void TakeWay(BitReader& in)
    {
        width = sourcesWidth = in.Take(2);
        if (width == NARROW)
        {
            next = in.Take(addressBits);
        }
        if (in.Take(1))
        {
            wave.retry = in.Take(3);
            wave.stuckAt = in.Take(HEIGHT_BITS);
            sourcesWidth = in.Take(2);
        }
        while (in.Take(1))
        {
            waypoints.push_back(in.Take(addressBits));
        }
    }
};
} // namespace aospr::corridor

// The header of anypath forwarding, and its codec. The manual's page on frames has the format.
#pragma once

#include "../../../link/bits.h"
#include "../../../score/interface.h"

namespace aospr::anypath
{
// A node that may carry the packet on. The lower its index in the list, the further on it is: the
// destination's is 0.
struct Candidate
{
    uint16_t address;
    bool lastOfHop; // a hop's own node comes first, and then its backups
};

struct Frame
{
    static constexpr int MAX_BYTES = 116;
    static constexpr int FIXED_BYTES = 5;
    static constexpr int MAX_INDEX = 127;
    static constexpr int MAX_ATTEMPT = 3;
    static constexpr int DISPATCH = 0x2; // in the range that RFC 4944 leaves to other protocols

    bool receipt = false; // a header alone, which says that the packet has got as far as `index`
    bool flag = false;    // data asks for a report; a report says that the packet arrived
    FrameKind kind = FrameKind::DATA;
    int sequence = 0;
    int attempt = 0; // of the holder, up to MAX_ATTEMPT
    int detour = 0;  // how many more nodes off the list may pass it on
    int width = 1;   // of an address, in bits
    int index = 0;   // of the holder, which is also the length of the list
    int source = 0;
    std::vector<Candidate> list; // empty in reports and receipts
    std::vector<uint8_t> payload;

    int Size() const
    {
        return FIXED_BYTES + (width + list.size() * (width + 1) + 7) / 8 + payload.size();
    }

    std::vector<uint8_t> Encode() const
    {
        BitWriter out(Size());
        out.Put(DISPATCH, 4);
        out.Put(receipt, 1);
        out.Put(flag, 1);
        out.Put(int(kind), 2);
        out.Put(sequence, 16);
        out.Put(attempt, 2);
        out.Put(detour, 3);
        out.Put(width, 4);
        out.Put(index, 7);
        out.Put(source, width);
        for (Candidate candidate : list)
        {
            out.Put(candidate.address, width);
            out.Put(candidate.lastOfHop, 1);
        }
        return out.Finish(payload);
    }

    // False for bytes that are not a well-formed frame of ours.
    bool Decode(const uint8_t* bytes, int size)
    {
        BitReader in(bytes, size);
        bool ours = in.Take(4) == DISPATCH;
        receipt = in.Take(1);
        flag = in.Take(1);
        kind = FrameKind(in.Take(2));
        sequence = in.Take(16);
        attempt = in.Take(2);
        detour = in.Take(3);
        width = in.Take(4);
        index = in.Take(7);
        source = in.Take(width);
        list.resize(receipt || kind == FrameKind::REPORT ? 0 : index);
        for (Candidate& candidate : list)
        {
            candidate.address = in.Take(width);
            candidate.lastOfHop = in.Take(1);
        }
        if (!ours || in.RanOut())
        {
            return false;
        }
        payload.assign(bytes + in.BytesTaken(), bytes + size);
        return true;
    }

    // The list's length if the address is not listed.
    int IndexOf(int address) const
    {
        int found = 0;
        while (found < int(list.size()) && list[found].address != address)
        {
            ++found;
        }
        return found;
    }

    // How many nodes have their turn before the one at this index: those of the holder's next
    // hop, and then the better ones of its own. A node that is further on need wait for nobody.
    int RankOf(int other) const
    {
        int first = list.size();
        for (int hopsEnded = 0; first > 0; --first)
        {
            if (list[first - 1].lastOfHop && ++hopsEnded == 2)
            {
                break;
            }
        }
        return std::max(0, other - first);
    }

    // The same message with no list and no payload.
    Frame Header() const
    {
        Frame header;
        header.kind = kind;
        header.sequence = sequence;
        header.width = width;
        header.source = source;
        return header;
    }
};
} // namespace aospr::anypath

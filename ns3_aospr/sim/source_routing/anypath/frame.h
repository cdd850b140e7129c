// The anypath header and its codec. docs/anypath.md describes the format.
#pragma once

#include "../../score/frame_kind.h"

#include <cstdint>
#include <vector>

namespace aospr::anypath
{
// A node that may carry the packet on. Its index in the list is its *place*: 0 is the destination.
struct Forwarder
{
    uint16_t address;
    bool lastOfHop; // a hop's own node comes first, and then its stand-ins
};

struct Frame
{
    static constexpr int MAX_BYTES = 116;
    static constexpr int MAX_PLACE = 127;
    static constexpr int MAX_ATTEMPT = 3;
    static constexpr int DISPATCH = 0x2; // in the range that RFC 4944 leaves to other protocols

    bool receipt = false; // a header alone, which says that the packet has got as far as `place`
    bool flag = false;    // data asks for a report; a report says that the packet arrived
    int kind = DATA_FRAME;
    int sequence = 0;
    int attempt = 0; // of the holder, up to MAX_ATTEMPT
    int detour = 0;  // how many more nodes off the list may pass it on
    int width = 1;   // of an address, in bits
    int place = 0;   // of the holder, which is also the length of the list
    int source = 0;
    std::vector<Forwarder> list; // empty in reports and receipts
    std::vector<uint8_t> payload;

    int Size() const
    {
        return 5 + (width + list.size() * (width + 1) + 7) / 8 + payload.size();
    }

    std::vector<uint8_t> Encode() const
    {
        std::vector<uint8_t> bytes;
        int at = 0;
        auto put = [&](int value, int bits) {
            for (; bits--; ++at)
            {
                bytes.resize(at / 8 + 1);
                bytes.back() |= (value >> bits & 1) << (7 - at % 8);
            }
        };
        put(DISPATCH, 4), put(receipt, 1), put(flag, 1), put(kind, 2), put(sequence, 16);
        put(attempt, 2), put(detour, 3), put(width, 4), put(place, 7), put(source, width);
        for (Forwarder forwarder : list)
        {
            put(forwarder.address, width), put(forwarder.lastOfHop, 1);
        }
        bytes.insert(bytes.end(), payload.begin(), payload.end());
        return bytes;
    }

    // False for bytes that are not a well-formed frame of ours.
    bool Decode(const uint8_t* bytes, int size)
    {
        int at = 0;
        auto take = [&](int bits) {
            int value = 0;
            for (; bits--; ++at)
            {
                value = value << 1 | (at < 8 * size && bytes[at / 8] >> (7 - at % 8) & 1);
            }
            return value;
        };
        bool ours = take(4) == DISPATCH;
        receipt = take(1), flag = take(1), kind = take(2), sequence = take(16);
        attempt = take(2), detour = take(3), width = take(4), place = take(7), source = take(width);
        list.resize(receipt || kind == REPORT_FRAME ? 0 : place);
        for (Forwarder& forwarder : list)
        {
            forwarder.address = take(width), forwarder.lastOfHop = take(1);
        }
        if (!ours || at > 8 * size)
        {
            return false;
        }
        payload.assign(bytes + (at + 7) / 8, bytes + size);
        return true;
    }

    // The place of this address; the list's length if it is not listed.
    int PlaceOf(int address) const
    {
        int found = 0;
        while (found < int(list.size()) && list[found].address != address)
        {
            ++found;
        }
        return found;
    }

    // How many nodes have their turn before the one at this place: those of the holder's next
    // hop, and then the better ones of its own. A node that is further on need wait for nobody.
    int RankOf(int other) const
    {
        int first = list.size();
        for (int ends = 0; first > 0 && (ends += list[first - 1].lastOfHop) < 2;)
        {
            --first;
        }
        return other < first ? 0 : other - first;
    }

    // The same message with no list and no payload.
    Frame Header() const
    {
        Frame header;
        header.kind = kind, header.sequence = sequence, header.width = width;
        header.source = source;
        return header;
    }
};
} // namespace aospr::anypath

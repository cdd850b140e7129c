// The header of strict forwarding, and its codec. The manual's page on frames has the format.
#pragma once

#include "../../../score/interface.h"

#include <cstring>

namespace aospr::strict
{
struct Frame
{
    static constexpr int MAX_BYTES = 116;
    static constexpr int FIXED_BYTES = 5;
    static constexpr int MAX_NODES = (MAX_BYTES - FIXED_BYTES) / 2;

    // The parts of the first byte.
    static constexpr int DISPATCH = 0x30; // in the range that RFC 4944 leaves to other protocols
    static constexpr int DISPATCH_MASK = 0xf8;
    static constexpr int WANTS_REPORT = 0x04;
    static constexpr int KIND_MASK = 0x03;

    FrameKind kind = FrameKind::DATA;
    bool wantsReport = false;
    int sequence = 0;
    int hops = 0;     // the route holds hops + 1 addresses; a report's ends at its addressee
    int position = 0; // of the sender in the route; in a report, of the node that began it
    int payloadBytes = 0;
    uint16_t route[MAX_NODES] = {};
    uint8_t payload[MAX_BYTES] = {};

    int Size() const
    {
        return FIXED_BYTES + 2 * (hops + 1) + payloadBytes;
    }

    // Returns the number of bytes written, or 0 if the frame does not fit.
    int Encode(uint8_t* out) const
    {
        if (Size() > MAX_BYTES)
        {
            return 0;
        }
        *out++ = DISPATCH | (wantsReport ? WANTS_REPORT : 0) | int(kind);
        *out++ = sequence >> 8;
        *out++ = sequence;
        *out++ = hops;
        *out++ = position;
        for (int i = 0; i <= hops; ++i)
        {
            *out++ = route[i] >> 8;
            *out++ = route[i];
        }
        std::memcpy(out, payload, payloadBytes);
        return Size();
    }

    // False for bytes that are not a well-formed frame of ours.
    bool Decode(const uint8_t* in, int size)
    {
        if (size < FIXED_BYTES || size > MAX_BYTES || (in[0] & DISPATCH_MASK) != DISPATCH)
        {
            return false;
        }
        kind = FrameKind(in[0] & KIND_MASK);
        wantsReport = in[0] & WANTS_REPORT;
        sequence = in[1] << 8 | in[2];
        hops = in[3];
        position = in[4];
        payloadBytes = size - FIXED_BYTES - 2 * (hops + 1);
        bool positionFits = kind == FrameKind::REPORT ? position > hops : position < hops;
        if (payloadBytes < 0 || !positionFits)
        {
            return false;
        }
        in += FIXED_BYTES;
        for (int i = 0; i <= hops; ++i, in += 2)
        {
            route[i] = in[0] << 8 | in[1];
        }
        std::memcpy(payload, in, payloadBytes);
        return true;
    }
};
} // namespace aospr::strict

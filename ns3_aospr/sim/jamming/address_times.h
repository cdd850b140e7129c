// When the addresses of a MAC frame have been sent, counted from the start of its preamble.
#pragma once

#include "../radio/wpan.h"

namespace aospr
{
struct AddressTimes
{
    double receiverMs;
    double senderMs;

    explicit AddressTimes(const Packet& frame)
    {
        if (MacAddressing(frame).ack)
        {
            receiverMs = senderMs = SentMs(0); // its length shows that it has no addresses
            return;
        }
        uint8_t control[2] = {};
        frame.CopyData(control, sizeof control);
        int receiverBytes = ADDRESS_BYTES[control[1] >> 2 & 3];
        int senderBytes = ADDRESS_BYTES[control[1] >> 6];
        bool sharesPan = control[0] & 0x40;

        int bytes = CONTROL_AND_SEQUENCE_BYTES;
        if (receiverBytes > 0)
        {
            bytes += PAN_BYTES + receiverBytes;
        }
        receiverMs = SentMs(bytes);
        if (senderBytes > 0)
        {
            bytes += (sharesPan ? 0 : PAN_BYTES) + senderBytes;
        }
        senderMs = SentMs(bytes);
    }

  private:
    static constexpr int CONTROL_AND_SEQUENCE_BYTES = 3;
    static constexpr int PAN_BYTES = 2;
    static constexpr int ADDRESS_BYTES[] = {0, 0, 2, 8}; // by addressing mode
    static constexpr double BYTE_MS = 0.032;             // at 250 kbit/s

    static double SentMs(int macBytes)
    {
        return BYTE_MS * (PHY_HEADER_BYTES + macBytes);
    }
};
} // namespace aospr

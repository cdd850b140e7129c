// The PHYs that send or listen on the fast channel, numbered in the order of their first use.
#pragma once

#include "../wpan.h"

#include <optional>

namespace aospr
{
constexpr double LOCKS_ON_ABOVE = 0.316; // an SINR of -5 dB, at which LrWpanPhy starts to receive
constexpr double LEAST_NOISE_W = 2e-14;  // of an LrWpanPhy
constexpr double LEAST_FRAME_W = LOCKS_ON_ABOVE * LEAST_NOISE_W; // no radio locks on to less

struct Station
{
    static constexpr int ALL_CHANNELS = -1;

    Ptr<SpectrumPhy> phy;
    Ptr<MobilityModel> place;
    std::optional<uint32_t> node; // its number
    LrWpanPhy* radio = nullptr;   // with `mac`, null for anything but an LrWpanNetDevice
    LrWpanMac* mac = nullptr;
    bool listens = false;
    bool moves = false;

    // As they were when last read from the radio.
    double noiseW = LEAST_NOISE_W;
    int channel = ALL_CHANNELS;

    void ReadChannel()
    {
        channel = radio ? radio->GetCurrentChannelNum() : ALL_CHANNELS;
    }

    // Whether it is a radio to which nothing matters but a frame that is addressed to it.
    bool IsIdle() const
    {
        return mac && StateOf(mac) == MAC_IDLE && StateOf(radio) == IEEE_802_15_4_PHY_RX_ON &&
               !mac->m_macPromiscuousMode;
    }

    bool IsAddressee(const MacAddressing& frame) const
    {
        return mac && !frame.ack &&
               (frame.destination == BROADCAST ||
                frame.destination == mac->GetShortAddress().ConvertToInt());
    }

    // The context of its events.
    uint32_t Context() const
    {
        return node ? *node : Simulator::GetContext();
    }
};

using Stations = std::vector<Station>;
} // namespace aospr

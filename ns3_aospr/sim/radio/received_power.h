// The power at which a radio receives a frame.
#pragma once

#include "wpan.h"

namespace aospr
{
// Joined to a PHY that holds its frame weaker than it arrived: see demodulation.h.
struct FrameWeakening : Object
{
    static TypeId GetTypeId()
    {
        static TypeId id = TypeId("aospr::FrameWeakening").SetParent<Object>();
        return id;
    }

    double nowDb = 0;
};

// Of the frame that the PHY is locked on: after path loss and its fade, and without the noise and
// the other signals. The PHY has one from its trace PhyRxBegin until the frame ends.
inline double
ReceivedPowerDbm(const LrWpanPhy* phy)
{
    Ptr<const SpectrumValue> spectrum = (phy->*hidden::CurrentRx()).first->psd;
    double watts = LrWpanSpectrumValueHelper::TotalAvgPower(spectrum, phy->GetCurrentChannelNum());
    auto weakening = phy->GetObject<FrameWeakening>();
    return 10 * std::log10(watts) + 30 + (weakening ? weakening->nowDb : 0);
}
} // namespace aospr

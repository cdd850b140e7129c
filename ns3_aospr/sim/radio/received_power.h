// The power at which a radio receives a frame.
#pragma once

#include "wpan.h"

namespace aospr
{
// Of the frame that the PHY is locked on: after path loss and its fade, and without the noise and
// the other signals. The PHY has one from its trace PhyRxBegin until the frame ends.
inline double
ReceivedPowerDbm(const LrWpanPhy* phy)
{
    Ptr<const SpectrumValue> spectrum = (phy->*hidden::CurrentRx()).first->psd;
    double watts = LrWpanSpectrumValueHelper::TotalAvgPower(spectrum, phy->GetCurrentChannelNum());
    return 10 * std::log10(watts) + 30;
}
} // namespace aospr

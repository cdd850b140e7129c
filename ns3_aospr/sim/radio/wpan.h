// Small facts about LR-WPAN's frames and states, shared by the other headers.
#pragma once

#include "../native/bridge.h"
#include "../native/private_access.h"

#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-value.h"

namespace aospr
{
using namespace ns3::lrwpan;

constexpr double SENSITIVITY_DBM = -106.58;
constexpr int NOBODY = -1;
constexpr int BROADCAST = 0xffff;
constexpr int MAX_FRAME_BYTES = 127;
constexpr int PHY_HEADER_BYTES = 6; // preamble, delimiter and length

// The type and short addresses of a MAC frame. A frame that is not unicast between two short
// addresses of one PAN has the destination BROADCAST.
struct MacAddressing
{
    bool ack;
    int source = NOBODY;
    int destination = BROADCAST;

    explicit MacAddressing(const Packet& frame)
    {
        uint8_t b[9] = {};
        frame.CopyData(b, sizeof b);
        ack = (b[0] & 7) == 2;
        if ((b[1] & 0xcc) == 0x88 && (b[0] & 0x40))
        {
            int to = b[5] | b[6] << 8;
            destination = (to >> 13 == 4 || to >= 0xfffc) ? BROADCAST : to; // 100x: multicast
            source = b[7] | b[8] << 8;
        }
    }
};

inline MacState
StateOf(const LrWpanMac* mac)
{
    return (mac->*hidden::MacPhase()).Get();
}

inline PhyEnumeration
StateOf(const LrWpanPhy* phy)
{
    return (phy->*hidden::PhyState()).Get();
}

inline bool
IsReceiving(const LrWpanPhy* phy)
{
    return StateOf(phy) == IEEE_802_15_4_PHY_BUSY_RX && (phy->*hidden::CurrentRx()).first;
}

// For a frame of which the PHY has missed the start.
inline void
SpoilFrame(LrWpanPhy* phy)
{
    (phy->*hidden::CurrentRx()).second = true;
}

inline double
NoiseW(const LrWpanPhy* phy)
{
    return LrWpanSpectrumValueHelper::TotalAvgPower(phy->*hidden::Noise(),
                                                    phy->GetCurrentChannelNum());
}

inline Ptr<SpectrumValue>
Spectrum(double powerDbm, int channel)
{
    return LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(powerDbm, channel);
}

// Acknowledged MCPS-DATA between short addresses.
inline void
SendFrame(LrWpanMac* mac, int address, Ptr<Packet> msdu)
{
    McpsDataRequestParams request;
    request.m_srcAddrMode = SHORT_ADDR;
    request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstPanId = mac->GetPanId();
    request.m_dstAddr = Mac16Address(static_cast<uint16_t>(address));
    request.m_txOptions = TX_OPTION_ACK;
    mac->McpsDataRequest(request, msdu);
}

// Discards the frame for which the MAC is backing off, as radio drivers can. ns-3 has no such call.
inline void
StopBackingOff(LrWpanNetDevice* device)
{
    LrWpanMac* mac = PeekPointer(device->GetMac());
    device->GetCsmaCa()->Cancel();
    (mac->*hidden::RemoveFirstFrame())();
    mac->SetLrWpanMacState(MAC_IDLE);
}

// One callback type a signature, whatever the lambda: cling compiles each type anew at start-up.
template <typename... Args>
struct Handler
{
    static Callback<void, Args...> Of(std::function<void(Args...)> function)
    {
        return Ptr<CallbackImpl<void, Args...>>(new CallbackImpl<void, Args...>(function, {}),
                                                false);
    }
};

using OnFrame = Handler<Ptr<const Packet>>;
using OnMacState = Handler<MacState, MacState>;
using OnSignal = Handler<Ptr<SpectrumSignalParameters>>;
using OnIndication = Handler<McpsDataIndicationParams, Ptr<Packet>>;
} // namespace aospr

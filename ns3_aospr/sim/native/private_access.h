// Every private member of ns-3 that we touch. Valid for ns-3.44 alone.
//
// An explicit template instantiation may name a private member, so this is standard C++.
// A protocol's section is read when this file is included after that protocol's header.

#ifndef AOSPR_PRIVATE_ACCESS_H
#define AOSPR_PRIVATE_ACCESS_H

#include "ns3/default-simulator-impl.h"
#include "ns3/error-model.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-interference-helper.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

// Defines aospr::hidden::Name(), which returns the pointer to the member.
#define AOSPR_EXPOSE(Name, member, ...)                                                            \
    namespace aospr::hidden                                                                        \
    {                                                                                              \
    using Name##Pointer = __VA_ARGS__;                                                             \
    inline Name##Pointer Name();                                                                   \
    template <Name##Pointer pointer>                                                               \
    struct Name##Access                                                                            \
    {                                                                                              \
        friend Name##Pointer Name()                                                                \
        {                                                                                          \
            return pointer;                                                                        \
        }                                                                                          \
    };                                                                                             \
    template struct Name##Access<&member>;                                                         \
    }

namespace aospr::hidden
{
using namespace ns3;
using namespace ns3::lrwpan;
} // namespace aospr::hidden

AOSPR_EXPOSE(NextEvent, DefaultSimulatorImpl::m_uid, uint32_t DefaultSimulatorImpl::*)
AOSPR_EXPOSE(RunOneEvent, DefaultSimulatorImpl::ProcessOneEvent, void (DefaultSimulatorImpl::*)())
AOSPR_EXPOSE(Context, DefaultSimulatorImpl::m_currentContext, uint32_t DefaultSimulatorImpl::*)
AOSPR_EXPOSE(Stopped, DefaultSimulatorImpl::m_stop, bool DefaultSimulatorImpl::*)
AOSPR_EXPOSE(RunningThread,
             DefaultSimulatorImpl::m_mainThreadId,
             std::thread::id DefaultSimulatorImpl::*)
AOSPR_EXPOSE(FixTimeUnit, Time::ClearMarkedTimes, void (*)())
AOSPR_EXPOSE(CheckInterference, LrWpanPhy::CheckInterference, void (LrWpanPhy::*)())
AOSPR_EXPOSE(RxCanceled, LrWpanPhy::m_isRxCanceled, bool LrWpanPhy::*)
AOSPR_EXPOSE(Sensitivity, LrWpanPhy::m_rxSensitivity, double LrWpanPhy::*)
AOSPR_EXPOSE(TxSpectrum, LrWpanPhy::m_txPsd, Ptr<SpectrumValue> LrWpanPhy::*)
AOSPR_EXPOSE(Noise, LrWpanPhy::m_noise, Ptr<const SpectrumValue> LrWpanPhy::*)
AOSPR_EXPOSE(ExtraErrorModel, LrWpanPhy::m_postReceptionErrorModel, Ptr<ErrorModel> LrWpanPhy::*)
AOSPR_EXPOSE(PhyState, LrWpanPhy::m_trxState, TracedValue<PhyEnumeration> LrWpanPhy::*)
AOSPR_EXPOSE(Signals, LrWpanPhy::m_signal, Ptr<LrWpanInterferenceHelper> LrWpanPhy::*)
AOSPR_EXPOSE(SignalSet,
             LrWpanInterferenceHelper::m_signals,
             std::set<Ptr<const SpectrumValue>> LrWpanInterferenceHelper::*)
AOSPR_EXPOSE(SumIsStale, LrWpanInterferenceHelper::m_dirty, bool LrWpanInterferenceHelper::*)
AOSPR_EXPOSE(CcaEnd, LrWpanPhy::m_ccaRequest, EventId LrWpanPhy::*)
AOSPR_EXPOSE(CcaPeak, LrWpanPhy::m_ccaPeakPower, double LrWpanPhy::*)
AOSPR_EXPOSE(CurrentRx,
             LrWpanPhy::m_currentRxPacket,
             std::pair<Ptr<LrWpanSpectrumSignalParameters>, bool> LrWpanPhy::*)
AOSPR_EXPOSE(NextBackoff, LrWpanCsmaCa::m_randomBackoffEvent, EventId LrWpanCsmaCa::*)
AOSPR_EXPOSE(MacPhase, LrWpanMac::m_macState, TracedValue<MacState> LrWpanMac::*)
AOSPR_EXPOSE(RemoveFirstFrame, LrWpanMac::RemoveFirstTxQElement, void (LrWpanMac::*)())
AOSPR_EXPOSE(MacChange, LrWpanMac::m_setMacState, EventId LrWpanMac::*)
AOSPR_EXPOSE(PhyChange, LrWpanPhy::m_setTRXState, EventId LrWpanPhy::*)
AOSPR_EXPOSE(ChangeMacState, LrWpanMac::ChangeMacState, void (LrWpanMac::*)(MacState))
AOSPR_EXPOSE(AckWait, LrWpanMac::m_ackWaitTimeout, EventId LrWpanMac::*)
AOSPR_EXPOSE(FrameInHand, LrWpanMac::m_txPkt, Ptr<Packet> LrWpanMac::*)
AOSPR_EXPOSE(Retries, LrWpanMac::m_retransmission, uint8_t LrWpanMac::*)
AOSPR_EXPOSE(Retry, LrWpanMac::PrepareRetransmission, bool (LrWpanMac::*)())
AOSPR_EXPOSE(IndicationCallback,
             LrWpanMacBase::m_mcpsDataIndicationCallback,
             McpsDataIndicationCallback LrWpanMacBase::*)
AOSPR_EXPOSE(ConfirmCallback,
             LrWpanMacBase::m_mcpsDataConfirmCallback,
             McpsDataConfirmCallback LrWpanMacBase::*)
AOSPR_EXPOSE(QueueRoom, LrWpanMac::m_maxTxQueueSize, uint32_t LrWpanMac::*)

// The type of this member is private too.
namespace aospr::hidden
{
inline size_t QueuedFrames(const LrWpanMac& mac);
inline const Packet* FirstQueuedFrame(const LrWpanMac& mac); // null if there is none

template <auto queue>
struct QueueAccess
{
    friend size_t QueuedFrames(const LrWpanMac& mac)
    {
        return (mac.*queue).size();
    }

    friend const Packet* FirstQueuedFrame(const LrWpanMac& mac)
    {
        return (mac.*queue).empty() ? nullptr : PeekPointer((mac.*queue).front()->txQPkt);
    }
};

template struct QueueAccess<&LrWpanMac::m_txQueue>;
} // namespace aospr::hidden

AOSPR_EXPOSE(OwnRxPower,
             PropagationLossModel::DoCalcRxPower,
             double (PropagationLossModel::*)(double, Ptr<MobilityModel>, Ptr<MobilityModel>) const)
#endif

#if defined(AODVROUTINGPROTOCOL_H) && !defined(AOSPR_PRIVATE_AODV)
#define AOSPR_PRIVATE_AODV
AOSPR_EXPOSE(AodvNeighbours, aodv::RoutingProtocol::m_nb, aodv::Neighbors aodv::RoutingProtocol::*)
AOSPR_EXPOSE(AodvRoutes,
             aodv::RoutingProtocol::m_routingTable,
             aodv::RoutingTable aodv::RoutingProtocol::*)
AOSPR_EXPOSE(AodvQueue, aodv::RoutingProtocol::m_queue, aodv::RequestQueue aodv::RoutingProtocol::*)
#endif

#if defined(DSDV_ROUTING_PROTOCOL_H) && !defined(AOSPR_PRIVATE_DSDV)
#define AOSPR_PRIVATE_DSDV
AOSPR_EXPOSE(DsdvUpdateTimer,
             dsdv::RoutingProtocol::m_periodicUpdateTimer,
             Timer dsdv::RoutingProtocol::*)
AOSPR_EXPOSE(DsdvRoutes,
             dsdv::RoutingProtocol::m_routingTable,
             dsdv::RoutingTable dsdv::RoutingProtocol::*)
AOSPR_EXPOSE(DsdvNews,
             dsdv::RoutingProtocol::m_advRoutingTable,
             dsdv::RoutingTable dsdv::RoutingProtocol::*)
AOSPR_EXPOSE(DsdvQueue, dsdv::RoutingProtocol::m_queue, dsdv::PacketQueue dsdv::RoutingProtocol::*)
#endif

#if defined(DSR_ROUTING_H) && !defined(AOSPR_PRIVATE_DSR)
#define AOSPR_PRIVATE_DSR
AOSPR_EXPOSE(DsrQueue, dsr::DsrRouting::m_sendBuffer, dsr::DsrSendBuffer dsr::DsrRouting::*)
AOSPR_EXPOSE(DsrLinks,
             dsr::DsrRouteCache::m_linkCache,
             std::map<dsr::Link, dsr::DsrLinkStab> dsr::DsrRouteCache::*)
AOSPR_EXPOSE(DsrPaths,
             dsr::DsrRouteCache::m_sortedRoutes,
             std::map<Ipv4Address, std::list<dsr::DsrRouteCacheEntry>> dsr::DsrRouteCache::*)
#endif

#if defined(RIPNG_H) && !defined(AOSPR_PRIVATE_RIPNG)
#define AOSPR_PRIVATE_RIPNG
AOSPR_EXPOSE(RipngRoutes,
             RipNg::m_routes,
             std::list<std::pair<RipNgRoutingTableEntry*, EventId>> RipNg::*)
AOSPR_EXPOSE(RipngAsk, RipNg::SendRouteRequest, void (RipNg::*)())
#endif

#if defined(SIXLOWPAN_NET_DEVICE_H) && !defined(AOSPR_PRIVATE_SIXLOWPAN)
#define AOSPR_PRIVATE_SIXLOWPAN
AOSPR_EXPOSE(FloodsSeen,
             SixLowPanNetDevice::m_seenPkts,
             std::map<Address, std::list<uint8_t>> SixLowPanNetDevice::*)
#endif

#if defined(OLSR_AGENT_IMPL_H) && !defined(AOSPR_PRIVATE_OLSR)
#define AOSPR_PRIVATE_OLSR
AOSPR_EXPOSE(OlsrKnowledge,
             olsr::RoutingProtocol::m_state,
             olsr::OlsrState olsr::RoutingProtocol::*)
AOSPR_EXPOSE(OlsrClearRoutes, olsr::RoutingProtocol::Clear, void (olsr::RoutingProtocol::*)())
AOSPR_EXPOSE(OlsrTopologyTimer, olsr::RoutingProtocol::m_tcTimer, Timer olsr::RoutingProtocol::*)
AOSPR_EXPOSE(OlsrTopologyDue,
             olsr::RoutingProtocol::TcTimerExpire,
             void (olsr::RoutingProtocol::*)())
#endif

#if defined(ZIGBEE_NWK_H) && !defined(AOSPR_PRIVATE_ZIGBEE)
#define AOSPR_PRIVATE_ZIGBEE
AOSPR_EXPOSE(ZigbeeRouteLife, zigbee::ZigbeeNwk::m_routeExpiryTime, Time zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeRoutes,
             zigbee::ZigbeeNwk::m_nwkRoutingTable,
             zigbee::RoutingTable zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeDiscoveries,
             zigbee::ZigbeeNwk::m_nwkRouteDiscoveryTable,
             zigbee::RouteDiscoveryTable zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeDiscoveryRoom,
             zigbee::RouteDiscoveryTable::m_maxTableSize,
             uint32_t zigbee::RouteDiscoveryTable::*)
AOSPR_EXPOSE(ZigbeeNeighbours,
             zigbee::ZigbeeNwk::m_nwkNeighborTable,
             zigbee::NeighborTable zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeAddress,
             zigbee::ZigbeeNwk::m_nwkNetworkAddress,
             Mac16Address zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeRetries,
             zigbee::ZigbeeNwk::m_rreqRetryTable,
             zigbee::RreqRetryTable zigbee::ZigbeeNwk::*)
AOSPR_EXPOSE(ZigbeeDropPending, zigbee::ZigbeeNwk::DisposePendingTx, void (zigbee::ZigbeeNwk::*)())
#endif

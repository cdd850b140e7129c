// ns-3's bindings cannot make a Callback from a Python function by themselves.
#pragma once

namespace baseline
{
using namespace ns3;
using namespace ns3::lrwpan;

inline std::function<void(int, Ptr<Packet>)> onFrame;
inline std::function<void(int, bool)> onConfirm;
inline std::function<void(int)> onRound;
inline long frames = 0;

inline void
Connect(int node, Ptr<LrWpanMac> mac)
{
    mac->SetMcpsDataIndicationCallback(
        [node](McpsDataIndicationParams, Ptr<Packet> msdu) { onFrame(node, msdu); });
    mac->SetMcpsDataConfirmCallback([node](McpsDataConfirmParams result) {
        Simulator::ScheduleNow([=] { onConfirm(node, result.m_status == MacStatus::SUCCESS); });
    });
    mac->TraceConnectWithoutContext("MacTx",
                                    Callback<void, Ptr<const Packet>>([](auto) { frames++; }));
}

inline void
ScheduleRound(int round)
{
    Simulator::Schedule(Seconds(1 + round), [round] { onRound(round); });
}
} // namespace baseline
